// @ts-check
// What a session check costs when the node has not lately parsed that account's snapshot.
import { is } from "../tests/harness/client.js";
import { CLIENTS, measure, ratios, repeat, show, withRange } from "./measure.js";
import { Population, SIGNUP_EVENTS } from "./population.js";

/** A node keeps 1,024, so by an account's next turn another has nearly always taken its place. */
const ACCOUNTS = 5000;

/**
 * @param {string} store
 * @param {import("./compare.js").Cluster} cluster
 * @param {number} seconds
 */
export async function firstChecks(store, cluster, seconds) {
  const population = (await Population.empty(store, cluster)).grow(ACCOUNTS, SIGNUP_EVENTS);
  const { client, nodes: [node] } = population.ledger;
  await node.start();
  const tokens = /** @type {string[]} */ ([]);
  let turn = 0;
  await Promise.all(Array.from({ length: CLIENTS }, async () => {
    while (turn < ACCOUNTS) tokens.push(is(200, await client.signIn(population.passkey(turn++))).token);
  }));
  const pids = [node.process.pid, ...(store === "postgres" ? [cluster.pid()] : [])];
  const among = (/** @type {number} */ accounts) =>
    repeat(pids, async () => is(200, await client.call("GET /v1/session", tokens[turn++ % accounts])));
  // Within a minute of the sign-ins, no check saves its session's last use.
  const [few, many] = await measure([among(CLIENTS), among(ACCOUNTS)], Math.min(seconds, 10));
  console.log(`\n# Session checks of many accounts, on ${store}`);
  show({ [`${CLIENTS} accounts`]: few, [`${ACCOUNTS} accounts`]: many });
  console.log(`CPU over that with few: ${withRange(ratios(many, few))}`);
  await node.stop();
}
