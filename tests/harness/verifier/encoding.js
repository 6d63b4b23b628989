// Strict readers for an export's JSON and base64, and the canonical form that is hashed.
import { createHash } from "node:crypto";

export function must(holds, cause) {
  if (!holds) throw new Error(cause);
}

/** Puts the place in front of whatever `work` throws. */
export function at(place, work) {
  try {
    return work();
  } catch (cause) {
    throw new Error(`${place}: ${cause.message}`, { cause });
  }
}

export const sha256 = (...parts) => parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest();
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
export const hashOf = (value) => sha256(canonical(value)).toString("hex");

/** RFC 8785 takes its numbers, strings and order of names from JavaScript. */
export function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical).join(",")}]`;
  if (!isObject(value)) return JSON.stringify(value);
  return `{${Object.keys(value).sort().map((name) => `${JSON.stringify(name)}:${canonical(value[name])}`).join(",")}}`;
}

/** `JSON.parse` keeps the last of two members with one name, where another reader might keep the first. */
export function parse(text) {
  const value = JSON.parse(text), open = [];
  for (const [token, string, colon] of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/gs)) {
    if (token === "{") open.push(new Set());
    if (token === "}") open.pop();
    if (!colon) continue;
    const name = JSON.parse(string);
    must(!open.at(-1).has(name), `the member ${string} is given twice`);
    open.at(-1).add(name);
  }
  return value;
}

export function members(value, what, required, optional = []) {
  must(isObject(value), `${what} is not an object`);
  for (const name of required) must(Object.hasOwn(value, name), `${what} lacks ${name}`);
  for (const name of Object.keys(value)) must([...required, ...optional].includes(name), `${what} has the unknown member ${name}`);
}

/** `Buffer.from` skips what it can't read, so the bytes must give the text back. */
const decoder = (encoding) => (text, what, length) => {
  must(typeof text === "string", `${what} is missing`);
  const bytes = Buffer.from(text, encoding);
  must(bytes.toString(encoding) === text, `${what} is not ${encoding}`);
  must(length === undefined || bytes.length === length, `${what} does not have ${length} bytes`);
  return bytes;
};
export const base64 = decoder("base64"), base64url = decoder("base64url");

/** For what devices write: either alphabet, padded or not. Gives null for anything else. */
export const anyBase64 = (text) => typeof text === "string" && /^[\w+/-]*={0,2}$/.test(text) ? Buffer.from(text, "base64") : null;
