// A stock Standard Webhooks library as the receiver, through outages and restarts.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import { text } from "node:stream/consumers";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Webhook } from "standardwebhooks";
import { is, request } from "../harness/client.js";
import { Ledger, STORES } from "../harness/ledger.js";
import { freePort, until } from "../harness/processes.js";

async function setUp(t, store, settings, count) {
  const secrets = [1, 2].map(() => `whsec_${randomBytes(32).toString("base64")}`), receiver = { status: 204, tried: [], taken: [] };
  const server = http.createServer(async (incoming, response) => {
    // Either secret will do, so one can be replaced with no gap.
    const verifier = new Webhook(secrets[receiver.tried.length % 2]);
    const event = { ...verifier.verify(await text(incoming), incoming.headers), id: incoming.headers["webhook-id"] };
    receiver.tried.push(incoming.url);
    await receiver.delay?.();
    if (receiver.status === 204) receiver.taken.push(event);
    response.writeHead(receiver.status, { location: "/elsewhere", ...receiver.headers }).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}/hook`;
  const ledger = await Ledger.start(store, { WEBHOOK_URL: url, WEBHOOK_SECRET: secrets.join(" "), ...settings }, count);
  t.after(() => ledger.stop().then(() => server.close()));
  const distinct = () => [...new Map(receiver.taken.map((event) => [event.id, event])).values()];
  return { ledger, client: ledger.client, receiver, distinct };
}

describe("webhooks", { concurrency: true }, () => {
  for (const store of STORES) {
    test(`none is lost or reordered by an outage, a redirect and a kill, on ${store}`, async (t) => {
      const metrics = await freePort();
      const { ledger, client, receiver, distinct } = await setUp(t, store, { METRICS_LISTEN: `127.0.0.1:${metrics}` });
      const ada = await client.active("ada.lovelace");
      await until("the signup is delivered", () => receiver.taken.length === 6);

      receiver.status = 307;
      is(200, await client.signIn(ada.passkeys[0]));
      is(200, await client.recover(ada.handle, ada.codes[0]));
      await until("it is tried again", () => receiver.tried.length >= 8);
      const scraped = (await request(metrics, "GET /metrics")).text;
      assert.match(scraped, /^keyledger_webhook_failures_total [1-9]/m);
      assert.match(scraped, /^keyledger_webhook_lag_seconds [1-9]/m);
      is(201, await client.call("POST /v1/backup-codes", ada.token));

      await ledger.nodes[0].stop("SIGKILL");
      receiver.status = 204;
      await ledger.nodes[0].start();
      await until("the rest is delivered", () => distinct().length === 9);
      assert.deepEqual(distinct().map((event) => event.data.sequence), [1, 2, 3, 4, 5, 6, 8, 9, 10]);
      const used = distinct()[6];
      assert.deepEqual([used.type, used.data.customer_id], ["customer.backup_code.used", ada.id]);
      assert.doesNotMatch(JSON.stringify(receiver.taken), /lovelace|127\.0\.0\.1/);
      assert.deepEqual([...new Set(receiver.tried)], ["/hook"]);
    });
  }

  test("a receiver that is gone is reported loudly, and its Retry-After is honoured", async (t) => {
    const { ledger: { nodes: [node] }, client, receiver } = await setUp(t, "sqlite");
    Object.assign(receiver, { status: 410, headers: { "retry-after": "1" } });
    await client.pending();
    await until("it is tried a third time", () => node.process.log.match(/ERROR.*410 Gone.*retry_in=1$/gm).length >= 3);
    Object.assign(receiver, { status: 429, headers: { "retry-after": new Date(Date.now() + 1_000_000).toUTCString() } });
    await until("the date is read", () => /429.*retry_in=9\d\d$/m.test(node.process.log));
  });

  test("a slow receiver is waited for, by one node, and never through a proxy", async (t) => {
    const { ledger, client, receiver } = await setUp(t, "postgres", {}, 2), nowhere = `http://127.0.0.1:${await freePort()}`;
    await ledger.stop();
    for (const node of ledger.nodes) await node.start(["/usr/bin/env", `http_proxy=${nowhere}`, `ALL_PROXY=${nowhere}`]);
    receiver.delay = () => sleep(receiver.tried.length === 1 ? 17_000 : 0);
    await client.pending();
    await until("both are delivered", () => receiver.taken.length === 2);
    assert.deepEqual([receiver.tried.length, receiver.taken.map((event) => event.data.sequence)], [2, [1, 2]]);
  });

  test("several nodes send each event once, sign-ins too on request, and hand over when one stops", async (t) => {
    const { ledger, client, receiver, distinct } = await setUp(t, "postgres", { WEBHOOK_SIGN_INS: "on" }, 3);
    const ada = await client.pending();
    for (let n = 0; n < 10; n++) is(200, await client.signIn(ada.passkeys[0]));
    await until("they are delivered", () => receiver.taken.length >= 12);
    assert.equal(receiver.taken.length, distinct().length);

    for (const node of ledger.nodes) {
      assert.equal(await node.stop(), 0);
      await node.start();
      is(200, await client.signIn(ada.passkeys[0]));
    }
    await until("they are delivered", () => distinct().length === 15);
    assert.deepEqual(distinct().map((event) => event.data.sequence), Array.from({ length: 15 }, (_, n) => n + 1));
  });
});
