// Signature checks: strict Ed25519, and passkeys' COSE keys with the loose signatures of real devices.
import { createPublicKey, verify } from "node:crypto";
import { must } from "./encoding.js";

const P = 2n ** 255n - 19n;
const jwk = (key) => createPublicKey({ key, format: "jwk" }), text = (bytes) => bytes.toString("base64url");

/** OpenSSL accepts such points, and anyone can sign for them. Order 8 means that doubling gives y = 0: dy⁴ + 2y² = 1. */
export function hasSmallOrder(point) {
  const y = BigInt(`0x${Buffer.from(point).reverse().toString("hex")}`) % 2n ** 255n, yy = y * y % P;
  return yy === 0n || yy === 1n || (121666n * (2n * yy - 1n) - 121665n * yy * yy) % P === 0n;
}

export function ed25519Signed(key, message, signature) {
  if (key.length !== 32 || signature.length !== 64 || hasSmallOrder(key) || hasSmallOrder(signature.subarray(0, 32))) return false;
  return verify(null, message, jwk({ kty: "OKP", crv: "Ed25519", x: text(key) }), signature);
}

/** As much of CBOR as a COSE key needs. */
function readCbor(bytes) {
  let offset = 0;
  function take(length) {
    must(offset + length <= bytes.length, "the passkey's COSE key is cut short");
    return bytes.subarray(offset, offset += length);
  }
  function item() {
    const [head] = take(1), major = head >> 5, short = head & 31;
    must(short < 28, "the passkey's COSE key has an item with no length");
    const number = short < 24 ? short : take(2 ** (short - 24)).reduce((sum, byte) => sum * 256 + byte, 0);
    if (major === 0) return number;
    if (major === 1) return -1 - number;
    if (major === 2 || major === 3) return take(number);
    if (major === 4) return Array.from({ length: number }, item);
    if (major === 5) return new Map(Array.from({ length: number }, () => [item(), item()]));
    return major === 6 ? item() : null;
  }
  return item();
}

function trimmed(number) {
  const first = number.findIndex((byte) => byte !== 0);
  return number.subarray(first < 0 ? number.length : first);
}

/** A big-endian number in exactly that many bytes, or null if it is too large. */
function padded(number, length) {
  const digits = trimmed(number);
  return digits.length > length ? null : Buffer.concat([Buffer.alloc(length - digits.length), digits]);
}

/** Gives the value of the DER item with that tag and what follows it, or nothing. */
function derItem(bytes, tag) {
  if (bytes?.[0] !== tag || bytes.length < 2) return [];
  const start = bytes[1] < 0x80 ? 2 : 2 + bytes[1] - 0x80;
  const end = start + (bytes[1] < 0x80 ? bytes[1] : bytes.subarray(2, start).reduce((sum, byte) => sum * 256 + byte, 0));
  return end > bytes.length ? [] : [bytes.subarray(start, end), bytes.subarray(end)];
}

function fromLooseDer(signature) {
  const [pair, after] = derItem(signature, 0x30), [r, rest] = derItem(pair, 0x02), [s, extra] = derItem(rest, 0x02);
  if (!s || extra.length > 0 || trimmed(after).length > 0) return null;
  const halves = [padded(r, 32), padded(s, 32)];
  return halves.includes(null) ? null : Buffer.concat(halves);
}

function es256Signed(cose, message, signature) {
  const [x, y] = [-2, -3].map((label) => padded(cose.get(label), 32));
  must(cose.get(1) === 2 && cose.get(-1) === 1 && x && y, "the passkey's key is not on P-256");
  const key = jwk({ kty: "EC", crv: "P-256", x: text(x), y: text(y) });
  const fits = (form) => form?.length === 64 && verify("sha256", message, { key, dsaEncoding: "ieee-p1363" }, form);
  return fits(fromLooseDer(signature)) || fits(signature);
}

function rs256Signed(cose, message, signature) {
  must(cose.get(1) === 3, "the passkey's key is not an RSA key");
  const n = trimmed(cose.get(-1)), e = trimmed(cose.get(-2)), form = padded(signature, n.length);
  return form !== null && verify("sha256", message, jwk({ kty: "RSA", n: text(n), e: text(e) }), form);
}

export function passkeySigned(coseKey, message, signature) {
  const cose = readCbor(coseKey);
  must(cose instanceof Map, "the passkey's key is not a COSE key");
  if (cose.get(3) === -7) return es256Signed(cose, message, signature);
  if (cose.get(3) === -257) return rs256Signed(cose, message, signature);
  must(cose.get(3) === -8 && cose.get(1) === 1 && cose.get(-1) === 6, "the passkey's algorithm is unknown");
  return ed25519Signed(cose.get(-2), message, signature);
}
