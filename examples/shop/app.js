/** A whole host app. The proxy tells it who the customer is, and keyledger tells it what happened. */

import http from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";
import { ACTIONS, begin, finish, withdrawalsHeldUntil } from "./payments.js";

const webhook = new Webhook(process.env.KEYLEDGER_WEBHOOK_SECRET ?? "");

/** @type {Record<string, string>} */
const NOTICES = {
  "customer.passkey.added": "A passkey was added to your account.",
  "customer.backup_code.used": "One of your backup codes was used.",
  "customer.recovery.held": "Your account is being recovered. If that is not you, sign in now and cancel it.",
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

/** @param {string[]} lines */
function page(lines) {
  const paragraphs = lines.map((line) => `<p>${line.replace(/[<&]/g, (symbol) => `&#${symbol.charCodeAt(0)};`)}</p>`);
  return `<!doctype html><html lang="en"><meta charset="utf-8"><title>The example shop</title>
${paragraphs.join("\n")}
<form method="post"><button formaction="/pay">Pay €24</button> <button formaction="/withdraw">Withdraw €100</button></form>`;
}

/**
 * Gives the lines of a page, or an address to go on to.
 * @param {http.IncomingMessage} request
 */
async function visit({ method, url, headers }) {
  // Only the proxy can reach this port, and it always sets this header itself.
  const customer = String(headers["keyledger-customer-id"]), { pathname, searchParams } = new URL(url ?? "", "http://shop");
  switch (`${method} ${pathname}`) {
    case "POST /pay":
      return begin(customer, ACTIONS.pay);
    case "POST /withdraw": {
      const until = await withdrawalsHeldUntil(headers.cookie ?? "");
      return until ? [`Your account was just recovered, so withdrawals wait until ${until}.`] : begin(customer, ACTIONS.withdraw);
    }
    case "GET /done":
      return [await finish(customer, searchParams.get("reference") ?? "")];
    default:
      return [`Hello, customer ${customer}.`, ...(notices.get(customer)?.values() ?? [])];
  }
}

const server = http.createServer(async (request, response) => {
  if (request.url === "/webhooks") {
    response.writeHead(await receive(request).then(() => 204, () => 400)).end();
    return;
  }
  const answer = await visit(request).catch((error) => {
    response.statusCode = 502;
    return [`That failed. ${error.message}`];
  });
  if (typeof answer === "string") response.writeHead(303, { location: answer }).end();
  else response.setHeader("content-type", "text/html").end(page(answer));
});

server.listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
