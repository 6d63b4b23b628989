// @ts-check
// Counts CPU, time and memory from outside, through /proc.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

export const CLIENTS = 32;
const TICK_US = 10_000;

/** @typedef {(client: number) => Promise<unknown>} Operation */
/** @typedef {{ perSecond: number, cpuUs: number, medianMs: number, p99Ms: number }} Load */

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
export function residentMb(pid) {
  return Math.round(Number(readFileSync(`/proc/${pid}/status`, "utf8").match(/VmRSS:\s+(\d+)/)?.[1]) / 1024);
}

/**
 * Runs the operations in turn, round after round, so that the machine's moods fall on all alike.
 * The first third of the time warms up, and is not counted.
 * @param {{ pids: number[], operation: Operation }[]} loads
 * @param {{ seconds: number, clients?: number, rounds?: number }} terms
 * @returns {Promise<Load[]>}
 */
export async function measure(loads, { seconds, clients = CLIENTS, rounds = 1 }) {
  const totals = loads.map(() => ({ cpu: 0, latencies: /** @type {number[]} */ ([]) }));
  for (const { operation } of loads) await drive(operation, clients, seconds / 2, []);
  for (let round = 0; round < rounds; round++) {
    for (const [n, { pids, operation }] of loads.entries()) {
      const before = cpuOf(pids);
      await drive(operation, clients, seconds / rounds, totals[n].latencies);
      totals[n].cpu += cpuOf(pids) - before;
    }
  }
  return totals.map(({ cpu, latencies }) => {
    const sorted = Float64Array.from(latencies).sort();
    const [medianMs, p99Ms] = [0.5, 0.99].map((share) => Number(sorted[Math.floor(sorted.length * share)].toFixed(2)));
    return { perSecond: Math.round(sorted.length / seconds), cpuUs: Math.round(cpu / sorted.length), medianMs, p99Ms };
  });
}

/**
 * @param {Operation} operation
 * @param {number} clients
 * @param {number} seconds
 * @param {number[]} latencies
 */
async function drive(operation, clients, seconds, latencies) {
  const end = performance.now() + seconds * 1000;
  await Promise.all(Array.from({ length: clients }, async (_, client) => {
    for (let start; (start = performance.now()) < end; latencies.push(performance.now() - start)) await operation(client);
  }));
  // Sealing, and whatever else a server puts off, is counted too.
  await sleep(500);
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
 * Prints a figure beside its target.
 * @param {string} what
 * @param {number} figure
 * @param {"at least" | "at most"} side
 * @param {number} bound
 */
export function judge(what, figure, side, bound) {
  const met = side === "at least" ? figure >= bound : figure <= bound;
  console.log(`${met ? "met   " : "MISSED"}  ${what}: ${Number(figure.toFixed(2))} (${side} ${bound})`);
}
