// A second verifier of exports, written from docs/formats.md alone, so that tests can hold the page against the code.
// It does not check `since` or partial exports, and audits only the part of the policy that is in account.js.
import { normalOrigin } from "./assertion.js";
import { at, canonical, isObject, members, must, parse, sha256 } from "./encoding.js";
import { checkEnd, checkEntry, checkMark, checkPresence, MARK_STREAM } from "./entries.js";
import { openCheckpoint, openNote, readKeys } from "./notes.js";
import { SignedHistory } from "./signatures.js";
import { checkProof, checkRoot } from "./tree.js";

const LONGEST_LINE = 64 * 1024;
const placeOf = ({ event }) => `${event?.aggregate_type} ${event?.aggregate_id}, sequence ${event?.sequence}`;

function readLine(line) {
  must(Buffer.byteLength(line) <= LONGEST_LINE, "it is too long");
  const value = parse(line);
  must(isObject(value) && Object.keys(value).length === 1, "it is not an object with one member");
  return value;
}

function readFile(text) {
  const lines = text.replace(/\n$/, "").split("\n").map((line, n) => at(`line ${n + 1}`, () => readLine(line)));
  const { header } = lines[0], { statement } = lines.at(-1), streams = [];
  must(header, "the file does not begin with a header");
  must(statement, "the file does not end with a statement");
  let entries = [];
  lines.slice(1, -1).forEach(({ entry, end }, n) => {
    must(isObject(entry) || (end && entries.length > 0), `line ${n + 2}: it is neither an entry nor the end of a stream`);
    if (entry) return entries.push(entry);
    streams.push({ entries, end });
    entries = [];
  });
  must(entries.length === 0, "the last stream has no end line");
  return { header, streams, statement };
}

function checkHeader(header) {
  must(header.format === "keyledger-export" && [1, 2].includes(header.version), "the file's format is unknown");
  const names = ["format", "version", "created_at", "customer", "checkpoint", "since"];
  members(header, "the header", header.version === 2 ? [...names, "mark"] : names);
  if (header.since !== null) members(header.since, "since", ["size", "proof"]);
}

function checkStream({ entries, end }, file) {
  const { customer, checkpoint, mark, hashes, found } = file;
  const { aggregate_type: kind, aggregate_id: id } = entries[0].event ?? {};
  const erased = entries.some(({ event }) => event?.event_type === "customer.erased"), history = new SignedHistory(file, erased);
  entries.forEach((entry, n) => at(placeOf(entry), () => {
    checkEntry(entry, entries[n - 1], checkpoint);
    must(entry.event.aggregate_type === kind && entry.event.aggregate_id === id, "it is in another stream");
    checkPresence(entry, erased, mark);
    must(!hashes.has(entry.position), "another event has its position");
    hashes.set(entry.position, entry.hash);
    if (customer === null) {
      must(!("proof" in entry), "it has a proof, in a whole log");
    } else {
      must(kind === "customer" && id === customer, "it is not that customer's");
      checkProof(entry, checkpoint);
    }
    if (kind === "customer") history.add(entry);
    else must(id !== MARK_STREAM || n === 0, "an event follows the mark in its stream");
  }));
  at(placeOf(entries.at(-1)), () => checkEnd(end, entries.at(-1), erased));
  if (erased) found.erased += 1;
}

function checkOrder(streams) {
  const names = streams.map(({ end }) => `${end.aggregate_type} ${end.aggregate_id}`);
  names.forEach((name, n) => must(n === 0 || names[n - 1] < name, `${name}, sequence 1: its stream is repeated or out of order`));
}

function checkStatement({ header, streams, statement }, events, { signers }) {
  const covered = [{ header }, ...streams.map(({ end }) => ({ end }))].map((line) => `${canonical(line)}\n`).join("");
  const hash = sha256(covered).toString("hex");
  const text = `keyledger-export/${header.version}\nstreams ${streams.length}\nevents ${events}\nsha256 ${hash}\n`;
  must(openNote(statement, signers, "the statement").text === text, "the statement does not match the file");
}

/**
 * Throws at the first fault. Format 1 passes with `signatures: 0`, unless `origins` are given, which it could not check.
 * The origins that it gives back are in one spelling each.
 */
export function verifyExport(text, publicKeyText, { origins } = {}) {
  const parsed = readFile(text), { header, streams } = parsed, { customer, mark, version } = header;
  checkHeader(header);
  const checkpoint = openCheckpoint(header.checkpoint, readKeys(publicKeyText));
  if (version === 2) at("the mark", () => checkMark(mark, checkpoint));
  else must(!origins, "format 1 has no signatures to check origins in");

  const hashes = new Map(), found = { signatures: 0, exceptions: [], erased: 0, origins: new Set() };
  const file = { customer, checkpoint, log: checkpoint.log, mark, origins: origins?.map(normalOrigin), hashes, found };
  for (const stream of streams) checkStream(stream, file);
  checkOrder(streams);
  // With the root and the order checked, the header's proof makes its mark the only one.
  if (customer === null) checkRoot(hashes, checkpoint);
  else must(streams.length === 1, "the customer's stream is missing");
  checkStatement(parsed, hashes.size, checkpoint);
  return { events: hashes.size, ...found, origins: [...found.origins].sort() };
}
