// The keyledger binary: one ledger, its command line, and any number of nodes.
import { execFile } from "node:child_process";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { Client, request } from "./client.js";
import { background, createDatabase, freePort, scratch, until } from "./processes.js";

export const STORES = ["sqlite", "postgres"];
export const BINARY = resolve(process.env.KEYLEDGER_BIN ?? "target/debug/keyledger");

export class Ledger {
  nodes = [];
  origin;
  client;
  /** @type {Record<string, string>} */
  settings;

  /** `settings` are KEYLEDGER_ variables, less that prefix. */
  constructor(store, settings = {}) {
    this.folder = scratch();
    this.settings = { DATA_DIR: join(this.folder, "data"), RATE_LIMIT: "off", ...settings };
    if (store === "postgres") this.settings.DATABASE_URL ??= createDatabase();
  }

  /**
   * The nodes start at the same moment, and the client takes them in turn.
   * @param {number | number[]} nodes How many, or their ports.
   */
  static async start(store, settings, nodes = 1, binary = BINARY) {
    const ledger = new Ledger(store, settings);
    const ports = Array.isArray(nodes) ? nodes : await Promise.all(Array.from({ length: nodes }, freePort));
    ledger.origin = (ledger.settings.ORIGIN ??= `http://localhost:${ports[0]}`).split(",")[0];
    let turn = 0;
    ledger.client = new Client(ledger.origin, () => ports[turn++ % ports.length], ledger.settings.BASE_PATH);
    ledger.nodes = ports.map((port) => new Node(ledger, port, binary));
    await Promise.all(ledger.nodes.map((node) => node.start()));
    return ledger;
  }

  env(more) {
    return Object.fromEntries(Object.entries({ ...this.settings, ...more }).map(([name, value]) => [`KEYLEDGER_${name}`, value]));
  }

  async cli(...args) {
    return (await promisify(execFile)(BINARY, args, { env: this.env(), cwd: this.folder, maxBuffer: 1 << 28 })).stdout.trim();
  }

  token(role) {
    return this.cli("token", "create", "--role", role, "--name", `${role} token`);
  }

  async createClient(name, ...flags) {
    return JSON.parse(await this.cli("client", "create", "--name", name, ...flags));
  }

  stop() {
    return Promise.all(this.nodes.map((node) => node.stop()));
  }
}

class Node {
  constructor(ledger, port, binary) {
    Object.assign(this, { ledger, port, binary });
  }

  /** `wrapper` is a command to run it under. */
  async start(wrapper = []) {
    const [command, ...args] = [...wrapper, this.binary, "serve"];
    this.process = background(command, args, { env: this.ledger.env({ LISTEN: `127.0.0.1:${this.port}` }) });
    await until("the node is ready", async () => this.process.ended || (await this.isReady()));
    if (this.process.ended) throw new Error(this.process.log);
  }

  async isReady() {
    return (await request(this.port, "GET /readyz")).status === 200;
  }

  stop(signal) {
    return this.process.stop(signal);
  }
}
