// Upgrades a ledger of format 1 under load, while a node of that release goes on running. Run it with scripts/upgrade-run.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { check, KINDS_OF_FORMAT_1 } from "../harness/checker.js";
import { is, request } from "../harness/client.js";
import { BINARY, Ledger, STORES } from "../harness/ledger.js";
import { createDatabase, startPostgres, until } from "../harness/processes.js";
import { verifyExport } from "../harness/verifier/index.js";
import { Watcher } from "../harness/watcher.js";
import { Workload } from "../harness/workload.js";

const cluster = await startPostgres();
for (const store of STORES) {
  const settings = store === "postgres" ? { DATABASE_URL: createDatabase(cluster.url) } : {};
  const ledger = await Ledger.start(store, settings, 2, process.argv[2]), [older, upgraded] = ledger.nodes;
  const ada = await ledger.client.active(), workload = new Workload(ledger.client, { seed: 8 });
  await until("every kind of change has been made", () => KINDS_OF_FORMAT_1.every((kind) => workload.acknowledged(kind) > 0), 180);

  await upgraded.stop();
  upgraded.binary = BINARY;
  await upgraded.start();
  const watcher = await Watcher.start(ledger), before = workload.acknowledged();
  await sleep(5000);
  assert.equal(await older.isReady(), false);
  for (const { port } of ledger.nodes) is(200, await request(port, "GET /v1/session", { token: ada.token }));
  // As a load balancer would, once the older node is not ready.
  ledger.client.port = () => upgraded.port;
  await sleep(15_000);
  await workload.stop();

  assert.deepEqual(await check(ledger, workload), []);
  const alarms = await watcher.finish(), file = await ledger.cli("export", "--signatures", "--out", "-");
  const { signatures, exceptions } = verifyExport(file, await ledger.cli("public-key"));
  assert.deepEqual(alarms.map(({ alarm }) => alarm), exceptions.map(() => "exception"));
  await ledger.stop();
  await assert.rejects(older.start(), /upgrade keyledger/);
  console.log(`${store}: ${before} changes before and ${workload.acknowledged() - before} after; ${signatures} signed, ` +
    `${exceptions.length} exceptions, no other alarm`);
}
process.exit();
