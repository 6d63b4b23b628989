/** The sheet of backup codes: showing it, the three ways to keep it, and confirming that it was kept. */

import { KeyledgerError, request } from "./keyledger.js";
import { find, showTimes, words } from "./page.js";

/** @param {BeforeUnloadEvent} event */
function warnFirst(event) {
  event.preventDefault();
  // Older browsers need this too.
  event.returnValue = true;
}

let fileName = "";

/** @param {{ codes: string[], handle: string, batch: number, issued_at: string }} issued */
export function showCodes({ codes, handle, batch, issued_at }) {
  const sheet = find("#codes");
  find("ol", sheet).replaceChildren(...codes.map((code) => Object.assign(document.createElement("li"), { textContent: code })));
  // Nothing here may throw, since the old codes are void by now. A translation could lack any of these.
  sheet.querySelector("[data-handle]")?.replaceChildren(handle);
  sheet.querySelector("[data-batch]")?.replaceChildren(String(batch));
  find("[name=batch]", sheet).setAttribute("value", String(batch));
  sheet.querySelector("[data-issued]")?.setAttribute("datetime", issued_at);
  showTimes(sheet);
  const at = new Date(issued_at), day = new Date(at.getTime() - at.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
  fileName = `${location.hostname}-${words("sheet-file")}-${batch}-${day}.txt`;

  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  document.querySelectorAll("#page, header nav, footer").forEach((part) => part.setAttribute("hidden", ""));
  sheet.hidden = false;
  find("h1", sheet).focus();
  addEventListener("beforeunload", warnFirst);
}

/** @type {import("./page.js").Action} */
export async function keepCodes({ how }, form) {
  const lines = [...find(".sheet").querySelectorAll("p, li")].map((line) => line.textContent);
  const text = `${lines.join("\r\n")}\r\n`;
  if (how === "print") return print();
  if (how === "copy") {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      throw new KeyledgerError("clipboard");
    }
  } else {
    // Without the mark, older editors on Windows misread whatever is not ASCII.
    const href = URL.createObjectURL(new Blob(["\uFEFF", text], { type: "text/plain;charset=utf-8" }));
    Object.assign(document.createElement("a"), { href, download: fileName }).click();
  }
  find("[role=status]", form).textContent = words(how === "copy" ? "done-copied" : "done-downloaded") ?? "";
}

/** @param {Record<string, string>} fields */
export async function confirmCodes({ code, accept, language, batch }) {
  try {
    await request("POST", "/v1/backup-codes/confirm", { code, accept_no_recovery: Boolean(accept), language });
  } catch (error) {
    const isMismatch = error instanceof KeyledgerError && error.code === "code_mismatch";
    if (!isMismatch || (await request("GET", "/v1/account")).backup_codes.batch === Number(batch)) throw error;
    removeEventListener("beforeunload", warnFirst);
    throw new KeyledgerError("replaced", undefined, /** @type {HTMLTemplateElement} */ (find("#replaced")).content.textContent ?? "");
  }
  removeEventListener("beforeunload", warnFirst);
}
