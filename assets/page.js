/** What every page's script needs: forms that run actions, and dialogs. */

import { KeyledgerError } from "./keyledger.js";

/** @typedef {(fields: Record<string, string>, form: HTMLFormElement) => Promise<unknown>} Action */

/**
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {HTMLElement}
 */
export function find(selector, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new Error(`The page has no ${selector}`);
  return found;
}

/**
 * @param {HTMLElement} form
 * @param {unknown} error
 */
export function tell(form, error) {
  const known = error instanceof KeyledgerError;
  find(".problem", form).textContent = known ? error.message : "Something went wrong. Reload the page, and try again.";
  if (!known) console.error(error);
}

/**
 * Leaves the page. It never resolves, so the form that called it stays busy.
 * @param {string} [address] By default, the same page afresh.
 * @returns {Promise<never>}
 */
export function go(address) {
  if (address) location.assign(address);
  else location.reload();
  return new Promise(() => {});
}

/**
 * Carries out each `form[data-action]`, once at a time, and opens and closes dialogs.
 * @param {Record<string, Action>} actions
 */
export function wire(actions) {
  const signedIn = document.querySelector("#step-up") !== null;
  document.addEventListener("submit", async (event) => {
    const form = /** @type {HTMLFormElement} */ (event.target);
    const action = actions[form.dataset.action ?? ""];
    if (!action) return;
    event.preventDefault();
    // Marked and not disabled, which would throw the keyboard's focus away.
    if (form.getAttribute("aria-busy")) return;
    form.setAttribute("aria-busy", "true");
    find(".problem", form).textContent = "";
    const fields = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form)));
    if (event.submitter instanceof HTMLButtonElement) fields[event.submitter.name] = event.submitter.value;
    // A page whose session has ended leads to signing in when it is loaded again.
    await action(fields, form).catch((error) => (error?.code === "unauthenticated" && signedIn ? go() : tell(form, error)));
    form.removeAttribute("aria-busy");
  });

  document.addEventListener("click", (event) => {
    const button = /** @type {Element} */ (event.target).closest("button");
    if (button?.dataset.open) /** @type {HTMLDialogElement} */ (find(`#${button.dataset.open}`)).showModal();
    if (button?.hasAttribute("data-close")) button.closest("dialog")?.close();
  });

  // The back button must not bring back a page that shows codes, or a session that has ended.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
}
