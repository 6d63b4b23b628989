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
export const SERVER = new URL("..", import.meta.url).href.slice(0, -1);
/** A ceremony lasts 5 minutes. */
const RENEW_AFTER_MS = 4 * 60 * 1000;
/** After these, the server has surely not enrolled the passkey that the device just made. */
const NEVER_ENROLLED = ["handle_taken", "passkey_rejected", "max_passkeys"];

const WORDS = {
  unsupported: "This browser can't use passkeys. Open this page in a current Chrome, Edge, Firefox or Safari, and not inside another app.",
  cancelled: "The passkey prompt was closed or timed out. Try again when you are ready.",
  already_enrolled:
    "That device or keychain already holds a passkey for this account, and devices that share a keychain count once. " +
    "Try again, and choose a security key, another password manager, or another phone by QR code. Or come back later.",
  unsuitable: "That device can't keep a passkey protected by a PIN, fingerprint or face. Set up a screen lock, or use another device.",
  wrong_site: "Passkeys don't work at this address. Check that you are on the right site.",
  offline: "The service can't be reached. Check your connection, and try again.",
  invalid_ceremony: "That took too long, and the request expired. Try again.",
};

/** @type {Record<string, keyof typeof WORDS>} */
const BROWSER_ERRORS = {
  InvalidStateError: "already_enrolled",
  ConstraintError: "unsuitable",
  NotSupportedError: "unsuitable",
  SecurityError: "wrong_site",
};

export class KeyledgerError extends Error {
  /**
   * @param {string} code A problem code of the API's, or one of the browser's troubles above.
   * @param {string} [detail]
   * @param {string} [translated] The server's words for the customer, in their language.
   */
  constructor(code, detail, translated) {
    super(translated ?? /** @type {Record<string, string>} */ (WORDS)[code] ?? detail);
    this.translated = translated;
    this.name = "KeyledgerError";
    this.code = code;
  }
}

export function isSupported() {
  return typeof PublicKeyCredential === "function" && typeof navigator.credentials?.create === "function";
}

/**
 * Calls the API.
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
export async function request(method, path, body) {
  const content = body && { headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(SERVER + path, { method, credentials: "include", ...content }).catch(() => null);
  if (response?.status === 204) return null;
  const answer = await response?.json().catch(() => null);
  if (response?.ok && answer) return answer;
  throw new KeyledgerError(answer?.code ?? "offline", answer?.detail, answer?.message);
}

/**
 * @param {{ handle?: string, ticket?: string, name?: string }} customer
 * @returns {Promise<Opened>}
 */
export function signUp({ name, ...who }) {
  return enroll("/v1/signup", who, { name });
}

/**
 * @param {{ name?: string }} [passkey]
 * @returns {Promise<Account>}
 */
export function addPasskey({ name } = {}) {
  return enroll("/v1/passkeys", {}, { name });
}

/** @returns {Promise<Opened>} */
export function signIn() {
  return authenticate("/v1/signin");
}

/**
 * Refreshes the session, after `reauth_required`.
 * @param {{ except?: string, only?: string }} [choice] The credential id of a passkey not to offer, or to offer alone.
 * @returns {Promise<Opened>}
 */
export function stepUp({ except, only } = {}) {
  return authenticate("/v1/signin", { start: { reauth: true }, except, only });
}

/**
 * Offers passkeys in a field with `autocomplete="username webauthn"`, until one signs in.
 * @param {AbortSignal} signal Abort it before any other ceremony.
 * @returns {Promise<Opened | null>} Null if it was aborted, or the browser has no autofill.
 */
export async function autofill(signal) {
  if (!isSupported() || !(await PublicKeyCredential.isConditionalMediationAvailable?.())) return null;
  while (!signal.aborted) {
    const round = new AbortController();
    const end = () => round.abort();
    // By the wall clock, since timers stand still while a laptop sleeps.
    const due = Date.now() + RENEW_AFTER_MS;
    const timer = setInterval(() => Date.now() >= due && end(), 1000);
    signal.addEventListener("abort", end);
    try {
      return await authenticate("/v1/signin", { prompt: { mediation: "conditional", signal: round.signal } });
    } catch (error) {
      if (!round.signal.aborted) throw error;
    } finally {
      clearInterval(timer);
      signal.removeEventListener("abort", end);
    }
  }
  return null;
}

/**
 * @param {Pick<Passkey, "id" | "credential_id">} passkey
 * @param {{ lost?: boolean }} [reason]
 */
export async function revokePasskey(passkey, { lost } = {}) {
  await request("DELETE", `/v1/passkeys/${encodeURIComponent(passkey.id)}${lost ? "?reason=lost" : ""}`);
  await forget([passkey.credential_id]);
}

/**
 * Changes the user name or email, here and on the devices that will listen.
 * @param {{ handle?: string, ticket?: string }} change
 * @returns {Promise<Account>}
 */
export async function changeHandle(change) {
  /** @type {Account} */
  const account = await request("PATCH", "/v1/account", change), name = account.handle;
  const userId = base64url(Uint8Array.from(account.id.match(/\w\w/g) ?? [], (pair) => parseInt(pair, 16)).buffer);
  await signal((rpId) => [PublicKeyCredential.signalCurrentUserDetails({ rpId, userId, name, displayName: name })]);
  return account;
}

