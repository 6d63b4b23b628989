export function isSupported(): boolean;
/**
 * Calls the API.
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export function request(method: string, path: string, body?: object): Promise<any>;
/**
 * @param {{ handle?: string, ticket?: string, name?: string }} customer
 * @returns {Promise<Opened>}
 */
export function signUp({ name, ...who }: {
    handle?: string;
    ticket?: string;
    name?: string;
}): Promise<Opened>;
/**
 * @param {{ name?: string }} [passkey]
 * @returns {Promise<Account>}
 */
export function addPasskey({ name }?: {
    name?: string;
}): Promise<Account>;
/** @returns {Promise<Opened>} */
export function signIn(): Promise<Opened>;
/**
 * Refreshes the session, after `reauth_required`.
 * @param {{ except?: string, only?: string }} [choice] The credential id of a passkey not to offer, or to offer alone.
 * @returns {Promise<Opened>}
 */
export function stepUp({ except, only }?: {
    except?: string;
    only?: string;
}): Promise<Opened>;
/**
 * Offers passkeys in a field with `autocomplete="username webauthn"`, until one signs in.
 * @param {AbortSignal} signal Abort it before any other ceremony.
 * @returns {Promise<Opened | null>} Null if it was aborted, or the browser has no autofill.
 */
export function autofill(signal: AbortSignal): Promise<Opened | null>;
/**
 * @param {Pick<Passkey, "id" | "credential_id">} passkey
 * @param {{ lost?: boolean }} [reason]
 */
export function revokePasskey(passkey: Pick<Passkey, "id" | "credential_id">, { lost }?: {
    lost?: boolean;
}): Promise<void>;
/**
 * Changes the user name or email, here and on the devices that will listen.
 * @param {{ handle?: string, ticket?: string }} change
 * @returns {Promise<Account>}
 */
export function changeHandle(change: {
    handle?: string;
    ticket?: string;
}): Promise<Account>;
/**
 * Has a passkey approve what the app asked for. The prompt does not show that, so your page must.
 * @param {string} id
 * @returns {Promise<Outcome>}
 */
export function approve(id: string): Promise<Outcome>;
/**
 * @param {string} id
 * @returns {Promise<Outcome>}
 */
export function decline(id: string): Promise<Outcome>;
/**
 * Spends a backup code, unless this browser could not go on to make passkeys.
 * @param {{ handle: string, code: string }} proof
 * @returns {Promise<Opened>}
 */
export function recover({ handle, code }: {
    handle: string;
    code: string;
}): Promise<Opened>;
/** @returns {Promise<Opened>} */
export function completeRecovery(): Promise<Opened>;
/**
 * Makes a passkey for a pair of routes, `path/options` and `path`.
 * @param {string} path
 * @param {object} start
 * @param {object} [finish]
 */
export function enroll(path: string, start: object, finish?: object): Promise<any>;
/**
 * Has a passkey sign for a pair of routes, `path/options` and `path`.
 * @param {string} path
 * @param {{ start?: object, except?: string, only?: string, prompt?: CredentialRequestOptions }} [how]
 */
export function authenticate(path: string, { start, except, only, prompt }?: {
    start?: object;
    except?: string;
    only?: string;
    prompt?: CredentialRequestOptions;
}): Promise<any>;
/**
 * keyledger's passkey ceremonies, for its own pages and for any app at a listed origin of the same site:
 *
 *     import { signIn } from "https://login.example.com/assets/keyledger.js";
 *
 * Calls use the session cookie. Each failure is a KeyledgerError whose message can be shown as it is.
 */
/** @typedef {{ id: string, credential_id: string, name: string, provisional: boolean }} Passkey */
/** @typedef {{ id: string, handle: string, status: string, passkeys: Passkey[], missing: string[], warnings: string[] }} Account */
/** @typedef {{ scope: "full" | "enroll" | "recovery", account: Account }} Opened */
/** @typedef {{ id: string, status: "granted" | "declined" }} Outcome */
/** Where keyledger is served, with any base path. */
export const SERVER: string;
export class KeyledgerError extends Error {
    /**
     * @param {string} code A problem code of the API's, or one of the browser's troubles above.
     * @param {string} [detail]
     * @param {string} [translated] The server's words for the customer, in their language.
     */
    constructor(code: string, detail?: string, translated?: string);
    translated: string | undefined;
    code: string;
}
export type Passkey = {
    id: string;
    credential_id: string;
    name: string;
    provisional: boolean;
};
export type Account = {
    id: string;
    handle: string;
    status: string;
    passkeys: Passkey[];
    missing: string[];
    warnings: string[];
};
export type Opened = {
    scope: "full" | "enroll" | "recovery";
    account: Account;
};
export type Outcome = {
    id: string;
    status: "granted" | "declined";
};
