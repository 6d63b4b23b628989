// An entry's shape, hash and parts, its place in its chain, and the mark.
import { canonical, hashOf, isObject, members, must } from "./encoding.js";
import { checkProof } from "./tree.js";

export const MARK_STREAM = "00000000-0000-8000-8000-000000000001";
const MARK_TYPE = "staff.signatures.required", PARTS = ["context", "identity", "verifier"], NO_HASH = "0".repeat(64);
const EVENT = ["aggregate_type", "aggregate_id", "sequence", "event_type", "event_version", "payload", "metadata"];
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

function checkEvent(event) {
  members(event, "the event", EVENT);
  members(event.metadata, "its metadata", ["previous"], PARTS);
  const { aggregate_type: kind, aggregate_id: id, event_type: type, payload } = event;
  must(["customer", "staff"].includes(kind) && typeof id === "string" && UUID.test(id), "its stream is malformed");
  // A signature covers the payload's type, but not these.
  must(isObject(payload) && payload.type === type && type.startsWith(`${kind}.`), "its type differs from its payload's or its stream's");
  must(event.event_version === "1", "its version needs a later verifier");
  const marksPlace = kind === "staff" && id === MARK_STREAM && event.sequence === 1;
  must(marksPlace === (type === MARK_TYPE), marksPlace ? "another event is in the mark's place" : "a mark is out of its place");
}

/** `before` is the stream's entry before this one, if there is one. */
export function checkEntry(entry, before, checkpoint) {
  members(entry, "the entry", ["position", "hash", "event"], [...PARTS, "proof"]);
  const { position, event } = entry;
  checkEvent(event);
  must(hashOf(event) === entry.hash, "the event does not match its hash");
  must(event.sequence === (before?.event.sequence ?? 0) + 1, "its sequence is not the next");
  must(event.metadata.previous === (before?.hash ?? NO_HASH), "it does not follow the event before");
  must(Number.isInteger(position) && position > (before?.position ?? -1), "its position has not risen");
  must(position < checkpoint.size, "its position is beyond the checkpoint");
  for (const part of PARTS.filter((name) => name in entry)) {
    members(entry[part], `its ${part}`, ["salt", "value"]);
    must(hashOf(entry[part]) === event.metadata[part], `its ${part} does not match its hash`);
  }
}

/** A part must be there exactly if the format exports it. `mark` is absent in format 1. */
export function checkPresence(entry, erased, mark) {
  const { event_type: type, metadata } = entry.event;
  const keyedBatch = /^customer\.backup_codes\.(issued|regenerated)$/.test(type) && entry.position > mark?.position;
  const verifier = mark && (keyedBatch || ["customer.passkey.added", "customer.approval.granted", "staff.enrolled"].includes(type));
  for (const part of PARTS) {
    const wanted = !erased && (part === "verifier" ? Boolean(verifier) : part in metadata);
    must(wanted === (part in entry), wanted ? `its ${part} is missing` : `its ${part} should not be in the file`);
  }
}

export function checkEnd(end, { event, hash }, erased) {
  const { aggregate_type, aggregate_id, sequence } = event, omitted = erased ? PARTS : ["verifier"];
  must(canonical(end) === canonical({ aggregate_type, aggregate_id, sequence, hash, omitted }), "the end line does not match it");
}

export function checkMark(mark, checkpoint) {
  checkEntry(mark, undefined, checkpoint);
  must(mark.event.event_type === MARK_TYPE, "it is another event");
  must(typeof mark.event.payload.rp_id === "string", "it has no rp_id");
  checkProof(mark, checkpoint);
}
