/** The sign-in page: a button, and passkey autofill while nobody presses it. */

import { autofill, KeyledgerError, signIn } from "./keyledger.js";
import { find, go, tell, wire } from "./page.js";

const onward = find("#page").dataset.onward;
const form = find("[data-action=sign-in]");

/** @type {AbortController | undefined} */
let offer;

async function offerPasskeys() {
  if (offer) return;
  const mine = (offer = new AbortController());
  try {
    if (await autofill(mine.signal)) await go(onward);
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
    await signIn();
    await go(onward);
  },
});

// After a failure they are offered again on the next visit to the field, and not in a loop.
find("input", form).addEventListener("focus", offerPasskeys);
offerPasskeys();
