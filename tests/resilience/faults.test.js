// Nothing acknowledged is lost and nothing spent comes back, through kills and cut connections.
import assert from "node:assert/strict";
import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { check, KINDS, miscounts } from "../harness/checker.js";
import { Ledger } from "../harness/ledger.js";
import { createDatabase, psql, until } from "../harness/processes.js";
import { startProxy } from "../harness/proxy.js";
import { verifyExport } from "../harness/verifier/index.js";
import { Watcher } from "../harness/watcher.js";
import { seeded, Workload } from "../harness/workload.js";

const HELD = { RECOVERY_HOLD: "1s" };

function begin(t, ledger, seed, app) {
  const workload = new Workload(ledger.client, { seed, app });
  t.after(() => workload.stop().then(() => ledger.stop()));
  return workload;
}

async function survive(t, ledger, alsoBreak = () => {}) {
  const workload = begin(t, ledger, 1, await ledger.token("app")), random = seeded(2);
  const watcher = await Watcher.start(ledger, "--recovery-hold", HELD.RECOVERY_HOLD);
  t.after(() => watcher.process.stop());
  await until("accounts are in play", () => workload.acknowledged("confirm") > 2);
  for (let kills = 0; kills < 8; kills++) {
    const node = ledger.nodes[kills % ledger.nodes.length];
    await sleep(300 + random() * 700);
    alsoBreak();
    await sleep(random() * 200);
    await node.stop("SIGKILL");
    await node.start();
    if (kills % 2) await watcher.killAndRestart();
  }
  await until("every kind of change has been made", () => KINDS.every((kind) => workload.acknowledged(kind) > 0), 120);
  await workload.stop();
  assert.deepEqual(await check(ledger, workload), []);
  assert.deepEqual(await until("the nodes are connected again", () => miscounts(ledger)), []);
  assert.ok(workload.history.some((op) => !op.status), "no request was cut off");
  assert.ok(workload.history.some((op) => op.problem === "recovery_held"), "no recovery was tried early");
  assert.deepEqual(await watcher.finish(), []);
  const printed = new Set(watcher.grants().map((grant) => grant.approval_id));
  for (const { kind, approval } of workload.history.filter((op) => op.approval && op.status === 200)) {
    assert.equal(printed.has(approval), kind === "grant");
  }
  verifyExport(await ledger.cli("export", "--signatures", "--out", "-"), await ledger.cli("public-key"), { origins: [ledger.origin] });
}

test("one node on SQLite is killed again and again", async (t) => survive(t, await Ledger.start("sqlite", HELD)));

test("three nodes on PostgreSQL are killed, and their connections cut", async (t) => {
  const proxy = await startProxy(createDatabase()), ledger = await Ledger.start("postgres", { DATABASE_URL: proxy.url, ...HELD }, 3);
  await survive(t, ledger, proxy.cut).finally(proxy.close);
});

test("the log guards ceremonies when their table does not, and the checker would notice one that worked twice", async (t) => {
  const ledger = await Ledger.start("postgres");
  psql(ledger.settings.DATABASE_URL, "ALTER TABLE spent DROP CONSTRAINT spent_pkey");
  const workload = begin(t, ledger, 3);
  await until("many have signed in", () => workload.acknowledged("signIn") > 80);
  await workload.stop();
  assert.deepEqual(await check(ledger, workload), []);
  workload.history.push(workload.history.find((op) => op.kind === "signIn" && op.status === 200));
  assert.match((await check(ledger, workload)).join("\n"), /its ceremony worked twice/);
});

test("the checker fails when commits are lost", async (t) => {
  const ledger = await Ledger.start("sqlite"), workload = begin(t, ledger, 4), file = join(ledger.settings.DATA_DIR, "keyledger.db");
  await ledger.cli("backup", "--out", "backup.db");
  await until("a checkpoint covers some", () => workload.acknowledged("signIn") > 0 && workload.checkpoints.size > 2);
  await workload.stop();
  await ledger.stop();
  for (const suffix of ["-wal", "-shm"]) rmSync(file + suffix, { force: true });
  renameSync(join(ledger.folder, "backup.db"), file);
  const violations = (await check(ledger, workload)).join("\n");
  assert.match(violations, /acknowledged, but not in the log/);
  assert.match(violations, /restored backup/);
});
