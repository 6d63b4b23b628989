/** What every page's script needs: its words, forms that run actions, and dialogs. */

import { isSupported, KeyledgerError, SERVER } from "./keyledger.js";

/** @typedef {(fields: Record<string, string>, form: HTMLFormElement) => Promise<unknown>} Action */

/** The browser's troubles that have no message under their own code's name. */
const MESSAGES = { reauth_required: "unconfirmed", min_passkeys: "few-passkeys" };
const DONE = "keyledger-done";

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
 * A message in the page's language.
 * @param {string} id
 */
export function words(id) {
  return /** @type {HTMLTemplateElement} */ (find("#words")).content.getElementById(id)?.textContent ?? undefined;
}

/**
 * @param {HTMLElement} form
 * @param {unknown} error
 */
export function tell(form, error) {
  let text;
  const obstacle = document.querySelector("#obstacles > :not([hidden])");
  if (obstacle) text = obstacle.textContent;
  else if (error instanceof KeyledgerError) {
    const id = /** @type {Record<string, string>} */ (MESSAGES)[error.code] ?? error.code.replaceAll("_", "-");
    // Staff are told the developer's words. Customers' pages have a #page.
    text = error.translated ?? words(`error-${id}`) ?? (document.querySelector("#page") ? undefined : error.message);
  }
  if (!text) console.error(error);
  find(".problem", form).textContent = text ?? words("error-unknown") ?? "";
}

/**
 * Leaves the page. It never resolves, so the form that called it stays busy.
 * @param {string} [address] By default, the same page afresh.
 * @returns {Promise<never>}
 */
export function go(address) {
  if (address) location.assign(address);
  else location.replace(location.pathname + location.search);
  return new Promise(() => {});
}

/**
 * Leaves the page, and has the next one say what worked.
 * @param {string} id A message's, less its `done-`.
 * @param {string} [address]
 */
export function done(id, address) {
  keep(DONE, `${Date.now()} done-${id}`);
  return go(address);
}

/**
 * One of keyledger's own addresses.
 * @param {string} path
 */
export const own = (path) => SERVER + path;

/**
 * Hands text to the next page in this tab, and gives what was there. Some browsers have no storage to give.
 * @param {string} name
 * @param {string} [text]
 */
export function keep(name, text = "") {
  try {
    const earlier = sessionStorage.getItem(name) ?? "";
    sessionStorage.setItem(name, text);
    return earlier;
  } catch {
    return "";
  }
}

/** @param {ParentNode} [within] */
export function showTimes(within = document) {
  // The browser may know a region, such as en-GB, that the page's language does not name.
  const { lang } = document.documentElement, locale = navigator.languages.find((tag) => tag.startsWith(`${lang}-`)) ?? lang;
  for (const time of within.querySelectorAll("time")) {
    const timeStyle = "exact" in time.dataset ? "long" : "short";
    if (time.dateTime) time.textContent = new Date(time.dateTime).toLocaleString(locale, { dateStyle: "medium", timeStyle });
  }
}

function showObstacle() {
  const isListed = find("#obstacles").dataset.origins?.split(" ").includes(location.origin);
  const obstacle = !isSecureContext ? "#insecure" : !isListed ? "#elsewhere" : !isSupported() && "#unsupported";
  if (obstacle) find(obstacle).hidden = false;
}

function showDone() {
  // If the way led through the host app, it is old news by now.
  const [at, id] = keep(DONE).split(" "), text = Date.now() - Number(at) < 10_000 && words(id);
  if (text) Object.assign(find("#done"), { textContent: text, hidden: false }).focus();
}

/**
 * Carries out each `form[data-action]`, once at a time, and opens and closes dialogs.
 * @param {Record<string, Action>} actions
 */
export function wire(actions) {
  document.addEventListener("submit", async (event) => {
    const form = /** @type {HTMLFormElement} */ (event.target);
    const action = actions[form.dataset.action ?? ""];
    if (!action) return;
    event.preventDefault();
    // Marked and not disabled, which would throw the keyboard's focus away.
    if (form.getAttribute("aria-busy")) return;
    form.setAttribute("aria-busy", "true");
    find(".problem", form).textContent = "";
    find("#done").hidden = true;
    const fields = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form)));
    if (event.submitter instanceof HTMLButtonElement) fields[event.submitter.name] = event.submitter.value;
    // A page whose session has ended leads to signing in when it is loaded again, but that would take new codes away.
    const mayLeave = () => document.querySelector("#codes[hidden]") !== null;
    await action(fields, form).catch((error) => (error?.code === "unauthenticated" && mayLeave() ? go() : tell(form, error)));
    form.removeAttribute("aria-busy");
  });

  document.addEventListener("click", (event) => {
    const button = /** @type {Element} */ (event.target).closest("button");
    if (button?.dataset.open) {
      const dialog = /** @type {HTMLDialogElement} */ (find(`#${button.dataset.open}`));
      dialog.showModal();
      // Enter, pressed twice, must not do what can't be undone.
      if (document.activeElement?.matches(".danger")) find("[data-close]", dialog).focus();
    }
    if (button?.hasAttribute("data-close")) button.closest("dialog")?.close();
  });

  // The back button must not bring back a page that shows codes, or a session that has ended.
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  showObstacle();
  showDone();
}
