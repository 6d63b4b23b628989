/** A whole host app. The proxy tells it who the customer is, and keyledger tells it what happened. */

import http from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";

const webhook = new Webhook(process.env.KEYLEDGER_WEBHOOK_SECRET ?? "");

/** @type {Record<string, string>} */
const NOTICES = {
  "customer.passkey.added": "A passkey was added to your account.",
  "customer.backup_code.used": "One of your backup codes was used.",
  "customer.backup_codes.regenerated": "New backup codes were made.",
};

/**
 * By customer, then by webhook id, since an event may arrive twice. A real app stores these before
 * it answers, and sends each by email.
 * @type {Map<string, Map<string, string>>}
 */
const notices = new Map();

/** @param {http.IncomingMessage} request */
async function receive(request) {
  const headers = /** @type {Record<string, string>} */ (request.headers);
  const event = /** @type {{ type: string, data: { customer_id: string } }} */ (webhook.verify(await text(request), headers));
  if (!(event.type in NOTICES)) return;
  const own = notices.get(event.data.customer_id) ?? new Map();
  notices.set(event.data.customer_id, own.set(headers["webhook-id"], NOTICES[event.type]));
}

const server = http.createServer(async (request, response) => {
  if (request.url === "/webhooks") {
    response.writeHead(await receive(request).then(() => 204, () => 400)).end();
    return;
  }
  // Only the proxy can reach this port, and it always sets this header itself.
  const customer = String(request.headers["keyledger-customer-id"]);
  const lines = [`Hello, customer ${customer}.`, ...(notices.get(customer)?.values() ?? [])];
  response.writeHead(200, { "content-type": "text/plain; charset=utf-8" }).end(`${lines.join("\n")}\n`);
});

server.listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
