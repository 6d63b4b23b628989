/** Money moves only on an approval, and only once its receipt is checked. */

import { randomUUID } from "node:crypto";
import { checkReceipt } from "./receipt.js";

const KEYLEDGER = process.env.KEYLEDGER_URL ?? "http://127.0.0.1:8080";
const SHOP = process.env.SHOP_URL ?? "http://localhost:8000";
const AS_THE_APP = { authorization: `Bearer ${process.env.KEYLEDGER_TOKEN}` };
const DAY_MS = 24 * 60 * 60 * 1000;

/** @typedef {{ title: string, fields: { label: string, value: string }[] }} Action */

/** @type {Record<"pay" | "withdraw", Action>} */
export const ACTIONS = {
  pay: { title: "Pay for your order", fields: [{ label: "Amount", value: "€24.00" }, { label: "To", value: "The example shop" }] },
  withdraw: { title: "Withdraw your balance", fields: [{ label: "Amount", value: "€100.00" }, { label: "To", value: "Your bank" }] },
};

/**
 * By reference. A real app keeps these, and their receipts, in its database.
 * @type {Map<string, { customer: string, approval: string, action: Action }>}
 */
const orders = new Map();

/**
 * @param {string} path
 * @param {Record<string, string>} headers
 * @param {object} [body]
 */
async function call(path, headers, body) {
  const response = await fetch(KEYLEDGER + path, { headers, ...(body && { method: "POST", body: JSON.stringify(body) }) });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.detail);
  return answer;
}

/**
 * A thief with a backup code has new passkeys, and can approve anything. A day lets the owner notice.
 * @param {string} cookie The visitor's own.
 */
export async function withdrawalsHeldUntil(cookie) {
  const { recovered_at } = await call("/v1/session", { cookie });
  const until = new Date(Date.parse(recovered_at) + DAY_MS);
  return recovered_at && until > new Date() ? until : null;
}

/**
 * Gives the page to send the customer to.
 * @param {string} customer
 * @param {Action} action
 * @returns {Promise<string>}
 */
export async function begin(customer, action) {
  const reference = randomUUID(), return_to = `${SHOP}/done?reference=${reference}`;
  const { id, url } = await call(`/v1/customers/${customer}/approvals`, AS_THE_APP, { reference, ...action, return_to });
  orders.set(reference, { customer, approval: id, action });
  return url;
}

/**
 * Coming back from the page proves nothing, so this asks.
 * @param {string} customer
 * @param {string} reference
 */
export async function finish(customer, reference) {
  const order = orders.get(reference);
  if (order?.customer !== customer) return "There is no such order, or it is done already.";
  const { status, url, receipt } = await call(`/v1/customers/${customer}/approvals/${order.approval}`, AS_THE_APP);
  if (status !== "granted") return `No money has moved: the approval is ${status}.`;
  const expected = { customer_id: customer, approval_id: order.approval, reference, ...order.action };
  await checkReceipt(receipt, expected, [new URL(url).origin, SHOP]);
  // Only one of two visits at once gets to move the money.
  return orders.delete(reference) ? `Done: ${order.action.title}. Your passkey's signature was checked.` : "That is done already.";
}
