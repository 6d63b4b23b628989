// PostgreSQL as it is deployed: behind PgBouncer, over TLS, and with a role that can't touch history.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { check, KINDS } from "../harness/checker.js";
import { is } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { background, createDatabase, freePort, psql, scratch, startPostgres, unprivileged, until } from "../harness/processes.js";
import { Workload } from "../harness/workload.js";

async function startPgBouncer(t, role, { mode = "session", certificate = "tls" } = {}) {
  const folder = scratch(), port = await freePort(), file = (name) => join(folder, name);
  const openssl = (line) => execFileSync("openssl", line.split(" "), { stdio: "ignore", ...unprivileged(), cwd: folder });
  const certify = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
  for (const authority of ["ca", "stranger"]) openssl(`${certify} -subj /CN=${authority} -keyout ${authority}.key -out ${authority}.crt`);
  const leaf = "-addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE";
  openssl(`${certify} -subj /CN=localhost ${leaf} -CA ca.crt -CAkey ca.key -keyout tls.key -out tls.crt`);

  writeFileSync(file("users"), `"${role}" ""\n`);
  writeFileSync(file("pgbouncer.ini"), [
    "[databases]", `* = host=127.0.0.1 port=${new URL(process.env.TEST_POSTGRES).port}`,
    "[pgbouncer]", "listen_addr = 127.0.0.1", `listen_port = ${port}`, "unix_socket_dir =", "auth_type = trust",
    `auth_file = ${file("users")}`, `pool_mode = ${mode}`, "default_pool_size = 30",
    "client_tls_sslmode = require", `client_tls_key_file = ${file(certificate)}.key`, `client_tls_cert_file = ${file(certificate)}.crt`,
  ].join("\n"));
  const bouncer = background("pgbouncer", [file("pgbouncer.ini")], unprivileged());
  t.after(() => bouncer.stop());
  await until("PgBouncer listens", () => bouncer.log.includes("process up"));
  return (database, authority) => `postgres://${role}@localhost:${port}${database}?sslmode=verify-full&sslrootcert=${file(authority)}.crt`;
}

