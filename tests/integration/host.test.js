// Stock software around keyledger: nginx and Caddy with the example app, and a JWT library.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { createRemoteJWKSet, jwtVerify } from "jose";
import { is, request } from "../harness/client.js";
import { freePort, until } from "../harness/processes.js";
import { PROXIES, Shop } from "../harness/shop.js";

const metrics = await freePort();
const settings = { JWT_AUDIENCE: "shop", METRICS_LISTEN: `127.0.0.1:${metrics}`, LOG_FORMAT: "json", LOG_LEVEL: "debug" };
const shop = await Shop.start("sqlite", settings), { ledger, front, secret } = shop, { client, nodes: [node] } = ledger;
after(() => shop.stop());

const ada = await client.active("ada.lovelace@example.com"), pending = await client.pending();
const recovery = is(200, await client.recover(ada.handle, ada.codes[0]));

for (const file of Object.keys(PROXIES)) {
  test(`the example behind its ${file} admits a full session, and nobody else`, async (t) => {
    await shop.proxy(t, file);
    const visit = (token, method = "GET", accept = "text/html") => request(front, `${method} /cart?a=1&b=2`, {
      headers: { "host": `localhost:${front}`, accept, "cookie": `keyledger_session=${token}`, "keyledger-customer-id": pending.id },
    });

    const page = await until("the webhooks have arrived", () => visit(ada.token).then(({ text }) => text.includes("code") && text));
    assert.match(page, new RegExp(`Hello, customer ${ada.id}.*\n(<p>A passkey was added.*\n){2}<p>One of your backup codes was used.`));
    for (const method of ["POST", "DELETE", "OPTIONS", "GET"]) {
      is(200, await visit(ada.token, method));
      assert.equal(is(401, await visit("", method, method === "GET" ? "*/*" : "text/html")).code, "unauthenticated");
    }
    is(303, await request(front, `GET /?${"k=a%2Fb&".repeat(300)}`, { headers: { host: `localhost:${front}`, accept: "text/html" } }));
    for (const [token, sentTo] of [[pending.token, "/signup"], [recovery.token, "/recover"], ["", "/signin"]]) {
      const turnedAway = await visit(token);
      is(303, turnedAway);
      const { pathname, search } = new URL(turnedAway.headers.location);
      const onward = await client.call(`GET ${pathname}${search}`, token);
      assert.equal(onward.headers.location, `${sentTo}?return_to=${encodeURIComponent(`http://localhost:${front}/cart?a=1&b=2`)}`);
    }
  });
}

test("a stock library accepts the JWT, which opens nothing in keyledger", async () => {
  const { token } = is(200, await client.call("POST /v1/session/token", ada.token));
  const keys = createRemoteJWKSet(new URL(`http://127.0.0.1:${node.port}/.well-known/jwks.json`));
  const { payload } = await jwtVerify(token, keys, { issuer: ledger.origin, audience: "shop", algorithms: ["ES256"] });
  assert.deepEqual([payload.sub, payload.sid, payload.exp - payload.iat], [ada.id, `${ada.id}.1`, 300]);
  assert.ok(payload.auth_time <= payload.iat);

  for (const route of ["GET /v1/session", "GET /v1/account", "GET /v1/customers"]) is(401, await client.call(route, token));
  for (const lesser of [pending, recovery]) is(403, await client.call("POST /v1/session/token", lesser.token));
});

test("metrics are on their own listener, and a code attempt costs one hash whatever its outcome", async () => {
  const scrape = async () => (await request(metrics, "GET /metrics")).text;
  const hashes = async () => Number((await scrape()).match(/^keyledger_code_hashes_total (\d+)/m)[1]);
  const attempts = [[ada.handle, "wrong", 401], [ada.handle, ada.codes[0], 401], ["nobody", ada.codes[1], 401]];
  for (const [handle, code, status] of [...attempts, [pending.handle, "", 401], [ada.handle, ada.codes[1], 200]]) {
    const before = await hashes();
    is(status, await client.recover(handle, code));
    assert.equal(await hashes(), before + 1);
  }
  const names = "request_seconds ceremonies_total refusals_total conflicts_total hash_queue sequencer_lag_seconds webhook_lag_seconds";
  for (const name of names.split(" ")) assert.match(await scrape(), new RegExp(`^keyledger_${name}`, "m"));
  for (const unseen of ['refusals_total{kind="passkey",cause="possible_clone"}', 'logouts_total{result="abandoned"}']) {
    assert.ok((await scrape()).includes(`\nkeyledger_${unseen} 0\n`), unseen);
  }
  is(404, await client.call("GET /metrics"));
});

test("logs carry request ids, and no handle or secret", async () => {
  const reply = await client.call(`GET /v1/customers?q=${ada.handle}`, ada.token);
  await until("the request is logged", () => node.process.log.includes(reply.headers["x-request-id"]));
  const line = node.process.log.split("\n").find((text) => text.includes(reply.headers["x-request-id"]));
  assert.equal(JSON.parse(line).route, "/v1/customers");
  for (const text of ["lovelace", ada.token, ada.codes[0], secret, ada.passkeys[0].id]) assert.ok(!node.process.log.includes(text));
});
