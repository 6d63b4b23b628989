// The workload and its checker under many faults. Run it with scripts/long-run.
import { setTimeout as sleep } from "node:timers/promises";
import { check } from "../harness/checker.js";
import { Ledger } from "../harness/ledger.js";
import { killPostgres, startPatroni } from "../harness/patroni.js";
import { createDatabase, startPostgres, until } from "../harness/processes.js";
import { seeded, Workload } from "../harness/workload.js";

const KILLS = 200, FAILOVERS = 10, random = seeded(6);
const start = (store, settings, nodes) => Ledger.start(store, { RECOVERY_HOLD: "1s", ...settings }, nodes);

async function under(name, ledger, faults) {
  const workload = new Workload(ledger.client, { seed: 7, app: await ledger.token("app") });
  const resumes = (before = workload.acknowledged()) => until("writes resume", () => workload.acknowledged() > before + 20, 180);
  await until("accounts are in play", () => workload.acknowledged("confirm") > 2);
  await faults(resumes);
  await resumes();
  await workload.stop();

  const violations = await check(ledger, workload), unanswered = workload.history.filter(({ status }) => !(status < 500)).length;
  await ledger.stop();
  console.log(`${name}: ${workload.acknowledged()} acknowledged (${workload.acknowledged("redeem")} codes), ${unanswered} unanswered, ` +
    `${workload.checkpoints.size} checkpoints, ${violations.length} violations`);
  for (const violation of violations.slice(0, 20)) console.log(`  ${violation}`);
  if (violations.length) process.exitCode = 1;
}

async function killNodes({ nodes }) {
  for (let kills = 0; kills < KILLS; kills++) {
    await sleep(100 + random() * 1000);
    await nodes[kills % nodes.length].stop("SIGKILL");
    await nodes[kills % nodes.length].start();
  }
}

const runs = {
  async sqlite() {
    const ledger = await start("sqlite");
    await under(`SQLite, ${KILLS} kills`, ledger, () => killNodes(ledger));
  },

  async postgres() {
    const cluster = await startPostgres(), ledger = await start("postgres", { DATABASE_URL: createDatabase(cluster.url) }, 3);
    await under(`PostgreSQL, ${KILLS} kills and a crash`, ledger, async () => {
      await killNodes(ledger);
      killPostgres(cluster.data);
      await until("PostgreSQL has recovered", () => (cluster.start(), true));
    });
  },

  async failover() {
    const cluster = await startPatroni(), ledger = await start("postgres", { DATABASE_URL: createDatabase(cluster.url) }, 3);
    const outages = [];
    await under(`Patroni, ${FAILOVERS} failovers`, ledger, async (resumes) => {
      while (outages.length < FAILOVERS) {
        const [primary] = await Promise.all([cluster.primary(), resumes(), sleep(3000)]), began = Date.now();
        await primary.kill();
        await until("another is promoted", cluster.hasPrimary, 180);
        await resumes();
        outages.push(Math.round((Date.now() - began) / 1000));
        primary.start();
      }
    });
    console.log(`  seconds from each kill until writes resumed: ${outages.join(", ")}`);
  },
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(runs)) await runs[name]();
process.exit();
