/** What the buttons on customers' pages do. The server decides what each page shows next. */

import { keepCodes, showCodes } from "./codes.js";
import * as keyledger from "./keyledger.js";
import { find, go, wire } from "./page.js";

const { KeyledgerError, request } = keyledger;
const onward = find("#page").dataset.onward ?? "/continue";

/** @type {{ except?: string, done: () => void } | undefined} */
let steppingUp;

/**
 * Asks for a fresh sign-in, in place.
 * @param {string} [except] The credential id of a passkey that won't do.
 * @returns {Promise<void>}
 */
function askForStepUp(except) {
  const dialog = /** @type {HTMLDialogElement} */ (find("#step-up"));
  find(".problem", dialog).textContent = "";
  dialog.showModal();
  return new Promise((resolve, reject) => {
    dialog.onclose = () => reject(new KeyledgerError("reauth_required", "Nothing was changed, since you did not confirm that it's you."));
    steppingUp = { except, done: () => (resolve(), dialog.close()) };
  });
}

/**
 * @template T
 * @param {() => Promise<T>} change
 * @param {string} [except]
 */
async function withStepUp(change, except) {
  try {
    return await change();
  } catch (error) {
    if (!(error instanceof KeyledgerError) || error.code !== "reauth_required") throw error;
    await askForStepUp(except);
    return change();
  }
}

/**
 * @param {Record<string, string>} fields
 * @param {boolean} lost
 */
async function revoke({ id, credential, current }, lost) {
  // Revoking this session's own passkey would end it, so another one signs in first.
  if (current) await askForStepUp(credential);
  await withStepUp(() => keyledger.revokePasskey({ id, credential_id: credential }, { lost }), credential);
}

/** @type {import("./page.js").Action} */
async function answerApproval({ id, answer, back }) {
  const answering = answer === "approve" ? withStepUp(() => keyledger.approve(id)) : keyledger.decline(id);
  // If it has ended meanwhile, the page says how.
  await answering.catch((error) => (error.code === "approval_ended" ? go() : Promise.reject(error)));
  return go(back);
}

/**
 * This page, with one more query parameter.
 * @param {string} name
 * @param {string} value
 */
function hereWith(name, value) {
  const query = new URL(onward, location.origin).searchParams;
  query.set(name, value);
  return `${location.pathname}?${query}`;
}

wire({
  "sign-up": ({ handle, ticket }) => keyledger.signUp({ handle, ticket }).then(() => go(onward)),
  "sign-out": async () => {
    await request("DELETE", "/v1/session").catch((error) => error.code === "unauthenticated" || Promise.reject(error));
    await go("/signin");
  },
  "step-up": () => keyledger.stepUp({ except: steppingUp?.except }).then(() => steppingUp?.done()),
  "sign-in-again": () => keyledger.stepUp().then(() => go(onward)),
  "answer": answerApproval,

  "add-passkey": ({ name }) => withStepUp(() => keyledger.addPasskey({ name })).then(() => go()),
  "rename-passkey": ({ id, name }) => request("PATCH", `/v1/passkeys/${id}`, { name }).then(() => go()),
  "remove-passkey": (fields) => revoke(fields, false).then(() => go()),
  "report-lost": (fields) => revoke(fields, true).then(() => go(hereWith("lost", fields.id))),

  "issue-codes": () => withStepUp(() => request("POST", "/v1/backup-codes", {})).then(({ codes }) => showCodes(codes)),
  "keep-codes": keepCodes,
  "confirm-codes": async ({ code, accept }) => {
    await request("POST", "/v1/backup-codes/confirm", { code, accept_no_recovery: Boolean(accept) });
    await go(location.pathname === "/recover" ? onward : undefined);
  },

  "recover": ({ handle, code }) => keyledger.recover({ handle, code }).then(() => go(onward)),
  "complete-recovery": () => keyledger.completeRecovery().then(() => go(hereWith("done", "yes"))),

  "end-session": ({ id }) => withStepUp(() => request("DELETE", `/v1/sessions/${id}`)).then(() => go()),
  "close-account": () => withStepUp(() => request("DELETE", "/v1/account")).then(() => go("/?closed=yes")),
});

for (const time of document.querySelectorAll("time")) {
  const timeStyle = "exact" in time.dataset ? "long" : "short";
  time.textContent = new Date(time.dateTime).toLocaleString(undefined, { dateStyle: "medium", timeStyle });
}
