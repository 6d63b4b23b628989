// PostgreSQL as it is deployed: behind PgBouncer, over TLS, and with a role that can't touch history.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { check, KINDS } from "../harness/checker.js";
import { is } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { background, createDatabase, freePort, psql, scratch, startPostgres, unprivileged, until } from "../harness/processes.js";
import { Workload } from "../harness/workload.js";

async function startPgBouncer(t, role) {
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
    `auth_file = ${file("users")}`, "pool_mode = session", "default_pool_size = 30",
    "client_tls_sslmode = require", `client_tls_key_file = ${file("tls.key")}`, `client_tls_cert_file = ${file("tls.crt")}`,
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

  const url = await startPgBouncer(t, role), { SECRET } = admin.settings;
  await assert.rejects(Ledger.start("postgres", { SECRET, DATABASE_URL: url(database, "stranger") }), /certificate/);
  const ledger = await Ledger.start("postgres", { SECRET, DATABASE_URL: url(database, "ca") }, 2);
  const workload = new Workload(ledger.client, { seed: 5 });
  await until("every kind of change has been made", () => KINDS.every((kind) => workload.acknowledged(kind) > 0), 120);
  await workload.stop();
  await ledger.stop();
  assert.deepEqual(await check(ledger, workload), []);
  assert.doesNotMatch(ledger.nodes.map((node) => node.process.log).join(), /WARN|ERROR/);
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
