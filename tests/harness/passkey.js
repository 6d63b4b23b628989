// A software passkey on node:crypto alone: ES256, discoverable, with no counter.
import { createHash, createPrivateKey, createPublicKey, generateKeyPairSync, randomBytes, sign } from "node:crypto";

const sha256 = (data) => createHash("sha256").update(data).digest();
const hex = (text) => Buffer.from(text, "hex"), bytes = (text) => Buffer.from(text, "base64url");
const PRESENT_AND_VERIFIED = 0x05, SYNCED = 0x18, ATTESTED = 0x40;

/** By way of a JWK: Node.js 20 can deadlock when it exports a key object that it has just generated. */
function freshKeys() {
  const format = "jwk", encodings = { publicKeyEncoding: { format }, privateKeyEncoding: { format } };
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256", ...encodings });
  return { publicKey: createPublicKey({ key: publicKey, format }), privateKey: createPrivateKey({ key: privateKey, format }) };
}

export class Passkey {
  id = randomBytes(32).toString("base64url");
  isSynced = false;

  constructor(origin, keys = freshKeys()) {
    this.origin = origin;
    this.publicKey = keys.publicKey;
    this.privateKey = keys.privateKey;
  }

  /** CBOR of {1: 2, 3: -7, -1: 1, -2: x, -3: y}. */
  coseKey() {
    const { x, y } = this.publicKey.export({ format: "jwk" });
    return Buffer.concat([hex("a5010203262001215820"), bytes(x), hex("225820"), bytes(y)]);
  }

  create({ ceremony, publicKey }) {
    const data = Buffer.concat([this.#data(publicKey.rp.id, ATTESTED), Buffer.alloc(16), hex("0020"), bytes(this.id), this.coseKey()]);
    // CBOR of {fmt: "none", attStmt: {}, authData}.
    const head = hex("a363666d74646e6f6e656761747453746d74a068617574684461746158");
    const attestationObject = Buffer.concat([head, Buffer.of(data.length), data]);
    return this.#answer(ceremony, { clientDataJSON: this.#clientData("create", publicKey), attestationObject });
  }

  get({ ceremony, publicKey }) {
    const authenticatorData = this.#data(publicKey.rpId, 0), clientDataJSON = this.#clientData("get", publicKey);
    const signature = sign("sha256", Buffer.concat([authenticatorData, sha256(clientDataJSON)]), this.privateKey);
    return this.#answer(ceremony, { clientDataJSON, authenticatorData, signature });
  }

  #data(rpId, flags) {
    return Buffer.concat([sha256(rpId), Buffer.of(PRESENT_AND_VERIFIED | (this.isSynced ? SYNCED : 0) | flags, 0, 0, 0, 0)]);
  }

  #clientData(type, { challenge }) {
    return Buffer.from(JSON.stringify({ type: `webauthn.${type}`, challenge, origin: this.origin, crossOrigin: false }));
  }

  #answer(ceremony, parts) {
    const response = Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, part.toString("base64url")]));
    return { ceremony, credential: { id: this.id, rawId: this.id, type: "public-key", response }, bearer: true };
  }
}
