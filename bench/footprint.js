// @ts-check
// What a node costs when nobody uses it, and what a sign-in leaves for good.
import { setTimeout as sleep } from "node:timers/promises";
import { is } from "../tests/harness/client.js";
import { Ledger } from "../tests/harness/ledger.js";
import { createDatabase, psql } from "../tests/harness/processes.js";
import { CLIENTS, cpuOf, judge, TURNS, withRange } from "./measure.js";

/** @typedef {import("./population.js").Population} Population */

const KEPT = ["events", "details", "log", "timeline"], SIGN_INS = 10_000;

/**
 * @param {string} store
 * @param {import("./compare.js").Cluster} cluster
 * @param {number} seconds
 */
export async function idle(store, cluster, seconds) {
  const ledger = await Ledger.start(store, store === "postgres" ? { DATABASE_URL: createDatabase(cluster.url) } : {});
  const pids = [ledger.nodes[0].process.pid, ...(store === "postgres" ? [cluster.pid()] : [])], shares = [];
  await ledger.client.active();
  await sleep(5000);
  while (shares.length < TURNS) {
    const before = cpuOf(pids);
    await sleep(seconds * 1000 / TURNS);
    shares.push((cpuOf(pids) - before) / (seconds * 10_000 / TURNS));
  }
  judge(`an idle node on ${store}, percent of a core`, shares, "at most", 0.2);
  await ledger.stop();
}

/**
 * On PostgreSQL, with indexes. Each turn begins at a checkpoint, after which a page's first change logs all of it.
 * @param {Population} population
 */
export async function bytes(population) {
  const { ledger, customers } = population, ask = (/** @type {string} */ sql) => Number(psql(ledger.settings.DATABASE_URL, sql));
  const measures = [...KEPT.map((table) => `pg_total_relation_size('${table}')`), "pg_current_wal_lsn() - '0/0'"];
  const sizes = () => measures.map((size) => ask(`SELECT ${size}`)), turns = /** @type {number[][]} */ ([]);
  await ledger.nodes[0].start();
  while (turns.length < TURNS) {
    ask("CHECKPOINT");
    const before = sizes();
    let left = SIGN_INS;
    await Promise.all(Array.from({ length: CLIENTS }, async () => {
      while (left-- > 0) is(200, await ledger.client.signIn(population.passkey(population.anyone())));
    }));
    await ledger.cli("checkpoint");
    turns.push(sizes().map((size, n) => (size - before[n]) / SIGN_INS));
  }
  await ledger.stop();
  console.log(`\n# Bytes for a sign-in, among ${customers} customers`);
  console.table(Object.fromEntries([...KEPT, "WAL"].map((name, n) => [name, withRange(turns.map((turn) => turn[n]))])));
  judge("bytes kept", turns.map((turn) => turn.slice(0, -1).reduce((sum, size) => sum + size)), "at most", 1600);
  if (customers >= 1_000_000) judge("kB of WAL", turns.map((turn) => turn[KEPT.length] / 1000), "at most", 27);
}