/**
 * Has a passkey approve what the app asked for. The prompt does not show that, so your page must.
 * @param {string} id
 * @returns {Promise<Outcome>}
 */
export function approve(id) {
  return authenticate(`/v1/approvals/${encodeURIComponent(id)}`);
}

/**
 * @param {string} id
 * @returns {Promise<Outcome>}
 */
export function decline(id) {
  return request("POST", `/v1/approvals/${encodeURIComponent(id)}/decline`, {});
}

/**
 * Spends a backup code, unless this browser could not go on to make passkeys.
 * @param {{ handle: string, code: string }} proof
 * @returns {Promise<Opened>}
 */
export async function recover({ handle, code }) {
  requireSupport();
  return request("POST", "/v1/recovery", { handle, code });
}

/** @returns {Promise<Opened>} */
export async function completeRecovery() {
  /** @type {Account} */
  const before = await request("GET", "/v1/account");
  /** @type {Opened} */
  const opened = await request("POST", "/v1/recovery/complete", {});
  const kept = opened.account.passkeys.map((passkey) => passkey.credential_id);
  await forget(before.passkeys.map((passkey) => passkey.credential_id).filter((id) => !kept.includes(id)));
  return opened;
}

/**
 * Makes a passkey for a pair of routes, `path/options` and `path`.
 * @param {string} path
 * @param {object} start
 * @param {object} [finish]
 */
export async function enroll(path, start, finish) {
  requireSupport();
  const { ceremony, publicKey } = await request("POST", `${path}/options`, start);
  const options = {
    ...publicKey,
    challenge: bytes(publicKey.challenge),
    user: { ...publicKey.user, id: bytes(publicKey.user.id) },
    excludeCredentials: descriptors(publicKey.excludeCredentials),
  };
  const credential = await prompted(() => navigator.credentials.create({ publicKey: options }));
  try {
    return await request("POST", path, { ...finish, ceremony, credential });
  } catch (error) {
    if (error instanceof KeyledgerError && NEVER_ENROLLED.includes(error.code)) await forget([credential.id]);
    throw error;
  }
}

/**
 * Has a passkey sign for a pair of routes, `path/options` and `path`.
 * @param {string} path
 * @param {{ start?: object, except?: string, only?: string, prompt?: CredentialRequestOptions }} [how]
 */
export async function authenticate(path, { start = {}, except, only, prompt } = {}) {
  requireSupport();
  const { ceremony, publicKey } = await request("POST", `${path}/options`, start);
  const allowCredentials = descriptors(only ? [{ id: only }] : publicKey.allowCredentials, except);
  if (except && allowCredentials.length === 0) throw new KeyledgerError("min_passkeys", "That is the only passkey. Add another one first.");
  const options = { ...publicKey, challenge: bytes(publicKey.challenge), allowCredentials };
  const credential = await prompted(() => navigator.credentials.get({ ...prompt, publicKey: options }));
  return request("POST", path, { ceremony, credential });
}

/**
 * Tells the device to delete these passkeys, for good. A refused sign-in is never reason enough:
 * it may come from a restored backup, or from a passkey for the console.
 * @param {string[]} credentialIds
 */
function forget(credentialIds) {
  return signal((rpId) => credentialIds.map((credentialId) => PublicKeyCredential.signalUnknownCredential({ rpId, credentialId })));
}

/** @param {(rpId: string) => Promise<void>[]} send */
async function signal(send) {
  try {
    const signals = send((await request("POST", "/v1/signin/options", {})).publicKey.rpId);
    // Some browsers never settle these.
    await Promise.race([Promise.all(signals), new Promise((resolve) => setTimeout(resolve, 1000))]);
  } catch {
    // Only tidying, and many browsers can't.
  }
}

function requireSupport() {
  if (!isSupported()) throw new KeyledgerError("unsupported");
}

/**
 * The prompt's credential as JSON. It is built by hand, since some password managers' `toJSON` throws.
 * @param {() => Promise<Credential | null>} prompt
 */
async function prompted(prompt) {
  let credential;
  try {
    credential = /** @type {PublicKeyCredential | null} */ (await prompt());
  } catch (error) {
    throw new KeyledgerError(BROWSER_ERRORS[/** @type {Error} */ (error)?.name] ?? "cancelled");
  }
  if (!credential) throw new KeyledgerError("cancelled");

  const given = /** @type {Record<string, ArrayBuffer | null>} */ (/** @type {unknown} */ (credential.response));
  const members = ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"];
  const response = Object.fromEntries(members.map((name) => [name, given[name] && base64url(given[name])]));
  let credProps;
  try {
    ({ credProps } = credential.getClientExtensionResults());
  } catch {
    // The same password managers; it is only a hint.
  }
  return { id: base64url(credential.rawId), type: "public-key", response, clientExtensionResults: { credProps } };
}

/**
 * @param {{ id: string }[]} list
 * @param {string} [except]
 */
function descriptors(list, except) {
  return list.filter(({ id }) => id !== except).map(({ id }) => ({ type: "public-key", id: bytes(id) }));
}

/** @param {string} text */
function bytes(text) {
  return Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (symbol) => symbol.charCodeAt(0));
}

/** @param {ArrayBuffer} buffer */
function base64url(buffer) {
  return btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
