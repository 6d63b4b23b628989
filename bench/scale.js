// @ts-check
// Whether anything gets slower as one history, the number of customers or the whole log grows.
import { randomInt } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { is, request } from "../tests/harness/client.js";
import { BINARY, Ledger } from "../tests/harness/ledger.js";
import { freePort } from "../tests/harness/processes.js";
import { inTurns, judge, measure, ratios, repeat, show, timed } from "./measure.js";
import { Population } from "./population.js";

/** @typedef {import("./compare.js").Cluster} Cluster */
/** @typedef {{ name: string, population: Population, pick: () => number }} Side */

/** Fresh enough, for the whole measurement, that no check is the one in a minute that writes. */
const SESSIONS = 256;
const JOBS = ["session check", "first timeline page", "sign-in"];

/**
 * Measures each request on both sides, on customers that `pick` chooses.
 * @param {Side[]} sides
 * @param {{ cluster: Cluster, seconds: number, clients?: number, bound: number, jobs: string[] }} terms
 */
async function contrast(sides, { cluster, seconds, clients, bound, jobs }) {
  const ledgers = [...new Set(sides.map(({ population }) => population.ledger))];
  for (const ledger of ledgers) await ledger.nodes[0].start();
  for (const job of jobs) {
    const loads = [];
    for (const { population, pick } of sides) {
      const { ledger } = population, { client } = ledger, support = await ledger.token("support");
      const signIn = async () => is(200, await client.signIn(population.passkey(pick()))), tokens = /** @type {string[]} */ ([]);
      while (tokens.length < SESSIONS) tokens.push((await signIn()).token);
      const get = async (path = "", token = tokens[randomInt(SESSIONS)]) => is(200, await client.call(`GET ${path}`, token));
      /** @type {Record<string, () => Promise<unknown>>} */
      const operations = {
        "session check": () => get("/v1/session"),
        // As many rows as the shortest history has, so that both sides send the same.
        "first timeline page": () => get("/v1/account/timeline?limit=6"),
        "search": () => get(`/v1/customers?q=customer-${pick()}@`, support),
        "sign-in": signIn,
      };
      loads.push(repeat([ledger.nodes[0].process.pid, cluster.pid()], operations[job], clients));
    }
    const [small, large] = await measure(loads, seconds);
    show({ [`${job}, ${sides[0].name}`]: small, [`${job}, ${sides[1].name}`]: large });
    judge(`${job}, CPU`, ratios(large, small), "at most", bound);
    judge(`${job}, median time`, ratios(large, small, "medianMs"), "at most", bound);
  }
  for (const ledger of ledgers) await ledger.stop();
}

/**
 * @param {Population} small 100,000 events
 * @param {Population} large 1,000,000 events
 */
function wholeLog(small, large) {
  const url = large.ledger.settings.DATABASE_URL;
  const copying = () => timed(["bash", "-o", "pipefail", "-c", 'psql "$0" -c "COPY events TO STDOUT" | sha256sum', url]);
  for (const job of ["verify", "rebuild", "export"]) {
    const runs = [small, large].map(({ ledger }) => () => {
      const file = join(ledger.folder, "log.jsonl");
      const cost = timed([BINARY, job, ...(job === "export" ? ["--out", file] : [])], ledger.env());
      if (job === "export") rmSync(file);
      return cost;
    });
    const [few, many, copy] = inTurns(url ? [...runs, copying] : runs);
    console.table({ [`${job}, 100,000 events`]: few, [`${job}, 1,000,000 events`]: many, ...(copy && { "psql and sha256sum": copy }) });
    if (copy) judge(`${job}, time over the copy's`, many.seconds / copy.seconds, "at most", 5);
    judge(`${job}, time over that for a tenth`, many.seconds / few.seconds, "at most", 12);
    judge(`${job}, MB`, many.peakMb, "at most", 200);
  }
}

/** @param {Population} population */
async function startUp({ ledger }) {
  const start = performance.now();
  await ledger.nodes[0].start();
  judge("seconds from start to ready, with 1,000,000 events", (performance.now() - start) / 1000, "at most", 1);
  await ledger.stop();
}

/**
 * @param {string} store
 * @param {Cluster} cluster
 * @param {number} seconds
 * @param {string[]} parts of "log" and "history"
 */
export async function scale(store, cluster, seconds, parts) {
  const small = (await Population.empty(store, cluster)).grow(10_000, 10), large = await Population.empty(store, cluster);
  if (parts.includes("log")) {
    console.log(`\n# The whole log, on ${store}`);
    wholeLog(small, large.grow(100_000, 10));
    await startUp(large);
  }
  if (parts.includes("history")) {
    console.log(`\n# A long history, on ${store}`);
    const long = { name: "100,000 events", population: small.grow(1, 100_000), pick: () => 10_000 };
    // Each short account is used a few times in a row, so that it is as warm as the long one and stays short.
    let turn = 0;
    const short = { name: "10 events", population: small, pick: () => Math.floor(turn++ / 8) % 10_000 };
    // One client: an account's commands take turns, whatever its length.
    await contrast([short, long], { cluster, seconds, clients: 1, bound: 1.2, jobs: JOBS });
  }
}

/**
 * @param {Population[]} populations Few customers, and many.
 * @param {Cluster} cluster
 * @param {number} seconds
 */
export function manyCustomers(populations, cluster, seconds) {
  const sides = populations.map((population) => ({ name: `${population.customers}`, population, pick: () => population.anyone() }));
  return contrast(sides, { cluster, seconds, bound: 1.3, jobs: ["search", ...JOBS] });
}

export async function codeAttempts() {
  const port = await freePort(), ledger = await Ledger.start("sqlite", { METRICS_LISTEN: `127.0.0.1:${port}` });
  const { handle, codes: [code] } = await ledger.client.active(), wrong = "0000-0000-0000-0000";
  const hashes = async () => Number((await request(port, "GET /metrics")).text.match(/^keyledger_code_hashes_total (\d+)/m)[1]);
  const attempts = { "good": [handle, code], "spent": [handle, code], "wrong": [handle, wrong], "a stranger's": ["nobody", code] };
  console.log("\n# Code attempts");
  for (const [kind, [who, typed]] of Object.entries(attempts)) {
    const before = await hashes();
    is(kind === "good" ? 200 : 401, await ledger.client.recover(who, typed));
    judge(`hashes, ${kind} code`, (await hashes()) - before, "exactly", 1);
  }
  await ledger.stop();
}
