// When the database fails, requests get 503, /readyz says so, and service comes back unaided.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { is } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { createDatabase, psql, until } from "../harness/processes.js";
import { startProxy } from "../harness/proxy.js";

async function behindProxy(t) {
  const direct = createDatabase(), proxy = await startProxy(direct), ledger = await Ledger.start("postgres", { DATABASE_URL: proxy.url });
  t.after(() => ledger.stop().then(proxy.close));
  return { ledger, client: ledger.client, proxy, direct };
}

async function outlast(ledger, begin, end) {
  const { client, nodes: [node] } = ledger, ada = await client.pending();
  await begin();
  const refused = await until("a sign-in fails", () => client.signIn(ada.passkeys[0]).then((reply) => reply.status !== 200 && reply));
  assert.deepEqual([refused.status, refused.body.code, refused.headers["retry-after"]], [503, "unavailable", "2"]);
  is(503, await client.call("GET /readyz"));
  is(200, await client.call("GET /healthz"));

  await end(ada);
  await until("the node is ready", () => node.isReady());
  await until("a sign-in works", async () => is(200, await client.signIn(ada.passkeys[0])));
  await ledger.cli("verify");
}

describe("an outage", { concurrency: true }, () => {
  test("the database is down", async (t) => {
    const { ledger, proxy } = await behindProxy(t);
    await outlast(ledger, proxy.close, proxy.reopen);
  });

  test("the database stops answering", async (t) => {
    const { ledger, proxy } = await behindProxy(t);
    await outlast(ledger, () => (proxy.silent = true), () => (proxy.silent = false));
  });

  test("the database is read-only, and sessions still work", async (t) => {
    const { ledger, client, proxy, direct } = await behindProxy(t), { origin, pathname } = new URL(direct.replace("postgres:", "http:"));
    const admin = `${origin.replace("http://", "postgres://postgres@")}/postgres`;
    const readOnly = (value) => psql(admin, `ALTER DATABASE ${pathname.slice(1)} SET default_transaction_read_only = ${value}`);
    await outlast(ledger, () => (readOnly("on"), proxy.cut()), async (ada) => {
      await until("the session is seen", async () => is(200, await client.call("GET /v1/account", ada.token)));
      readOnly("off");
    });
  });

  test("SQLite's files can't grow", async (t) => {
    const ledger = await Ledger.start("sqlite"), [node] = ledger.nodes;
    t.after(() => ledger.stop());
    await node.stop();
    // With that signal ignored, a write past the limit fails as one to a full disk does.
    await node.start(["/bin/sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh"]);
    const limit = (bytes) => execFileSync("prlimit", ["--pid", `${node.process.pid}`, `--fsize=${bytes}:`]);
    await outlast(ledger, () => limit(statSync(join(ledger.settings.DATA_DIR, "keyledger.db-wal")).size), () => limit("unlimited"));
  });

  test("a commit's answer is lost: it is not applied twice, and a spent code still gives its session", async (t) => {
    const { client, proxy, direct } = await behindProxy(t), ada = await client.active();
    const count = (type) => psql(direct, `SELECT count(*) FROM events WHERE event_type = '${type}'`);

    const answer = ada.passkeys[0].get(await client.options("signin"));
    proxy.loseAnswerTo = "customer.signed_in";
    is(503, await client.call("POST /v1/signin", null, answer));
    assert.equal(is(400, await client.call("POST /v1/signin", null, answer)).code, "invalid_ceremony");
    assert.equal(count("customer.signed_in"), "1");

    proxy.loseAnswerTo = "customer.backup_code.used";
    const { token } = is(200, await client.recover(ada.handle, ada.codes[0]));
    assert.deepEqual([proxy.loseAnswerTo, count("customer.backup_code.used")], [null, "1"]);
    is(201, await client.addPasskey(token, client.passkey()));
  });
});
