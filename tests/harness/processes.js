// Processes, ports and folders for a test. All are on loopback, and all go when this process does.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import net from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const undo = [];
export const atExit = (step) => undo.unshift(step);
function undoAll() {
  for (const step of undo.splice(0)) {
    try {
      step();
    } catch {
      // It has gone already.
    }
  }
}
process.on("exit", undoAll).on("uncaughtExceptionMonitor", undoAll);
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "keyledger-"));
  chmodSync(folder, 0o777);
  atExit(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Below the range that outgoing connections draw from, so it stays free across a restart. */
export async function freePort() {
  for (;;) {
    const port = 10_000 + Math.floor(Math.random() * 10_000), probe = net.createServer().listen(port, "127.0.0.1");
    if (await once(probe, "listening").catch(() => null)) return once(probe.close(), "close").then(() => port);
  }
}

export async function until(what, holds, seconds = 60) {
  for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(20)) {
    const outcome = await Promise.resolve().then(holds).catch(() => false);
    if (outcome) return outcome;
  }
  throw new Error(`it never happened that ${what}`);
}

/** PostgreSQL and its companions refuse to run as root. */
export function unprivileged() {
  const id = (flag) => Number(execFileSync("id", [flag, "postgres"]));
  return process.getuid() === 0 ? { uid: id("-u"), gid: id("-g"), cwd: "/" } : {};
}

export function background(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const kill = () => child.kill(options.lastSignal ?? "SIGKILL");
  atExit(kill);
  const exit = once(child, "exit").then(([code]) => ((running.ended = true), code));
  const running = { pid: child.pid, log: "", ended: false, exit, stop: (signal = "SIGTERM") => (child.kill(signal), exit) };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (running.log = (running.log + text).slice(-200_000)));
  return running;
}

export function psql(url, sql) {
  return execFileSync("psql", [url, "-qAt", "-v", "ON_ERROR_STOP=1", "-c", sql], { encoding: "utf8", stdio: "pipe" }).trim();
}

export function createDatabase(cluster = process.env.TEST_POSTGRES) {
  const name = `test_${Math.random().toString(36).slice(2)}`;
  psql(`${cluster}/postgres`, `CREATE DATABASE ${name}`);
  return `${cluster}/${name}`;
}

/** A cluster of one's own, with stock and so durable settings. */
export async function startPostgres(folder = scratch()) {
  const data = join(folder, "data"), port = await freePort();
  const run = (tool, ...args) => execFileSync(tool, ["-D", data, ...args], { stdio: "ignore", ...unprivileged() });
  run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync");
  const cluster = {
    url: `postgres://postgres@127.0.0.1:${port}`, port, data,
    pid: () => Number(readFileSync(join(data, "postmaster.pid"), "utf8").split("\n")[0]),
    start: (flags = "") => run("pg_ctl", "-w", "-l", join(folder, "log"), "-o", `-h 127.0.0.1 -p ${port} -k ${folder} ${flags}`, "start"),
    stop: (mode = "fast") => run("pg_ctl", "-w", "-m", mode, "stop"),
  };
  atExit(() => cluster.stop("immediate"));
  cluster.start();
  return cluster;
}
