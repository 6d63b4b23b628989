// The WebAuthn assertion by which a passkey vouches for a session's key, or grants an approval.
import { anyBase64, base64url, isObject, must, sha256 } from "./encoding.js";
import { passkeySigned } from "./keys.js";

const ANDROID = "android:apk-key-hash:", MOST_BYTES = 32768;
const PRESENT = 0x01, VERIFIED = 0x04, ELIGIBLE = 0x08, BACKED_UP = 0x10;

/** One spelling for each origin. */
export function normalOrigin(origin) {
  must(typeof origin === "string", "the origin is missing");
  const fingerprint = origin.startsWith(ANDROID) && anyBase64(origin.slice(ANDROID.length));
  if (fingerprint) return ANDROID + fingerprint.toString("base64url");
  must(/^https?:/i.test(origin) && URL.canParse(origin), `${origin} is not an origin`);
  return new URL(origin).origin;
}

function checkClientData(bytes, challenge) {
  // TextDecoder replaces bad bytes and drops a byte-order mark.
  const client = JSON.parse(new TextDecoder().decode(bytes));
  must(isObject(client) && client.type === "webauthn.get", "the client data is not that of a sign-in");
  must(anyBase64(client.challenge)?.equals(challenge), "the assertion's challenge is another's");
  must([undefined, null, false, "false"].includes(client.crossOrigin), "the assertion is cross-origin");
  must([undefined, null, ""].includes(client.topOrigin), "the assertion has a top origin");
  return normalOrigin(client.origin);
}

function checkAuthenticatorData(data, rpId, report) {
  must(data.length >= 37, "the authenticator data is too short");
  must(data.subarray(0, 32).equals(sha256(rpId)), "the assertion is for another RP ID");
  const has = (flag) => (data[32] & flag) !== 0;
  must(has(PRESENT) && has(VERIFIED), "the user was not present and verified");
  must(has(ELIGIBLE) || !has(BACKED_UP), "the passkey is backed up, but not eligible for backup");
  const agrees = report.backup_eligible === has(ELIGIBLE) && report.backed_up === has(BACKED_UP);
  must(agrees && report.counter === data.readUInt32BE(33), "the report differs from the assertion");
}

export function signInChallenge({ nonce, session_key }) {
  return sha256("keyledger-sign-in/1\n", base64url(nonce, "nonce", 32), base64url(session_key, "session_key"));
}

/** Gives the assertion's origin. */
export function checkAssertion(evidence, { challenge, coseKey, report, rpId, origins }) {
  const [data, client, signature] = ["authenticator_data", "client_data", "signature"].map((name) => base64url(evidence[name], name));
  must(data.length + client.length + signature.length <= MOST_BYTES, "the assertion is too large");
  const origin = checkClientData(client, challenge);
  must(!origins || origins.includes(origin), `the origin ${origin} is not listed`);
  checkAuthenticatorData(data, rpId, report);
  must(passkeySigned(coseKey, Buffer.concat([data, sha256(client)]), signature), "the passkey did not sign the assertion");
  return origin;
}
