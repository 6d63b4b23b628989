// @ts-check
// Sign-ins and session checks on one PostgreSQL: a bare floor, Better Auth, and keyledger on both stores.
import { execFile, execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { is, request } from "../tests/harness/client.js";
import { BINARY, Ledger, STORES } from "../tests/harness/ledger.js";
import { Passkey } from "../tests/harness/passkey.js";
import { background, createDatabase, freePort, psql, scratch, until } from "../tests/harness/processes.js";
import { CLIENTS, judge, measure, repeat } from "./measure.js";

/** @typedef {{ url: string, pid: () => number }} Cluster */
/** @typedef {import("./measure.js").Load} Load */
/** @typedef {{ signIn: Load, session: Load, server?: { stop: () => Promise<unknown> } }} Entry */
/** @typedef {(cluster: Cluster, clients: number) => Promise<Entry>} Contender */

/** @type {Contender} */
async function floor(cluster, clients) {
  const url = createDatabase(cluster.url);
  psql(url, `CREATE TABLE t (id bigserial PRIMARY KEY, body text);
    INSERT INTO t (body) SELECT repeat('x', 400) FROM generate_series(1, 1000)`);
  /** @returns {Load} */
  const pgbench = (/** @type {string} */ sql) => {
    const script = join(scratch(), "script.sql"), flags = ["-n", "-M", "prepared", "-c", `${clients}`, "-f", script];
    writeFileSync(script, sql);
    const run = async (/** @type {number} */ seconds) => {
      const { stdout } = await promisify(execFile)("pgbench", [...flags, "-T", `${Math.ceil(seconds)}`, url]);
      return Number(stdout.match(/actually processed: (\d+)/)?.[1]);
    };
    return { pids: [cluster.pid()], run };
  };
  return {
    signIn: pgbench("INSERT INTO t (body) VALUES (repeat('x', 400));"),
    session: pgbench("\\set id random(1, 1000)\nSELECT body FROM t WHERE id = :id;"),
  };
}

/** @type {Contender} */
async function peer(cluster, clients) {
  const cwd = scratch(), port = await freePort(), origin = `http://localhost:${port}`;
  cpSync("bench/peer", cwd, { recursive: true });
  execFileSync("npm", ["install", "--silent", "--no-audit", "--no-fund"], { cwd });
  const secret = randomBytes(32).toString("hex");
  const env = { PORT: port, DATABASE_URL: createDatabase(cluster.url), NODE_ENV: "production", BETTER_AUTH_SECRET: secret };
  const server = background(process.execPath, ["server.js"], { cwd, env });
  await until("the peer is ready", async () => (await request(port, "GET /api/auth/ok")).status === 200);

  const call = async (/** @type {string} */ path, cookie = "", /** @type {object?} */ body = null) => {
    const headers = { origin, cookie, "host": `localhost:${port}`, "content-type": "application/json" };
    const reply = await request(port, `${body ? "POST" : "GET"} /api/auth${path}`, { body: body ?? undefined, headers });
    if (!is(200, reply)) throw new Error(`${path} gave nothing`);
    const cookies = /** @type {string[]} */ (reply.headers["set-cookie"] ?? []);
    return { publicKey: reply.body, ceremony: null, cookie: cookies.map((each) => each.split(";")[0]).join("; ") };
  };
  const users = await Promise.all(Array.from({ length: clients }, async (_, n) => {
    const { cookie } = await call("/sign-up/email", "", { name: `c${n}`, email: `c${n}@example.com`, password: secret });
    const passkey = new Passkey(origin), options = await call("/passkey/generate-register-options", cookie);
    await call("/passkey/verify-registration", `${cookie}; ${options.cookie}`, { response: passkey.create(options).credential });
    return { cookie, passkey };
  }));
  const pids = [Number(server.pid), cluster.pid()];
  const signIn = repeat(pids, async (n) => {
    const options = await call("/passkey/generate-authenticate-options");
    await call("/passkey/verify-authentication", options.cookie, { response: users[n].passkey.get(options).credential });
  }, clients);
  return { server, signIn, session: repeat(pids, (n) => call("/get-session", users[n].cookie), clients) };
}

/** @returns {Contender} */
const keyledger = (/** @type {string} */ store, binary = BINARY) => async (cluster, clients) => {
  const settings = store === "postgres" ? { DATABASE_URL: createDatabase(cluster.url) } : {};
  const { client, nodes } = await Ledger.start(store, settings, 1, binary);
  const users = await Promise.all(Array.from({ length: clients }, () => client.active()));
  const server = nodes[0].process, pids = store === "postgres" ? [server.pid, cluster.pid()] : [server.pid];
  return {
    server,
    signIn: repeat(pids, async (n) => is(200, await client.signIn(users[n].passkeys[0])), clients),
    session: repeat(pids, async (n) => is(200, await client.call("GET /v1/session", users[n].token)), clients),
  };
};

/** @type {Record<string, Contender>} */
export const CONTENDERS = { floor, peer, postgres: keyledger("postgres"), sqlite: keyledger("sqlite") };

/**
 * @param {Cluster} cluster
 * @param {number} seconds
 * @param {string[]} names
 * @param {number} clients
 * @param {string} [baseline] Another release's binary, to run beside this one on each store.
 */
export async function compare(cluster, seconds, names, clients, baseline) {
  const entries = /** @type {Entry[]} */ ([]);
  for (const name of names) entries.push(await CONTENDERS[name](cluster, clients));
  const stores = baseline ? names.filter((name) => STORES.includes(name)) : [];
  for (const store of stores) entries.push(await keyledger(store, baseline)(cluster, clients));
  names = [...names, ...stores.map((store) => `baseline ${store}`)];
  const targets = /** @type {const} */ ([["session", "Session check", 20, 2.5, 1], ["signIn", "Sign-in", 15, 5, 1.2]]);
  for (const [job, label, belowPeer, aboveFloor, aboveBaseline] of targets) {
    const costs = await measure(entries.map((entry) => entry[job]), seconds);
    const rows = Object.fromEntries(names.map((name, n) => [name, { ...costs[n], peakMb: entries[n].server ? costs[n].peakMb : NaN }]));
    const { floor, peer, postgres, sqlite } = rows;
    console.log(`\n# ${label}`);
    console.table(JSON.parse(JSON.stringify(rows, (_, value) => (Number.isNaN(value) ? undefined : value))));
    for (const store of stores) {
      judge(`CPU over the baseline's, on ${store}`, rows[store].cpuUs / rows[`baseline ${store}`].cpuUs, "at most", aboveBaseline);
    }
    if (!postgres || clients !== CLIENTS) continue;
    if (peer) judge("the peer's CPU over keyledger's", peer.cpuUs / postgres.cpuUs, "at least", belowPeer);
    if (floor) judge("keyledger's CPU over the floor's", postgres.cpuUs / floor.cpuUs, "at most", aboveFloor);
    if (sqlite && job === "signIn") judge("SQLite's rate over PostgreSQL's", sqlite.perSecond / postgres.perSecond, "at least", 1);
    judge("MB resident", Math.max(postgres.peakMb, sqlite?.peakMb ?? 0), "at most", 50);
  }
  for (const { server } of entries) await server?.stop();
}
