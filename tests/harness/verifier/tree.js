// The Merkle tree of RFC 6962.
import { base64, must, sha256 } from "./encoding.js";

const leaf = (hash) => sha256(Buffer.of(0), Buffer.from(hash, "hex")), node = (left, right) => sha256(Buffer.of(1), left, right);

/** The largest power of two below `size`. */
const leftSize = (size) => 2 ** ((size - 1).toString(2).length - 1);

function rootOf(leaves) {
  if (leaves.length < 2) return leaves[0] ?? sha256();
  const left = leftSize(leaves.length);
  return node(rootOf(leaves.slice(0, left)), rootOf(leaves.slice(left)));
}

/** `hashes` maps positions, all below the checkpoint's size, to the hashes of events. */
export function checkRoot(hashes, { size, root }) {
  must(hashes.size === size, `the file has ${hashes.size} events, but the checkpoint has ${size}`);
  const leaves = Array.from({ length: size }, (_, position) => leaf(hashes.get(position)));
  must(rootOf(leaves).equals(root), "the events do not give the checkpoint's root");
}

export function checkProof({ position, hash, proof }, checkpoint) {
  must(Array.isArray(proof), "its proof is missing");
  const nodes = proof.map((text) => base64(text, "a node of its proof", 32));
  function climb(index, size) {
    if (size === 1) return leaf(hash);
    const left = leftSize(size), sibling = nodes.pop();
    must(sibling, "its proof is too short");
    return index < left ? node(climb(index, left), sibling) : node(sibling, climb(index - left, size - left));
  }
  must(climb(position, checkpoint.size).equals(checkpoint.root) && nodes.length === 0, "its proof does not give the checkpoint's root");
}
