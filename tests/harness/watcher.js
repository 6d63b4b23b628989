// `keyledger watch`, following one node.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { BINARY } from "./ledger.js";
import { background, scratch } from "./processes.js";

export class Watcher {
  #earlier = "";

  static async start(ledger, ...flags) {
    const watcher = new Watcher(), url = `http://127.0.0.1:${ledger.nodes.at(-1).port}`;
    watcher.ledger = ledger;
    watcher.args = ["watch", url, "--key", await ledger.cli("public-key"), "--state", join(scratch(), "state"), "--origin", ledger.origin];
    watcher.options = { env: { KEYLEDGER_TOKEN: await ledger.token("compliance") } };
    watcher.process = background(BINARY, [...watcher.args, ...flags], watcher.options);
    return watcher;
  }

  async killAndRestart() {
    await this.process.stop("SIGKILL");
    this.#earlier += this.process.log;
    this.process = background(BINARY, this.args, this.options);
  }

  #lines() {
    return (this.#earlier + this.process.log).split("\n").filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  }

  /** Every one so far. */
  alarms() {
    return this.#lines().filter((line) => line.alarm);
  }

  grants() {
    return this.#lines().filter((line) => !line.alarm);
  }

  /** Catches up with all that is committed, and gives every alarm. */
  async finish() {
    await this.process.stop();
    const size = (await this.ledger.cli("checkpoint")).split("\n")[1];
    const { stdout, stderr } = await promisify(execFile)(BINARY, [...this.args, "--once"], this.options).catch((failed) => failed);
    if (!stderr.includes(`up to ${size} events`)) throw new Error(stdout + stderr);
    this.#earlier += stdout;
    return this.alarms();
  }
}
