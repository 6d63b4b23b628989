// @ts-check
// Asking for an approval and granting it, beside a sign-in.
import { is } from "../tests/harness/client.js";
import { Ledger } from "../tests/harness/ledger.js";
import { createDatabase } from "../tests/harness/processes.js";
import { CLIENTS, judge, measure, ratios, repeat, show } from "./measure.js";

const HISTORY = 10_000, EACH_SHORT_ACCOUNT = 8;
const FIELDS = [{ label: "Amount", value: "€120.00" }, { label: "To", value: "DE89 3704 0044 0532 0130 00" }];

/**
 * @param {string} store
 * @param {import("./compare.js").Cluster} cluster
 * @param {number} seconds
 */
export async function approvals(store, cluster, seconds) {
  console.log(`\n# Approvals, on ${store}`);
  const ledger = await Ledger.start(store, store === "postgres" ? { DATABASE_URL: createDatabase(cluster.url) } : {});
  const { client } = ledger, app = await ledger.token("app");
  const pids = [ledger.nodes[0].process.pid, ...(store === "postgres" ? [cluster.pid()] : [])];
  const accounts = (/** @type {number} */ length) => Promise.all(Array.from({ length }, () => client.active()));
  const users = await accounts(CLIENTS), [veteran] = await accounts(1);
  let count = 0;
  const approve = async (/** @type {typeof veteran} */ { id, token, passkeys }) => {
    const approval = await client.ask(app, id, { reference: `payment ${count++}`, title: "Pay an invoice", fields: FIELDS });
    is(200, await client.approve(token, approval.id, passkeys[0]));
  };
  const signIn = async (/** @type {typeof veteran} */ { passkeys }) => is(200, await client.signIn(passkeys[0]));

  const fresh = await accounts(CLIENTS);
  await Promise.all(Array.from({ length: 4 }, async () => {
    while (count < HISTORY) await approve(veteran);
  }));
  // One account takes one command at a time, so this has one client.
  const [short, long] = await measure([
    repeat(pids, () => approve(fresh[Math.floor(count / EACH_SHORT_ACCOUNT) % CLIENTS]), 1),
    repeat(pids, () => approve(veteran), 1),
  ], seconds / 2);
  const [signIns, approved] = await measure([repeat(pids, (n) => signIn(users[n])), repeat(pids, (n) => approve(users[n]))], seconds);
  show({ "a sign-in": signIns, "an approval": approved, "one client": short, "one client, a long history": long });
  judge("an approval's CPU over a sign-in's", ratios(approved, signIns), "at most", 2.5);
  judge(`CPU after ${HISTORY} approvals, over a new account's`, ratios(long, short), "at most", 1.1);
  await ledger.stop();
}
