// @ts-check
// What it costs to check signed history: `verify`, and a watcher that catches up.
import { randomInt } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { is } from "../tests/harness/client.js";
import { BINARY } from "../tests/harness/ledger.js";
import { judge, measure, repeat, timed } from "./measure.js";
import { EXAMPLES, Population } from "./population.js";

const CUSTOMERS = 100_000, SIGNED_EACH = 8, SIGN_INS_EACH = 4;

/**
 * A new watcher reads the whole log from a running node.
 * @param {Population} population
 */
async function catchUp({ ledger }) {
  const [key, KEYLEDGER_TOKEN] = [await ledger.cli("public-key"), await ledger.token("compliance")];
  const events = Number((await ledger.cli("checkpoint")).split("\n")[1]), url = `http://127.0.0.1:${ledger.nodes[0].port}`;
  const cost = timed([BINARY, "watch", url, "--key", key, "--state", join(ledger.folder, "watcher.db"), "--once"], { KEYLEDGER_TOKEN });
  // The node closed our idle connections meanwhile, which the client must notice before it uses one.
  await sleep(100);
  return { events, ...cost, perSecond: Math.round(events / cost.seconds) };
}

/**
 * @param {string} store
 * @param {import("./compare.js").Cluster} cluster
 * @param {number} seconds
 */
export async function signatures(store, cluster, seconds) {
  console.log(`\n# Signed history of 1,000,000 events, on ${store}`);
  const population = (await Population.empty(store, cluster)).grow(CUSTOMERS, 10), { ledger } = population;
  const key = await ledger.cli("public-key"), file = join(ledger.folder, "log.jsonl");
  const verifyFile = async (/** @type {string[]} */ ...flags) => {
    await ledger.cli("export", "--out", file, ...flags);
    return timed([BINARY, "verify", file, "--key", key]);
  };
  const [plain, signed] = [await verifyFile(), await verifyFile("--signatures")];
  rmSync(file);
  const alone = timed([`${EXAMPLES}/signature_floor`, `${CUSTOMERS * SIGNED_EACH}`, `${CUSTOMERS * SIGN_INS_EACH}`]);
  const database = timed([BINARY, "verify"], ledger.env());
  console.table({ "signatures alone": alone, "a file of format 1": plain, "a file of format 2": signed, "the database": database });
  judge("what signatures add to a file's verify, over their cost alone", (signed.seconds - plain.seconds) / alone.seconds, "at most", 1.5);
  judge("verify, MB", Math.max(signed.peakMb, database.peakMb), "at most", 200);

  await ledger.nodes[0].start();
  const watcher = await catchUp(population);
  const signIn = async () => is(200, await ledger.client.signIn(population.passkey(randomInt(CUSTOMERS))));
  const [node] = await measure([repeat([ledger.nodes[0].process.pid], signIn)], seconds);
  console.table({ "the watcher": watcher, "sign-ins": { perSecond: node.perSecond } });
  judge("the watcher's events a second, over a node's sign-ins", watcher.perSecond / node.perSecond, "at least", 2);
  await ledger.stop();
}

/** @param {Population} population Of 1,000,000 customers. */
export async function watcherMemory(population) {
  console.log("\n# A watcher");
  await population.ledger.nodes[0].start();
  const watcher = await catchUp(population);
  console.table({ "the watcher": watcher });
  judge("the watcher, MB", watcher.peakMb, "at most", 200);
  await population.ledger.stop();
}
