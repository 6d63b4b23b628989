// @ts-check
// Run it with scripts/bench. docs/performance.md has the method and the current figures.
import { parseArgs } from "node:util";
import { startPostgres } from "../tests/harness/processes.js";
import { across } from "./across.js";
import { approvals } from "./approvals.js";
import { compare, CONTENDERS } from "./compare.js";
import { firstChecks } from "./first-checks.js";
import { bytes, idle } from "./footprint.js";
import { CLIENTS } from "./measure.js";
import { openid } from "./openid.js";
import { Population, SIGNUP_EVENTS } from "./population.js";
import { codeAttempts, manyCustomers, scale } from "./scale.js";
import { signatures, watcherMemory } from "./signatures.js";

const LONG = ["log", "history"], WIDE = ["customers", "bytes", "across", "watcher", "tuned"];
/** What docs/performance.md suggests for a large ledger. */
const TUNED = "-c shared_buffers=4GB -c checkpoint_timeout=30min -c max_wal_size=8GB -c wal_compression=lz4";
const PARTS = [...Object.keys(CONTENDERS), "first-checks", "codes", "approvals", "openid", "idle", "signatures", ...LONG, ...WIDE];
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: "string", default: "50" },
    clients: { type: "string", default: `${CLIENTS}` },
    customers: { type: "string", default: "1000000" },
    pending: { type: "string", default: "0" },
    baseline: { type: "string" },
    store: { type: "string", multiple: true, default: ["postgres", "sqlite"] },
  },
});
const parts = positionals.length ? positionals : PARTS, seconds = Number(values.seconds), clients = Number(values.clients);
const customers = Number(values.customers), pending = Number(values.pending);
const areCounts = [clients, customers - pending, pending + 1].every((count) => Number.isInteger(count) && count > 0);
const isKnown = parts.every((part) => PARTS.includes(part)) && values.store.every((store) => /^(postgres|sqlite)$/.test(store));
if (!(seconds > 0) || !areCounts || !isKnown) {
  console.error(`Usage: scripts/bench [--seconds 50] [--clients ${CLIENTS}] [--store postgres|sqlite] [--baseline BINARY]`);
  console.error(`  [--customers 1000000] [--pending 0] [${PARTS.join("] [")}]`);
  process.exit(2);
}

const cluster = await startPostgres(), contenders = parts.filter((part) => part in CONTENDERS);
if (contenders.length) await compare(cluster, seconds, contenders, clients, values.baseline);
if (parts.includes("codes")) await codeAttempts();
for (const store of values.store) {
  if (parts.includes("first-checks")) await firstChecks(store, cluster, seconds);
  if (parts.includes("approvals")) await approvals(store, cluster, seconds / 2);
  if (parts.includes("openid")) await openid(store, cluster, seconds / 2);
  if (parts.includes("idle")) await idle(store, cluster, seconds * 3);
  if (parts.includes("signatures")) await signatures(store, cluster, seconds / 5);
  if (parts.some((part) => LONG.includes(part))) await scale(store, cluster, seconds / 10, parts);
  if (parts.some((part) => WIDE.includes(part))) await wide(store);
}
process.exit();

/** Customers who have only begun to sign up are a third of the events, and so much quicker to make. */
async function wide(/** @type {string} */ store) {
  console.log(`\n# ${customers} customers, ${pending} of them pending, on ${store}`);
  const few = (await Population.empty(store, cluster)).grow(10_000, SIGNUP_EVENTS);
  const many = (await Population.empty(store, cluster)).grow(pending, 2).grow(customers - pending, SIGNUP_EVENTS);
  if (parts.includes("customers")) await manyCustomers([few, many], cluster, seconds / 2);
  if (parts.includes("bytes") && store === "postgres") await bytes(many);
  if (parts.includes("across")) await across(few, many, seconds / 25);
  if (parts.includes("watcher")) await watcherMemory(many);
  if (parts.includes("tuned") && store === "postgres") {
    console.log(`\n# The same, with ${TUNED}`);
    cluster.stop();
    cluster.start(TUNED);
    await manyCustomers([few, many], cluster, seconds / 2);
    await bytes(many);
    cluster.stop();
    cluster.start();
  }
}
