// @ts-check
// Counts CPU, time and memory from outside, through /proc.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

export const CLIENTS = 32;
const ROUNDS = 5, TICK_US = 10_000;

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
function cpuOf(pids) {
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

/**
 * Runs the loads in turn, round after round, so that the machine's moods fall on all alike.
 * Each first warms up for half of its time, which is not counted.
 * @param {Load[]} loads
 * @param {number} seconds for each
 */
export async function measure(loads, seconds) {
  const totals = loads.map(() => ({ cpu: 0, count: 0, peakMb: 0, latencies: /** @type {number[]} */ ([]) }));
  for (const { run } of loads) await run(seconds / 2, []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [n, { pids, run }] of loads.entries()) {
      const before = cpuOf(pids), total = totals[n];
      const watching = setInterval(() => (total.peakMb = Math.max(total.peakMb, residentMb(pids[0]))), 100);
      total.count += await run(seconds / ROUNDS, total.latencies);
      clearInterval(watching);
      // Sealing, and whatever else a server puts off, is counted too.
      await sleep(500);
      total.cpu += cpuOf(pids) - before;
    }
  }
  return totals.map(({ cpu, count, peakMb, latencies }) => {
    const sorted = Float64Array.from(latencies).sort();
    const [medianMs, p99Ms] = [0.5, 0.99].map((share) => Number(sorted[Math.floor(sorted.length * share)]?.toFixed(2)));
    return { perSecond: Math.round(count / seconds), cpuUs: Math.round(cpu / count), medianMs, p99Ms, peakMb };
  });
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
 * Runs the commands in turn three times, and gives each one's median time and highest memory.
 * @param {(() => ReturnType<typeof timed>)[]} commands
 */
export function inTurns(commands) {
  const rounds = Array.from({ length: 3 }, () => commands.map((command) => command()));
  return commands.map((_, n) => {
    const runs = rounds.map((round) => round[n]).sort((a, b) => a.seconds - b.seconds);
    return { seconds: runs[1].seconds, peakMb: Math.max(...runs.map((run) => run.peakMb)) };
  });
}

/**
 * Prints a figure beside its target.
 * @param {string} what
 * @param {number} figure
 * @param {"at least" | "at most" | "exactly"} side
 * @param {number} bound
 */
export function judge(what, figure, side, bound) {
  const met = { "at least": figure >= bound, "at most": figure <= bound, "exactly": figure === bound }[side];
  console.log(`${met ? "met   " : "MISSED"}  ${what}: ${Number(figure.toFixed(2))} (${side} ${bound})`);
}
