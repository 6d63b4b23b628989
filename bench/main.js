// @ts-check
// Run it with scripts/bench. docs/performance.md has the method and the current figures.
import { parseArgs } from "node:util";
import { startPostgres } from "../tests/harness/processes.js";
import { across } from "./across.js";
import { approvals } from "./approvals.js";
import { compare, CONTENDERS } from "./compare.js";
import { CLIENTS } from "./measure.js";
import { openid } from "./openid.js";
import { Population } from "./population.js";
import { codeAttempts, scale } from "./scale.js";
import { signatures, watcherMemory } from "./signatures.js";

const SCALES = ["log", "history", "customers"];
const PARTS = [...Object.keys(CONTENDERS), "codes", "approvals", "openid", "signatures", "across", "watcher", ...SCALES];
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: "string", default: "50" },
    clients: { type: "string", default: `${CLIENTS}` },
    baseline: { type: "string" },
    store: { type: "string", multiple: true, default: ["postgres", "sqlite"] },
  },
});
const parts = positionals.length ? positionals : PARTS, seconds = Number(values.seconds), clients = Number(values.clients);
const isKnown = parts.every((part) => PARTS.includes(part)) && values.store.every((store) => /^(postgres|sqlite)$/.test(store));
if (!(seconds > 0) || !(Number.isInteger(clients) && clients > 0) || !isKnown) {
  console.error(`Usage: scripts/bench [--seconds 50] [--clients ${CLIENTS}] [--store postgres|sqlite] [--baseline BINARY]`);
  console.error(`  [${PARTS.join("] [")}]`);
  process.exit(2);
}

const cluster = await startPostgres(), contenders = parts.filter((part) => part in CONTENDERS);
if (contenders.length) await compare(cluster, seconds, contenders, clients, values.baseline);
if (parts.includes("codes")) await codeAttempts();
if (parts.some((part) => SCALES.includes(part))) for (const store of values.store) await scale(store, cluster, seconds / 10, parts);
for (const store of values.store) {
  if (parts.includes("approvals")) await approvals(store, cluster, seconds / 2);
  if (parts.includes("openid")) await openid(store, cluster, seconds / 2);
  if (parts.includes("signatures")) await signatures(store, cluster, seconds / 5);
  if (!parts.includes("across") && !parts.includes("watcher")) continue;
  console.log(`\n# 1,000,000 customers who have begun to sign up, on ${store}`);
  const million = (await Population.empty(store, cluster)).grow(1_000_000, 2);
  if (parts.includes("across")) await across((await Population.empty(store, cluster)).grow(10_000, 2), million, seconds / 25);
  if (parts.includes("watcher")) await watcherMemory(million);
}
process.exit();
