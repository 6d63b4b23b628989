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
import { CLIENTS, judge, measure, ratios, repeat, show } from "./measure.js";

/** @typedef {{ url: string, pid: () => number }} Cluster */
/** @typedef {import("./measure.js").Load} Load */
/** @typedef {{ signIn: Load, session: Load, forwardAuth?: Load, server?: { stop: () => Promise<unknown> } }} Entry */
/** @typedef {(cluster: Cluster, clients: number) => Promise<Entry>} Contender */

const TARGETS = {
  session: { label: "Session check", baseline: 0.6, overFloor: 2.5, underPeer: 20 },
  signIn: { label: "Sign-in", baseline: 0.8, overFloor: 5, underPeer: 15 },
};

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
  const check = (/** @type {string} */ route) => repeat(pids, async (n) => is(200, await client.call(route, users[n].token)), clients);
  return {
    server,
    signIn: repeat(pids, async (n) => is(200, await client.signIn(users[n].passkeys[0])), clients),
    session: check("GET /v1/session"),
    forwardAuth: binary === BINARY ? check("GET /v1/forward-auth") : undefined,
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
  const entries = /** @type {Record<string, Entry>} */ ({}), stores = names.filter((name) => STORES.includes(name));
  for (const name of names) {
    entries[name] = await CONTENDERS[name](cluster, clients);
    if (baseline && stores.includes(name)) entries[`baseline ${name}`] = await keyledger(name, baseline)(cluster, clients);
  }
  for (const job of /** @type {const} */ (["session", "signIn"])) {
    const loads = Object.entries(entries).flatMap(([name, entry]) => [
      { name, load: entry[job] },
      ...(job === "session" && entry.forwardAuth ? [{ name: `${name}, forward auth`, load: entry.forwardAuth }] : []),
    ]);
    const measured = await measure(loads.map(({ load }) => load), seconds);
    const costs = Object.fromEntries(loads.map(({ name }, n) => [name, measured[n]]));
    console.log(`\n# ${TARGETS[job].label}, with ${clients} at once`);
    show(costs);
    for (const name of Object.keys(costs)) {
      const [store] = name.split(",");
      if (stores.includes(store)) judgeAll(name, { own: costs[name], before: costs[`baseline ${store}`], ...costs }, TARGETS[job], clients);
    }
  }
  for (const { server } of Object.values(entries)) await server?.stop();
}

/**
 * @param {string} name
 * @param {Record<string, import("./measure.js").Cost>} costs
 * @param {typeof TARGETS.session} targets
 * @param {number} clients
 */
function judgeAll(name, { own, before, floor, peer }, { baseline, overFloor, underPeer }, clients) {
  const isCrowd = clients === CLIENTS, time = isCrowd ? "p99Ms" : "medianMs";
  if (before) judge(`${name}, CPU over the baseline's`, ratios(own, before), "at most", isCrowd ? baseline : 0.6);
  if (before) judge(`${name}, ${time} over the baseline's`, ratios(own, before, time), "at most", 1);
  if (peer) judge(`${name}, the peer's CPU over ours`, ratios(peer, own), "at least", underPeer);
  if (!isCrowd) return;
  if (floor) judge(`${name}, CPU over the floor's`, ratios(own, floor), "at most", overFloor);
  judge(`${name}, p99 over the median`, own.turns.map(({ p99Ms, medianMs }) => p99Ms / medianMs), "at most", 3);
  judge(`${name}, MB resident`, own.peakMb, "at most", name.startsWith("sqlite") ? 50 : 30);
}
