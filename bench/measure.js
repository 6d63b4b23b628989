// @ts-check
// Counts CPU, time and memory from outside, through /proc.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

export const CLIENTS = 32, TURNS = 5;
const TICK_US = 10_000, COLUMNS = /** @type {const} */ (["perSecond", "cpuUs", "medianMs", "p99Ms"]);

/**
 * @typedef {object} Load
 * @property {number[]} pids Whose CPU counts. The first one's memory is watched too.
 * @property {(seconds: number, latencies: number[]) => Promise<number>} run Gives the number of operations.
 */

/**
 * Microseconds that these processes and their descendants, ended ones included, have used.
 * @param {number[]} pids
 * @returns {number}
 */
export function cpuOf(pids) {
  return pids.reduce((sum, pid) => {
    try {
      const ticks = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 15);
      const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean);
      return ticks.reduce((total, tick) => total + Number(tick) * TICK_US, sum) + cpuOf(children.map(Number));
    } catch {
      return sum;
    }
  }, 0);
}

/** @param {number} pid */
function residentMb(pid) {
  return Math.round(Number(readFileSync(`/proc/${pid}/status`, "utf8").match(/VmRSS:\s+(\d+)/)?.[1]) / 1024);
}

/** @typedef {{ perSecond: number, cpuUs: number, medianMs: number, p99Ms: number, peakMb: number }} Figures */
/** @typedef {Figures & { turns: Figures[] }} Cost The median of each figure, but the highest memory. */

export const median = (/** @type {number[]} */ all) => all.toSorted((a, b) => a - b)[Math.floor(all.length / 2)];
const rounded = (/** @type {number} */ figure) => (figure >= 100 ? Math.round(figure) : Number(figure.toPrecision(3)));

/** Such as "1.2 (1.1 to 1.4)". */
export function withRange(/** @type {number[]} */ all) {
  return all.some(Number.isNaN) ? "" : `${rounded(median(all))} (${rounded(Math.min(...all))} to ${rounded(Math.max(...all))})`;
}

/**
 * @param {Load} load
 * @param {number} seconds
 * @returns {Promise<Figures>}
 */
async function turn({ pids, run }, seconds) {
  const before = cpuOf(pids), latencies = /** @type {number[]} */ ([]);
  let peakMb = 0;
  const watching = setInterval(() => (peakMb = Math.max(peakMb, residentMb(pids[0]))), 100);
  const count = await run(seconds, latencies);
  clearInterval(watching);
  // Sealing, and whatever else a server puts off, is counted too.
  await sleep(500);
  const sorted = Float64Array.from(latencies).sort();
  const [medianMs, p99Ms] = [0.5, 0.99].map((share) => sorted[Math.floor(sorted.length * share)] ?? NaN);
  return { perSecond: count / seconds, cpuUs: (cpuOf(pids) - before) / count, medianMs, p99Ms, peakMb };
}

/**
 * Has the loads take turns, so that the machine's moods fall on all alike.
 * Each first warms up for half of its time, which is not counted.
 * @param {Load[]} loads
 * @param {number} seconds for each
 * @returns {Promise<Cost[]>}
 */
export async function measure(loads, seconds) {
  const all = loads.map(() => /** @type {Figures[]} */ ([]));
  for (const { run } of loads) await run(seconds / 2, []);
  for (let round = 0; round < TURNS; round++) for (const [n, load] of loads.entries()) all[n].push(await turn(load, seconds / TURNS));
  return all.map((turns) => {
    const [perSecond, cpuUs, medianMs, p99Ms] = COLUMNS.map((name) => median(turns.map((figures) => figures[name])));
    return { perSecond, cpuUs, medianMs, p99Ms, peakMb: Math.max(...turns.map(({ peakMb }) => peakMb)), turns };
  });
}

/** @param {Record<string, Cost>} costs */
export function show(costs) {
  const row = (/** @type {Cost} */ { turns, peakMb }) =>
    ({ ...Object.fromEntries(COLUMNS.map((name) => [name, withRange(turns.map((figures) => figures[name]))])), peakMb });
  console.table(Object.fromEntries(Object.entries(costs).map(([name, cost]) => [name, row(cost)])));
}

/**
 * One cost over another, turn by turn.
 * @param {Cost} cost
 * @param {Cost} other
 * @param {keyof Figures} name
 */
export function ratios(cost, other, name = "cpuUs") {
  return cost.turns.map((figures, n) => figures[name] / other.turns[n][name]);
}

/**
 * Clients that each repeat the operation as fast as it is answered.
 * @param {number[]} pids
 * @param {(client: number) => Promise<unknown>} operation
 * @returns {Load}
 */
export function repeat(pids, operation, clients = CLIENTS) {
  return {
    pids,
    async run(seconds, latencies) {
      const before = latencies.length, end = performance.now() + seconds * 1000;
      await Promise.all(Array.from({ length: clients }, async (_, client) => {
        for (let start; (start = performance.now()) < end; latencies.push(performance.now() - start)) await operation(client);
      }));
      return latencies.length - before;
    },
  };
}

/**
 * A command's wall time and peak memory.
 * @param {string[]} command
 * @param {Record<string, unknown>} env
 */
export function timed(command, env = {}) {
  const start = performance.now();
  const { status, stderr } = spawnSync("/usr/bin/time", ["-f", "%M", ...command], {
    env: { ...process.env, .../** @type {NodeJS.ProcessEnv} */ (env) }, encoding: "utf8", stdio: ["ignore", "ignore", "pipe"],
  });
  if (status !== 0) throw new Error(`${command.join(" ")}: ${stderr}`);
  const seconds = Number(((performance.now() - start) / 1000).toFixed(2));
  return { seconds, peakMb: Math.round(Number(stderr.trim().split("\n").at(-1)) / 1024) };
}

/**
 * Has the commands take turns, and gives each one's median time and highest memory.
 * @param {(() => ReturnType<typeof timed>)[]} commands
 */
export function inTurns(commands) {
  const rounds = Array.from({ length: TURNS }, () => commands.map((command) => command()));
  return commands.map((_, n) => {
    const times = rounds.map((round) => round[n].seconds);
    return { seconds: median(times), range: withRange(times), peakMb: Math.max(...rounds.map((round) => round[n].peakMb)) };
  });
}

/**
 * Prints a figure beside its target.
 * @param {string} what
 * @param {number | number[]} measured Once, or in each turn.
 * @param {"at least" | "at most" | "exactly"} side
 * @param {number} bound
 */
export function judge(what, measured, side, bound) {
  const figure = median([measured].flat());
  const met = { "at least": figure >= bound, "at most": figure <= bound, "exactly": figure === bound }[side];
  const shown = Array.isArray(measured) ? withRange(measured) : rounded(figure);
  console.log(`${met ? "met   " : "MISSED"}  ${what}: ${shown}; ${side} ${bound}`);
}