test("nodes work through PgBouncer, over TLS, with a role that can't change events", async (t) => {
  const owner = createDatabase(), database = new URL(owner).pathname, role = `node_${database.slice(1)}`;
  const admin = new Ledger("postgres", { DATABASE_URL: owner, SECRET: "5e".repeat(32) });
  await admin.cli("migrate");
  psql(owner, `CREATE ROLE ${role} LOGIN`);
  execFileSync("psql", [owner, "-q", "-v", "ON_ERROR_STOP=1", "-v", `role=${role}`, "-f", "deploy/postgres/grants.sql"]);
  for (const sql of ["DELETE FROM events", "UPDATE events SET mac = ''", "DELETE FROM log", "ALTER TABLE events DISABLE TRIGGER USER"]) {
    assert.throws(() => psql(owner.replace("postgres@", `${role}@`), sql), /permission denied|must be owner/);
  }

  const limited = new Ledger("postgres", { ...admin.settings, DATABASE_URL: owner.replace("postgres@", `${role}@`) });
  writeFileSync(join(limited.folder, "new"), randomBytes(32).toString("hex"));
  await assert.rejects(limited.cli("rotate-secret", "--new-secret-file", "new"), /permission denied.*need the database's owner/);

  const url = await startPgBouncer(t, role), { SECRET } = admin.settings;
  await assert.rejects(Ledger.start("postgres", { SECRET, DATABASE_URL: url(database, "stranger") }), /certificate/);
  const ledger = await Ledger.start("postgres", { SECRET, DATABASE_URL: url(database, "ca") }, 2);
  const workload = new Workload(ledger.client, { seed: 5, app: await ledger.token("app") });
  t.after(() => workload.stop().then(() => ledger.stop()));
  await until("every kind of change has been made", () => KINDS.every((kind) => workload.acknowledged(kind) > 0), 120);
  await workload.stop();
  await ledger.stop();
  assert.deepEqual(await check(ledger, workload), []);
  assert.doesNotMatch(ledger.nodes.map((node) => node.process.log).join(), /WARN|ERROR/);
});

test("a URL is as safe as with libpq, or the difference is named", async (t) => {
  const database = new URL(createDatabase()).pathname, url = await startPgBouncer(t, "postgres");
  const start = async (DATABASE_URL) => {
    const ledger = await Ledger.start("postgres", { DATABASE_URL, SECRET: "5e".repeat(32) });
    await ledger.stop();
    return ledger.nodes[0].process.log;
  };
  const requiring = (address) => address.replace("verify-full", "require");
  const byNumber = (address) => address.replace("localhost", "127.0.0.1");
  assert.doesNotMatch(await start(requiring(url(database, "ca"))), /WARN/);
  assert.match(await start(byNumber(requiring(url(database, "ca")))), /WARN.*can't check it on later connections/);
  for (const address of [url(database, "stranger"), byNumber(url(database, "stranger"))]) {
    await assert.rejects(start(requiring(address)), /sslrootcert does not vouch/);
  }
  assert.match(await start(`${url(database, "ca")}&channel_binding=require`), /WARN.*ignores "channel_binding"/);
  await assert.rejects(start("postgres://127.0.0.1:1,127.0.0.1:2/keyledger"), /several hosts/);

  const selfSigned = await startPgBouncer(t, "postgres", { certificate: "ca" });
  assert.match(await start(requiring(selfSigned(database, "ca"))), /WARN.*can't check it/);
  await assert.rejects(start(requiring(selfSigned(database, "stranger"))), /does not vouch/);
  const pooled = await startPgBouncer(t, "postgres", { mode: "transaction" });
  assert.match(await start(pooled(database, "ca")).catch(String), /pooler in transaction mode/);
});

test("the grants work in a schema of one's own", async (t) => {
  const plain = createDatabase(), role = `node_${new URL(plain).pathname.slice(1)}`, owner = `${plain}?options=-csearch_path%3Dauth`;
  psql(plain, `CREATE SCHEMA auth; CREATE ROLE ${role} LOGIN`);
  const admin = new Ledger("postgres", { DATABASE_URL: owner, SECRET: "5e".repeat(32) });
  await admin.cli("migrate");
  for (const how of [[owner], [plain, "-v", "schema=auth"]]) {
    execFileSync("psql", [...how, "-q", "-v", "ON_ERROR_STOP=1", "-v", `role=${role}`, "-f", "deploy/postgres/grants.sql"]);
  }
  const ledger = await Ledger.start("postgres", { ...admin.settings, DATABASE_URL: owner.replace("postgres@", `${role}@`) });
  t.after(() => ledger.stop());
  await ledger.client.active();
  assert.match(await ledger.cli("verify"), /7 events/);
});

test("a move beside a running server leaves no acknowledged write behind", async (t) => {
  const ledger = await Ledger.start("sqlite"), workload = new Workload(ledger.client, { seed: 6 }), [node] = ledger.nodes;
  t.after(() => workload.stop().then(() => ledger.stop()));
  await until("accounts are in play", () => workload.acknowledged("confirm") > 2);
  const url = createDatabase();
  await ledger.cli("copy", "--move", "--to", url);
  assert.equal(await node.process.exit, 1);
  assert.match(node.process.log, /has moved to PostgreSQL/);
  ledger.settings.DATABASE_URL = url;
  await node.start();
  await workload.stop();
  assert.deepEqual(await check(ledger, workload), []);
});

test("nodes that start and migrate at the same moment finish each other's ceremonies", async (t) => {
  const ledger = await Ledger.start("postgres", {}, 4), ada = await ledger.client.active();
  t.after(() => ledger.stop());
  for (let n = 0; n < ledger.nodes.length; n++) is(200, await ledger.client.call("GET /v1/session", ada.token));
});

test("a node warns of settings that can lose a commit", async (t) => {
  const cluster = await startPostgres(), url = createDatabase(cluster.url);
  const warnings = async () => {
    const ledger = await Ledger.start("postgres", { DATABASE_URL: url, SECRET: "5e".repeat(32) });
    await ledger.stop();
    return ledger.nodes[0].process.log.split("\n").filter((line) => line.includes("WARN")).join("\n");
  };
  assert.equal(await warnings(), "");

  cluster.stop();
  cluster.start("-c fsync=off -c synchronous_commit=off");
  const standby = background("pg_receivewal", ["-d", url, "-D", scratch(), "--no-loop"]);
  t.after(() => standby.stop());
  await until("the standby streams", () => psql(url, "SELECT count(*) FROM pg_stat_replication") === "1");
  assert.match(await warnings(), /fsync is off.*synchronous_commit is off.*every standby is asynchronous/s);
});
