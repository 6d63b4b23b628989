// Three PostgreSQL servers under Patroni, with etcd and HAProxy, from the files in deploy/postgres.
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { request } from "./client.js";
import { atExit, background, freePort, psql, scratch, unprivileged, until } from "./processes.js";

/** The postmaster and all its backends at once, as a power cut would. */
export function killPostgres(data) {
  const postmaster = Number(readFileSync(join(data, "postmaster.pid"), "utf8").split("\n")[0]);
  process.kill(postmaster, "SIGSTOP");
  const backends = readFileSync(`/proc/${postmaster}/task/${postmaster}/children`, "utf8").split(" ").filter(Boolean);
  for (const pid of [...backends, postmaster]) process.kill(Number(pid), "SIGKILL");
}

async function member(folder, name, etcd) {
  const [port, api, data] = [await freePort(), await freePort(), join(folder, name)];
  const settings = {
    NAME: name, ETCD3_HOSTS: etcd, SUPERUSER_PASSWORD: "secret", REPLICATION_PASSWORD: "secret",
    RESTAPI_LISTEN: `127.0.0.1:${api}`, RESTAPI_CONNECT_ADDRESS: `127.0.0.1:${api}`,
    POSTGRESQL_LISTEN: `127.0.0.1:${port}`, POSTGRESQL_CONNECT_ADDRESS: `127.0.0.1:${port}`,
    POSTGRESQL_DATA_DIR: data, POSTGRESQL_PGPASS: `${data}.pgpass`,
  };
  const env = { PATH: process.env.PATH, ...Object.fromEntries(Object.entries(settings).map(([key, value]) => [`PATRONI_${key}`, value])) };
  atExit(() => execFileSync("pg_ctl", ["-D", data, "-m", "immediate", "stop"], { stdio: "ignore", ...unprivileged() }));
  const self = {
    port, api,
    is: async (role) => (await request(api, `GET /${role}`).catch(() => null))?.status === 200,
    start: () => (self.process = background("patroni", [join(folder, "patroni.yml")], { env, ...unprivileged() })),
    kill: () => self.process.stop("SIGKILL").then(() => killPostgres(data)),
  };
  return self;
}

export async function startPatroni() {
  const folder = scratch(), [clients, peers, front] = [await freePort(), await freePort(), await freePort()];
  const [clientUrl, peerUrl] = [clients, peers].map((port) => `http://127.0.0.1:${port}`);
  background("etcd", [
    `--data-dir=${folder}/etcd`, `--listen-client-urls=${clientUrl}`, `--advertise-client-urls=${clientUrl}`,
    `--listen-peer-urls=${peerUrl}`, `--initial-advertise-peer-urls=${peerUrl}`, `--initial-cluster=default=${peerUrl}`,
  ]);
  copyFileSync("deploy/postgres/patroni.yml", join(folder, "patroni.yml"));
  const members = await Promise.all(["db1", "db2", "db3"].map((name) => member(folder, name, `127.0.0.1:${clients}`)));
  members.forEach((each) => each.start());

  const places = members.flatMap(({ port, api }, n) => [[`DB${n + 1}`, `127.0.0.1:${port}`], [`API${n + 1}`, api]]);
  const env = { ...process.env, ...Object.fromEntries(places), PRIMARY_LISTEN: `127.0.0.1:${front}` };
  background("haproxy", ["-db", "-f", "deploy/postgres/haproxy.cfg"], { env });

  const all = async (role) => (await Promise.all(members.map(async (each) => (await each.is(role)) && each))).filter(Boolean);
  const whole = async () => (await all("replica")).length === 2 && (await all("sync")).length === 1 && (await all("primary"))[0];
  const cluster = {
    url: `postgres://postgres:secret@127.0.0.1:${front}`,
    /** Waits for a primary with two standbys, one of them synchronous. */
    primary: () => until("the cluster is whole", whole, 180),
    hasPrimary: async () => (await all("primary")).length === 1,
  };
  await cluster.primary();
  await until("HAProxy has found the primary", () => psql(`${cluster.url}/postgres`, "SELECT pg_is_in_recovery()") === "f");
  return cluster;
}
