/** Checks an approval's receipt with a stock WebAuthn library, and nothing of keyledger's. */

import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { verifyAuthenticationResponse } from "@simplewebauthn/server";

/**
 * @typedef {object} Receipt
 * @property {string} statement
 * @property {import("@simplewebauthn/server").AuthenticationResponseJSON} credential
 * @property {string} public_key
 */

/**
 * Throws unless the receipt's key signed a statement with these members, at one of those origins.
 * @param {Receipt} receipt
 * @param {Record<string, unknown>} expected
 * @param {string | string[]} origin
 */
export async function checkReceipt({ statement, credential, public_key }, expected, origin) {
  const signed = JSON.parse(statement);
  for (const [name, value] of Object.entries({ format: "keyledger-approval/1", ...expected })) {
    if (!isDeepStrictEqual(signed[name], value)) throw new Error(`The receipt has another ${name}.`);
  }
  const { verified } = await verifyAuthenticationResponse({
    response: credential,
    expectedChallenge: createHash("sha256").update(statement).digest("base64url"),
    expectedOrigin: origin,
    expectedRPID: signed.rp_id,
    credential: { id: credential.id, publicKey: Buffer.from(public_key, "base64url"), counter: 0 },
  });
  if (!verified) throw new Error("The receipt's signature is wrong.");
}
