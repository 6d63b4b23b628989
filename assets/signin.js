/** The sign-in page: a button, and passkey autofill while nobody presses it. */

import { autofill, KeyledgerError, signIn } from "./keyledger.js";
import { find, go, keep, tell, wire } from "./page.js";

const form = find("[data-action=sign-in]"), another = find("#another");
const field = /** @type {HTMLInputElement} */ (find("input", form));

/** @type {AbortController | undefined} */
let offer;

/**
 * Goes on, unless the passkey was not for the account that was typed. What comes before the @ will do.
 * @param {import("./keyledger.js").Opened | null} opened
 */
async function arrive(opened) {
  if (!opened) return;
  const plain = (/** @type {string} */ text) => text.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const { handle } = opened.account, isMeant = ["", handle, handle.split("@")[0]].map(plain).includes(plain(field.value));
  if (isMeant) return go(find("a", another).getAttribute("href") ?? "");
  another.querySelector("strong bdi")?.replaceChildren(handle);
  another.hidden = false;
}

async function offerPasskeys() {
  if (offer) return;
  const mine = (offer = new AbortController());
  try {
    await arrive(await autofill(mine.signal));
  } catch (error) {
    if (!(error instanceof KeyledgerError && error.code === "cancelled")) tell(form, error);
  }
  if (offer === mine) offer = undefined;
}

wire({
  "sign-in": async () => {
    // A browser runs one ceremony at a time.
    offer?.abort();
    offer = undefined;
    await arrive(await signIn());
  },
});

// After a failure they are offered again on the next visit to the field, and not in a loop.
field.addEventListener("focus", offerPasskeys);
for (const link of document.querySelectorAll(".after a")) link.addEventListener("click", () => keep("keyledger-typed", field.value));
offerPasskeys();
