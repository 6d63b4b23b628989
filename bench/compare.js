// @ts-check
// Sign-ins and session checks on one PostgreSQL: a bare floor, Better Auth, and keyledger on both stores.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { is, request } from "../tests/harness/client.js";
import { Ledger } from "../tests/harness/ledger.js";
import { Passkey } from "../tests/harness/passkey.js";
import { background, createDatabase, freePort, psql, scratch, until } from "../tests/harness/processes.js";
import { CLIENTS, cpuOf, judge, measure, residentMb } from "./measure.js";

/** @typedef {{ url: string, pid: () => number }} Cluster */
/** @typedef {{ perSecond: number, cpuUs: number }} Cost */
/** @typedef {{ signIn: Cost, session: Cost, residentMb?: number }} Costs */
/** @typedef {(cluster: Cluster, seconds: number) => Promise<Costs>} Contender */

/** @type {Contender} */
async function floor(cluster, seconds) {
  const url = createDatabase(cluster.url), script = join(scratch(), "script.sql");
  psql(url, `CREATE TABLE t (id bigserial PRIMARY KEY, body text);
    INSERT INTO t (body) SELECT repeat('x', 400) FROM generate_series(1, 1000)`);
  const pgbench = async (/** @type {string} */ sql) => {
    writeFileSync(script, sql);
    const before = cpuOf([cluster.pid()]), time = Math.ceil(seconds / 2);
    const flags = ["-n", "-M", "prepared", "-c", `${CLIENTS}`, "-T", `${time}`, "-f", script, url];
    const count = Number(execFileSync("pgbench", flags, { encoding: "utf8" }).match(/actually processed: (\d+)/)?.[1]);
    await sleep(300);
    return { perSecond: Math.round(count / time), cpuUs: Math.round((cpuOf([cluster.pid()]) - before) / count) };
  };
  return {
    signIn: await pgbench("INSERT INTO t (body) VALUES (repeat('x', 400));"),
    session: await pgbench("\\set id random(1, 1000)\nSELECT body FROM t WHERE id = :id;"),
  };
}

/** @type {Contender} */
async function peer(cluster, seconds) {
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
  const users = await Promise.all(Array.from({ length: CLIENTS }, async (_, n) => {
    const { cookie } = await call("/sign-up/email", "", { name: `c${n}`, email: `c${n}@example.com`, password: secret });
    const passkey = new Passkey(origin), options = await call("/passkey/generate-register-options", cookie);
    await call("/passkey/verify-registration", `${cookie}; ${options.cookie}`, { response: passkey.create(options).credential });
    return { cookie, passkey };
  }));
  const costs = await both(Number(server.pid), cluster, seconds, (n) => call("/get-session", users[n].cookie), async (n) => {
    const options = await call("/passkey/generate-authenticate-options");
    await call("/passkey/verify-authentication", options.cookie, { response: users[n].passkey.get(options).credential });
  });
  await server.stop();
  return costs;
}

/** @returns {Contender} */
const keyledger = (/** @type {string} */ store) => async (cluster, seconds) => {
  const ledger = await Ledger.start(store, store === "postgres" ? { DATABASE_URL: createDatabase(cluster.url) } : {});
  const { client, nodes } = ledger, users = await Promise.all(Array.from({ length: CLIENTS }, () => client.active()));
  const session = async (/** @type {number} */ n) => is(200, await client.call("GET /v1/session", users[n].token));
  const signIn = async (/** @type {number} */ n) => is(200, await client.signIn(users[n].passkeys[0]));
  const costs = await both(nodes[0].process.pid, cluster, seconds, session, signIn);
  await ledger.stop();
  return costs;
};

/**
 * @param {number} server
 * @param {Cluster} cluster
 * @param {number} seconds
 * @param {import("./measure.js").Operation[]} operations
 */
async function both(server, cluster, seconds, ...operations) {
  const [[session], [signIn]] = [
    await measure([{ pids: [server, cluster.pid()], operation: operations[0] }], { seconds }),
    await measure([{ pids: [server, cluster.pid()], operation: operations[1] }], { seconds }),
  ];
  return { session, signIn, residentMb: residentMb(server) };
}

/** @type {Record<string, Contender>} */
export const CONTENDERS = { floor, peer, postgres: keyledger("postgres"), sqlite: keyledger("sqlite") };

/**
 * @param {Cluster} cluster
 * @param {number} seconds
 * @param {string[]} names
 */
export async function compare(cluster, seconds, names) {
  /** @type {Record<string, Costs>} */
  const all = {};
  for (const name of names) all[name] = await CONTENDERS[name](cluster, seconds);
  const { floor, peer, postgres, sqlite } = all;
  const targets = /** @type {const} */ ([["signIn", "Sign-in", 15, 5], ["session", "Session check", 20, 2.5]]);
  for (const [job, label, belowPeer, aboveFloor] of targets) {
    console.log(label);
    console.table(Object.fromEntries(names.map((name) => [name, { ...all[name][job], residentMb: all[name].residentMb }])));
    if (postgres && peer) judge("the peer's CPU over keyledger's", peer[job].cpuUs / postgres[job].cpuUs, "at least", belowPeer);
    if (postgres && floor) judge("keyledger's CPU over the floor's", postgres[job].cpuUs / floor[job].cpuUs, "at most", aboveFloor);
  }
  if (postgres) judge("MB resident under load", Number(postgres.residentMb), "at most", 50);
  if (postgres && sqlite) judge("SQLite's rate over PostgreSQL's", sqlite.signIn.perSecond / postgres.signIn.perSecond, "at least", 1);
}
