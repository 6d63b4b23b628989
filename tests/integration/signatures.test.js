// Signed history from outside: a second verifier that knows only docs/formats.md, and a watcher that keeps running.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { request } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { freePort, until } from "../harness/processes.js";
import { verifyExport } from "../harness/verifier/index.js";
import { Watcher } from "../harness/watcher.js";

const fixture = (name) => resolve("tests/fixtures/v2", name), read = (name) => readFileSync(fixture(name), "utf8");

test("the second verifier counts what keyledger counts, and lists the same exceptions", async () => {
  for (const file of ["log.jsonl", "customer.jsonl"]) {
    const ours = await new Ledger("sqlite").cli("verify", fixture(file), "--key", fixture("keyledger.pub"));
    const { events, signatures, exceptions, erased, origins } = verifyExport(read(file), read("keyledger.pub"));
    const listed = [...ours.matchAll(/customer (\S+), sequence (\d+)/g)].map(([, customer, n]) => ({ customer, sequence: Number(n) }));
    assert.deepEqual(exceptions, listed);
    for (const figure of [`: ${events} events`, `(${signatures} signed)`, `is gone: ${erased}`, `sign-ins: ${origins}`]) {
      assert.ok(ours.includes(figure), `${figure} is not in ${ours}`);
    }
  }
  assert.throws(() => verifyExport(read("customer.jsonl"), read("keyledger.pub"), { origins: ["https://example.com"] }), /origin/);
});

test("a running watcher has metrics, and raises an alarm when the log falls silent", async (t) => {
  const ledger = await Ledger.start("sqlite"), port = await freePort();
  const watcher = await Watcher.start(ledger, "--max-silence", "2s", "--metrics-listen", `127.0.0.1:${port}`);
  t.after(() => Promise.all([watcher.process.stop(), ledger.stop()]));
  const scrape = async () => (await request(port, "GET /metrics")).text;
  await ledger.client.active();
  await until("it has checked the signup", async () => /^keyledger_watcher_events 9$/m.test(await scrape()));
  assert.deepEqual(watcher.alarms(), []);

  await ledger.stop();
  await until("it says so", () => watcher.alarms().length > 0);
  assert.equal(watcher.alarms()[0].alarm, "unreadable");
  assert.match(await scrape(), /^keyledger_watcher_alarms_total\{alarm="unreadable"\} [1-9]/m);
  assert.equal(await watcher.process.stop(), 0);
});
