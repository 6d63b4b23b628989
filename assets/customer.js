/** What the buttons on customers' pages do. The server decides what each page shows next. */

import { confirmCodes, keepCodes, showCodes } from "./codes.js";
import * as keyledger from "./keyledger.js";
import { done, find, go, keep, own, showTimes, wire } from "./page.js";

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
    dialog.onclose = () => reject(new KeyledgerError("reauth_required"));
    steppingUp = { except, done: () => (resolve(), dialog.close()) };
  });
}

/**
 * @template T
 * @param {() => Promise<T>} change
 * @param {string} [except]
 */
async function withStepUp(change, except) {
  // Another tab may have signed in to another account, which this page must not change.
  if ((await request("GET", "/v1/account")).id !== find("#page").dataset.customer) await go();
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
 * This page, with no parameters but these and the way back to the app.
 * @param {Record<string, string>} [more]
 */
function here(more) {
  return `${location.pathname}?${new URLSearchParams({ ...Object.fromEntries(new URL(onward, location.origin).searchParams), ...more })}`;
}

/** A page that is only a stop on the way leads on, once its one thing is done. */
const next = () => (document.querySelector("[data-then-onward]") ? onward : undefined);

wire({
  "sign-up": ({ handle, ticket }) => keyledger.signUp({ handle, ticket }).then(() => done("passkey-added", onward)),
  "sign-out": async ({ back }) => {
    await request("DELETE", "/v1/session").catch((error) => error.code === "unauthenticated" || Promise.reject(error));
    return back ? go(back) : done("signed-out", own("/signin"));
  },
  "step-up": () => keyledger.stepUp({ except: steppingUp?.except }).then(() => steppingUp?.done()),
  "sign-in-again": () => keyledger.stepUp().then(() => go(onward)),
  "answer": answerApproval,

  "add-passkey": ({ name }) => withStepUp(() => keyledger.addPasskey({ name })).then(() => done("passkey-added", next())),
  "check-passkey": ({ credential }) => keyledger.stepUp({ only: credential }).then(() => done("passkey-works")),
  "rename-passkey": ({ id, name }) => request("PATCH", `/v1/passkeys/${id}`, { name }).then(() => done("passkey-renamed")),
  "remove-passkey": (fields) => revoke(fields, false).then(() => done("passkey-removed")),
  "report-lost": (fields) => revoke(fields, true).then(() => done("passkey-lost", here({ lost: fields.id }))),

  "issue-codes": () => withStepUp(() => request("POST", "/v1/backup-codes", {})).then(showCodes),
  "keep-codes": keepCodes,
  "confirm-codes": (fields) => confirmCodes(fields).then(() => done("codes-confirmed", next())),

  "recover": ({ handle, code }) => keyledger.recover({ handle, code }).then(() => go(onward)),
  "complete-recovery": () => keyledger.completeRecovery().then(() => go(here({ done: "yes" }))),

  "change-handle": (change) => withStepUp(() => keyledger.changeHandle(change)).then(() => done("name-changed", here())),
  "end-session": ({ id }) => withStepUp(() => request("DELETE", `/v1/sessions/${id}`)).then(() => done("session-ended")),
  "close-account": () => withStepUp(() => request("DELETE", "/v1/account")).then(() => done("closed", own("/"))),
});

showTimes();
// What was typed at sign-in, or in the app, need not be typed again.
const typed = keep("keyledger-typed") || (find("#page").dataset.hint ?? "");
document.querySelector("#page [name=handle][autocomplete=username]")?.setAttribute("value", typed);
