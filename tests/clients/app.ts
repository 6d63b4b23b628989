// What types.test.js compiles. It is never run.
import createClient from "openapi-fetch";
import { KeyledgerError, signIn as signInWithModule } from "https://login.example.com/assets/keyledger.js";
import type { paths, webhooks } from "./api";

export type Event = webhooks["event"]["post"]["requestBody"]["content"]["application/json"];

const api = createClient<paths>({ baseUrl: "https://login.example.com" });

export async function signUp(handle: string): Promise<string | undefined> {
  const { data: options } = await api.POST("/v1/signup/options", { body: { handle } });
  if (!options) return;
  const made = await navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options.publicKey) });
  if (!(made instanceof PublicKeyCredential)) return;
  const { data, error } = await api.POST("/v1/signup", { body: { ceremony: options.ceremony, credential: made.toJSON() } });
  return data ? data.account.id : error.code;
}

export async function signIn(): Promise<string | undefined> {
  const { data: options } = await api.POST("/v1/signin/options", { body: {} });
  if (!options) return;
  const signed = await navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options.publicKey) });
  if (!(signed instanceof PublicKeyCredential)) return;
  // @ts-expect-error A credential has members that it must have.
  await api.POST("/v1/signin", { body: { ceremony: options.ceremony, credential: {} } });
  return (await api.POST("/v1/signin", { body: { ceremony: options.ceremony, credential: signed.toJSON() } })).data?.scope;
}

export function batchOf(event: Event): number | undefined {
  if (event.type === "customer.backup_code.used") return event.data.code.batch;
  // @ts-expect-error Only some events have a code.
  return event.data.code;
}

export function passkeyNames(): Promise<string[] | string> {
  return signInWithModule().then(
    ({ account }) => account.passkeys.map((passkey) => passkey.name),
    (error) => (error instanceof KeyledgerError ? error.code : "unknown"),
  );
}
