// Slow clients, clients that hang up, floods and shutdowns.
import assert from "node:assert/strict";
import { once } from "node:events";
import net from "node:net";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { is } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { until } from "../harness/processes.js";

async function start(t) {
  const ledger = await Ledger.start("sqlite");
  t.after(() => ledger.stop());
  return { ledger, client: ledger.client, node: ledger.nodes[0] };
}

/** Sends these bytes, and collects whatever comes back until the server closes. */
async function raw(node, bytes) {
  const socket = net.connect(node.port, "127.0.0.1").on("error", () => {});
  let heard = "";
  socket.on("data", (chunk) => (heard += chunk));
  await new Promise((resolve) => socket.write(bytes, resolve));
  return { socket, heard: () => heard, closed: once(socket, "close").then(() => heard) };
}

const post = (path, body, more = "") => `POST ${path} HTTP/1.1\r\nhost: x\r\n${more}content-length: ${body.length}\r\n\r\n${body}`;

describe("overload", { concurrency: true }, () => {
  test("a client that never finishes its request is dropped", async (t) => {
    const { node } = await start(t);
    const [head, body] = [await raw(node, "GET /healthz HTTP/1.1\r\n"), await raw(node, post("/v1/recovery", "{}").slice(0, -1))];
    assert.match(await body.closed, /^HTTP\/1.1 400.*did not arrive/s);
    assert.doesNotMatch(await head.closed, /200/);
  });

  test("a refusal that needs no body still waits for it, and keeps the connection", async (t) => {
    const { node } = await start(t), { socket, closed } = await raw(node, post("/v1/passkeys", "{}").slice(0, -2));
    await sleep(200);
    socket.write("{}GET /healthz HTTP/1.1\r\nhost: x\r\nconnection: close\r\n\r\n");
    assert.match(await closed, /^HTTP\/1.1 401.*HTTP\/1.1 200/s);
  });

  test("a client that hangs up leaves its command whole or not begun", async (t) => {
    const { ledger, client, node } = await start(t);
    for (let n = 0; n < 40; n++) {
      const passkey = client.passkey(), handle = `gone ${n}`;
      const body = JSON.stringify(passkey.create(await client.options("signup", null, { handle })));
      const { socket } = await raw(node, post("/v1/signup", body));
      await sleep(n % 8);
      socket.destroy();
      const agrees = async () => {
        const [signIn, signUp] = [await client.signIn(passkey), await client.call("POST /v1/signup/options", null, { handle })];
        return (signIn.status === 200) === (signUp.status === 409);
      };
      await until("the passkey and the handle agree", agrees);
    }
    await ledger.cli("verify");
  });

  test("a flood of recovery attempts is shed, and customers go on", async (t) => {
    const { client } = await start(t), ada = await client.active();
    let waiting = 0;
    const flood = Array.from({ length: 400 }, () => (waiting++, client.recover(ada.handle, "wrong").finally(() => waiting--)));
    await Promise.any(flood);
    is(200, await client.signIn(ada.passkeys[0]));
    assert.ok(waiting > 0, "the sign-in waited for the flood");
    assert.deepEqual(new Set((await Promise.all(flood)).map((reply) => reply.status)), new Set([401, 503]));
    is(200, await client.recover(ada.handle, ada.codes[0]));
  });

  test("a shutdown answers the requests under way", async (t) => {
    const { client, node } = await start(t), ada = await client.pending();
    const head = post("/v1/backup-codes", "{}", `authorization: Bearer ${ada.token}\r\nexpect: 100-continue\r\n`).slice(0, -2);
    const { socket, heard, closed } = await raw(node, head);
    await until("the request is under way", () => heard().includes("100 Continue"));
    const exit = node.stop("SIGTERM");
    await until("it is stopping", () => node.process.log.includes("stopping"));
    socket.write("{}");
    assert.match(await closed, /HTTP\/1.1 201.*"codes"/s);
    assert.equal(await exit, 0);
  });
});
