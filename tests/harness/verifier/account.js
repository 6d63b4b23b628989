// As much of the policy as gives signatures a meaning: which sessions, passkeys and codes are live.
import { must } from "./encoding.js";

const INERT = [
  "activated", "restricted", "handle.changed", "passkey.renamed", "passkey.refused", "backup_codes.confirmed", "backup_code.refused",
  "app.signed_in",
];

export const typeOf = ({ event }) => event.event_type.slice("customer.".length);
const drop = (map, doomed) => map.forEach((value, id) => doomed(value, id) && map.delete(id));

/** Holds only what is live. `signatures.js` gives a session its `key`. */
export class Account {
  sessions = new Map();
  passkeys = new Map();
  batch = null;
  closed = false;
  erased = false;
  #everAdded = new Set();
  #approvals = new Map();
  #heldUntil = 0;

  session({ by }) {
    const session = this.sessions.get(by.id);
    must(session, `session ${by.id} is not open`);
    return session;
  }

  passkey(id) {
    must(this.passkeys.has(id), `passkey ${id} is not live`);
    return this.passkeys.get(id);
  }

  batchOf(code) {
    must(this.batch && code.batch === this.batch.number, "the code is not of the newest batch");
    must(this.batch.unused.has(code.index), "the code is spent, or was never issued");
    return this.batch;
  }

  apply(entry) {
    const type = typeOf(entry), { sequence, payload } = entry.event;
    must((type === "registered") === (sequence === 1), "a stream begins with its one registration");
    must(!this.erased, "an event follows the erasure");
    must(!this.closed || ["recovery.cancelled", "passkey.revoked", "erased"].includes(type), "the account is closed");
    const open = (passkey, recovery) => this.sessions.set(sequence, { passkey, recovery });
    switch (type) {
      case "registered":
        return open(payload.passkey, false);
      case "signed_in":
        if (payload.by.kind === "session") this.sessions.delete(payload.by.id);
        return open(payload.passkey, this.passkey(payload.passkey).provisional);
      case "backup_code.used":
        this.batchOf(payload.code).unused.delete(payload.code.index);
        this.#cancelRecovery();
        return open(null, true);
      case "recovery.completed":
        this.#completeRecovery(payload);
        return open(payload.passkey, false);
      case "recovery.held":
        return (this.#heldUntil = Date.parse(payload.until));
      case "approval.requested":
        return this.#approvals.set(payload.approval, payload);
      case "approval.granted":
      case "approval.declined":
        return this.#answer(type, payload);
      case "recovery.cancelled":
        return this.#cancelRecovery();
      case "passkey.added":
        return this.#addPasskey(payload, entry.verifier?.value.credential);
      case "passkey.revoked":
        this.passkeys.delete(payload.passkey);
        return drop(this.sessions, ({ passkey }, id) => passkey === payload.passkey || (payload.reason === "lost" && id !== payload.by.id));
      case "session.ended":
        return this.sessions.delete(payload.session);
      case "sessions.ended":
        return drop(this.sessions, ({ recovery }) => !recovery);
      case "backup_codes.issued":
      case "backup_codes.regenerated":
        return this.#issueCodes(payload, entry);
      case "closed":
        this.closed = true;
        return this.sessions.clear();
      case "erased":
        this.erased = true;
        return must(this.closed, "an open account is erased");
      default:
        // It may be a way in, so it can't be skipped.
        return must(INERT.includes(type), `the type customer.${type} needs a later verifier`);
    }
  }

  #addPasskey(payload, credential) {
    must(!this.#everAdded.has(payload.passkey), "the passkey was added before");
    const recovery = payload.by.kind === "session" && this.session(payload).recovery;
    must(payload.provisional === recovery, "a passkey is provisional exactly if a recovery adds it");
    this.#everAdded.add(payload.passkey);
    this.passkeys.set(payload.passkey, { provisional: recovery, key: credential?.public_key });
  }

  #answer(type, payload) {
    const request = this.#approvals.get(payload.approval);
    must(this.#approvals.delete(payload.approval) && Date.parse(payload.at) < Date.parse(request.expires_at), "it is not pending");
    must(!this.session(payload).recovery, "a recovery can't answer an approval");
    if (type === "approval.declined") return;
    must(payload.statement_hash === request.statement_hash, "it grants another statement");
    must(!this.passkey(payload.passkey).provisional, "a provisional passkey can't approve");
  }

  #issueCodes(payload, { position, verifier }) {
    must(!this.session(payload).recovery, "a recovery can't issue codes");
    must(payload.batch === (this.batch?.number ?? 0) + 1, "the batch is not the next");
    this.batch = { number: payload.batch, position, keys: verifier?.value.codes.public_keys, unused: new Set(Array(10).keys()) };
    this.#cancelRecovery();
  }

  // These two do not wait for the revocations that follow, which are unsigned and so could be left out.
  #cancelRecovery() {
    this.#heldUntil = 0;
    drop(this.sessions, ({ recovery }) => recovery);
    drop(this.passkeys, ({ provisional }) => provisional);
  }

  #completeRecovery(payload) {
    must(this.session(payload).recovery, "the session is not a recovery's");
    must(Date.parse(payload.at) >= this.#heldUntil, "the recovery is still held");
    this.#approvals.clear();
    this.sessions.clear();
    drop(this.passkeys, ({ provisional }) => !provisional);
    for (const passkey of this.passkeys.values()) passkey.provisional = false;
  }
}
