// Who must have signed each event of one customer.
import { Account, typeOf } from "./account.js";
import { checkAssertion, signInChallenge } from "./assertion.js";
import { base64url, canonical, members, must, sha256 } from "./encoding.js";
import { ed25519Signed, hasSmallOrder } from "./keys.js";

const OPENS = ["registered", "signed_in", "backup_code.used", "recovery.completed"];
const ISSUES = ["backup_codes.issued", "backup_codes.regenerated"];
const CONSEQUENCES = ["recovery_completed", "recovery_cancelled", "account_closed"];
const ASSERTION = ["authenticator_data", "client_data", "signature"];
const EXTRA = { "signed_in": [...ASSERTION, "nonce"], "approval.granted": ASSERTION };

/** An event that adds a way in needs a signature whoever its `by` names. */
function needsSignature(type, { by, reason }) {
  if (type === "closed") return by.kind === "session";
  if (type === "passkey.revoked") return !CONSEQUENCES.includes(reason);
  return [...OPENS, ...ISSUES, "passkey.added", "handle.changed", "approval.granted"].includes(type);
}

function message(log, { aggregate_id: stream, sequence, payload, metadata }, sessionKey) {
  const { previous, identity = null, verifier = null } = metadata;
  const signed = { log, stream, sequence, payload, previous, identity, verifier, session_key: sessionKey };
  return Buffer.from(`keyledger-event/1\n${canonical(signed)}`);
}

function checkBatch(codes) {
  must(codes?.public_keys?.length === 10 && !("digests" in codes), "a batch past the mark needs ten public keys and no digests");
  for (const key of codes.public_keys) base64url(key, "a code's key", 32);
}

function checkStatement({ event: { aggregate_id, payload }, identity }) {
  const text = identity?.value.approval?.statement ?? "{}", signed = JSON.parse(text);
  must(canonical(signed) === text && signed.format === "keyledger-approval/1", "it has no statement");
  const isOwn = signed.customer_id === aggregate_id && signed.approval_id === payload.approval && signed.expires_at === payload.expires_at;
  must(isOwn && sha256(text).toString("hex") === payload.statement_hash, "its statement is another approval's");
}

/** Takes a stream's entries in order, and adds what it finds to `found`. */
export class SignedHistory {
  #account = new Account();
  #sessionKeys = new Set();

  constructor({ log, mark, origins, found }, erased) {
    Object.assign(this, { log, mark, origins, found, erased });
  }

  add(entry) {
    const type = typeOf(entry), { sequence, payload, metadata } = entry.event;
    let sessionKey = null;
    if (!this.mark) {
      // Format 1 has no keys to check evidence with.
    } else if (entry.position < this.mark.position) {
      must(entry.context?.value.evidence === undefined, "an event before the mark has evidence");
    } else if (needsSignature(type, payload)) {
      must(metadata.context, "its evidence is missing");
      if (!this.erased) sessionKey = this.#checkEvidence(type, entry);
    }
    if (type === "approval.requested" && !this.erased) checkStatement(entry);
    this.#account.apply(entry);
    if (sessionKey) this.#account.sessions.get(sequence).key = sessionKey;
  }

  /** Gives the key of the session that the event opens, if it opens one. */
  #checkEvidence(type, { event, context, verifier }) {
    const { evidence } = context.value, opens = OPENS.includes(type);
    must(evidence, "its evidence is missing");
    const required = ["event_signature", ...(opens ? ["session_key"] : []), ...(EXTRA[type] ?? [])];
    members(evidence, "its evidence", required, ["signer_key"]);
    if (ISSUES.includes(type)) checkBatch(verifier?.value.codes);
    if (type in EXTRA) this.#checkPasskey(type, event.payload, evidence, verifier);

    const sessionKey = opens ? this.#newKey(evidence.session_key, "session_key") : null, signer = this.#signer(type, event, evidence);
    must([undefined, signer].includes(evidence.signer_key), "signer_key is not the key of its signer");
    const signature = base64url(evidence.event_signature, "event_signature", 64);
    must(ed25519Signed(base64url(signer, "the signer's key"), message(this.log, event, sessionKey), signature), "its signature is wrong");
    this.found.signatures += 1;
    return sessionKey;
  }

  #checkPasskey(type, { passkey, report, statement_hash }, evidence, verifier) {
    const { key } = this.#account.passkey(passkey), isGrant = type === "approval.granted";
    must(!isGrant || verifier?.value.credential?.public_key === key, "the key for its receipt is not its passkey's");
    const challenge = isGrant ? Buffer.from(statement_hash, "hex") : signInChallenge(evidence);
    const expected = { challenge, report, coseKey: base64url(key, "the passkey's key"), rpId: this.mark.event.payload.rp_id };
    this.found.origins.add(checkAssertion(evidence, { ...expected, origins: this.origins }));
  }

  #signer(type, event, evidence) {
    const { sequence, payload } = event, account = this.#account;
    if (type === "registered" || type === "signed_in") return evidence.session_key;
    if (type === "backup_code.used") {
      const batch = account.batchOf(payload.code);
      return batch.position > this.mark.position ? batch.keys[payload.code.index] : this.#except(event, evidence.session_key);
    }
    const signup = type === "passkey.added" && payload.by.kind === "visitor" && sequence === 2;
    must(signup || payload.by.kind === "session", "only a session may do this");
    const session = account.session(signup ? { by: { id: 1 } } : payload);
    // Every session that opens past the mark has a key, so one with none is older.
    must(session.key || session.recovery, "a session from before the mark can sign nothing");
    return session.key ??= this.#except(event, this.#newKey(evidence.signer_key, "signer_key"));
  }

  #newKey(key, what) {
    must(!hasSmallOrder(base64url(key, what, 32)), `${what} has small order`);
    must(!this.#sessionKeys.has(key), `${what} is the key of an earlier session`);
    this.#sessionKeys.add(key);
    return key;
  }

  #except({ aggregate_id: customer, sequence }, key) {
    this.found.exceptions.push({ customer, sequence });
    return key;
  }
}
