/** The sheet of backup codes: showing it, and the three ways to keep it. */

import { KeyledgerError } from "./keyledger.js";
import { find } from "./page.js";

/** @param {string[]} codes */
export function showCodes(codes) {
  const sheet = find("#codes");
  find("ol", sheet).replaceChildren(...codes.map((code) => Object.assign(document.createElement("li"), { textContent: code })));
  find("[data-address]", sheet).textContent = `${location.origin}/recover`;
  document.querySelectorAll("dialog").forEach((dialog) => dialog.close());
  find("#page").hidden = true;
  sheet.hidden = false;
  find("h1", sheet).focus();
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
      throw new KeyledgerError("clipboard", "The browser would not copy them. Download or print them instead.");
    }
  } else {
    const href = URL.createObjectURL(new Blob([text], { type: "text/plain;charset=utf-8" }));
    Object.assign(document.createElement("a"), { href, download: `${location.hostname}-backup-codes.txt` }).click();
  }
  find("[role=status]", form).textContent = how === "copy" ? "Copied" : "Downloaded";
}
