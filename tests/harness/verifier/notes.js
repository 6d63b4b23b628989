// C2SP signed notes and checkpoints.
import { base64, must, sha256 } from "./encoding.js";
import { ed25519Signed } from "./keys.js";

/** One key a line, since a rotation leaves several. */
export function readKeys(text) {
  return text.split("\n").map((line) => line.trim()).filter(Boolean).map((line) => {
    const [, name, id, encoded] = line.match(/^([^+\s]+)\+([0-9a-f]{8})\+(\S+)$/) ?? [];
    const typed = base64(encoded, "the public key", 33);
    must(typed[0] === 1 && sha256(name, "\n", typed).toString("hex", 0, 4) === id, "the public key is malformed");
    return { name, id, key: typed.subarray(1) };
  });
}

/** Gives the note's text, and those of the keys that signed it. */
export function openNote(note, keys, what) {
  const [, text, lines] = String(note).match(/^(.*\n)\n((?:— \S+ \S+\n)+)$/s) ?? [];
  must(text, `${what} is not a signed note`);
  const signers = lines.trimEnd().split("\n").flatMap((line) => {
    const [, name, encoded] = line.split(" "), bytes = base64(encoded, `${what}'s signature`);
    const signer = keys.find((key) => key.name === name && key.id === bytes.toString("hex", 0, 4));
    must(!signer || ed25519Signed(signer.key, Buffer.from(text), bytes.subarray(4)), `${what}'s signature is wrong`);
    return signer ?? [];
  });
  must(signers.length > 0, `${what} is not signed by the log's key`);
  return { text, signers };
}

export function openCheckpoint(note, keys) {
  const { text, signers } = openNote(note, keys, "the checkpoint"), [log, size, root] = text.split("\n");
  must(signers.every(({ name }) => name === log), "the checkpoint is of another log");
  must(/^(0|[1-9]\d{0,14})$/.test(size), "the checkpoint's size is malformed");
  return { log, size: Number(size), root: base64(root, "the checkpoint's root", 32), signers };
}
