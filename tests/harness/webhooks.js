// A receiver that takes every webhook.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import { json } from "node:stream/consumers";

export async function receiveWebhooks() {
  const events = [], server = http.createServer(async (incoming, response) => {
    events.push(await json(incoming));
    response.writeHead(204).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const WEBHOOK_URL = `http://127.0.0.1:${server.address().port}/`, WEBHOOK_SECRET = `whsec_${randomBytes(32).toString("base64")}`;
  return { events, settings: { WEBHOOK_URL, WEBHOOK_SECRET }, close: () => server.close() };
}
