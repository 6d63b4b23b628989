// @ts-check
// Whether the console's pages across accounts get slower with more customers.
import { randomInt, randomUUID } from "node:crypto";
import { is, request } from "../tests/harness/client.js";
import { judge, measure, ratios, repeat } from "./measure.js";

/** @typedef {import("./population.js").Population} Population */

/** @type {Record<string, (customers: number) => string>} */
const PAGES = {
  "the overview": () => "",
  "a list": () => `?status=active&after=${randomUUID()}`,
  "a page of activity": () => "/activity?type=registered",
  "a search for one": (customers) => `?q=tomer+${randomInt(customers)}+at+exa`,
  "a search that all match": () => "?q=example.com",
};

/**
 * Enrolls a member of compliance, and gives a way to open pages as them.
 * @param {Population} population
 */
async function atConsole({ ledger }) {
  await ledger.nodes[0].start();
  const invitation = (await ledger.cli("staff", "invite", "--role", "compliance", "--name", "Benchmark")).split("#")[1];
  const options = is(200, await ledger.client.call("POST /console/enroll/options", null, { invitation }));
  const { headers } = await ledger.client.call("POST /console/enroll", null, ledger.client.passkey().create(options));
  const cookie = headers["set-cookie"][0].split(";")[0];
  return async (/** @type {string} */ path) => is(200, await request(ledger.nodes[0].port, `GET /console${path}`, { headers: { cookie } }));
}

/**
 * With one client, as a person at the console is. Each page includes the event that records it.
 * @param {Population} few
 * @param {Population} many
 * @param {number} seconds
 */
export async function across(few, many, seconds) {
  const sides = [{ population: few, open: await atConsole(few) }, { population: many, open: await atConsole(many) }];
  for (const [name, path] of Object.entries(PAGES)) {
    const loads = sides.map(({ population: { ledger, customers }, open }) =>
      repeat([ledger.nodes[0].process.pid], () => open(path(customers)), 1));
    const [small, large] = await measure(loads, seconds);
    judge(`${name}, at ${large.medianMs.toFixed(1)} ms, over that with few`, ratios(large, small, "medianMs"), "at most", 2);
  }
  for (const { population } of sides) await population.ledger.stop();
}
