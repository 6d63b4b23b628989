// Paying in the example shop, and recoveries under a hold.
import assert from "node:assert/strict";
import { after, describe, test } from "node:test";
import { is } from "../harness/client.js";
import { Ledger, STORES } from "../harness/ledger.js";
import { until } from "../harness/processes.js";
import { Shop } from "../harness/shop.js";
import { device, Person } from "./person.js";

/** Starts the node again, with its clock so far ahead. */
async function travel({ nodes: [node] }, hours) {
  await node.stop();
  await node.start(["env", `LD_PRELOAD=${process.env.TEST_FAKETIME}`, `FAKETIME=+${hours}h`, "DONT_FAKE_MONOTONIC=1"]);
}

for (const store of STORES) describe(store, () => {
  const started = [], settings = { PRODUCT_NAME: "Harbour Bank" };
  const stoppedAfter = (thing) => (started.push(thing), thing);
  after(() => Promise.all(started.map((thing) => thing.stop())));

  test("a customer pays with an approval, declines another, and can't withdraw just after a recovery", async (t) => {
    const shop = stoppedAfter(await Shop.start(store, settings)), ada = await Person.arrive(t, shop.ledger.origin);
    await shop.proxy(t, "nginx.conf");
    const { codes } = await ada.signUp("ada@example.com");
    await ada.open(shop.url);
    await ada.press("Pay €24");
    await ada.sees("€24.00");
    await ada.inspect("approve");
    const approval = ada.page.url();
    await ada.press("Approve with a passkey");
    await ada.sees("Done: Pay for your order");
    await ada.page.reload();
    await ada.sees("it is done already");
    await ada.open(approval);
    await ada.sees("You approved this");
    await ada.inspect("approved");

    await ada.open(shop.url);
    await ada.press("Withdraw €100");
    await ada.press("Decline");
    await ada.sees("the approval is declined");
    await ada.open(`/continue?max_age=0&return_to=${encodeURIComponent(shop.url)}`);
    await ada.sees("needs a fresh sign-in");
    await ada.inspect("sign-in-again");
    await ada.press("Sign in with a passkey");
    await ada.sees("Hello, customer");

    await ada.recover("ada@example.com", codes[0]);
    await ada.press("Finish the recovery");
    await ada.sees("Your account is back");
    await ada.open(shop.url);
    await ada.press("Withdraw €100");
    await ada.sees("withdrawals wait until");
  });

  test("the page shows an approval's words as text, after a sign-in, and says when it has ended", async (t) => {
    const ledger = stoppedAfter(await Ledger.start(store, settings)), bob = await Person.arrive(t, ledger.origin);
    const { devices } = await bob.signUp("bob"), app = await ledger.token("app");
    const [{ id }] = is(200, await ledger.client.call("GET /v1/customers?q=bob", app)).customers;
    const fields = [["<img src=x>", "  two  spaces"], ["إلى", "مخبز 12"], ["IBAN", "DE89".repeat(40)]];
    const asked = { reference: "<b>1</b>", title: "<i>Pay</i> &amp; go", fields: fields.map(([label, value]) => ({ label, value })) };
    const { url } = await ledger.client.ask(app, id, asked);
    await bob.use(device());
    await bob.press("Sign out");
    await bob.sees("No need to type");
    await bob.signIn(devices[0], url);
    await bob.sees("A request for your approval");
    assert.deepEqual(await bob.page.locator(".signed bdi").allInnerTexts(), [asked.title, ...fields.flat(), asked.reference]);
    await bob.inspect("approve-odd");
    await travel(ledger, 0.1);
    await bob.press("Approve with a passkey");
    await bob.sees("This request has expired");
    await bob.inspect("approval-expired");
  });

  test("a thief's recovery is held, and the owner hears of it and cancels it", async (t) => {
    const shop = stoppedAfter(await Shop.start(store, { ...settings, RECOVERY_HOLD: "24h" })), { origin } = shop.ledger;
    await shop.proxy(t, "nginx.conf");
    const [eve, thief] = [await Person.arrive(t, origin), await Person.arrive(t, origin)];
    const { devices, codes } = await eve.signUp("eve@example.com");
    await thief.recover("eve@example.com", codes[0]);
    await thief.sees("Come back in 23 hours and 59 minutes");
    await until("the shop tells her", () => eve.open(shop.url).then(async (page) => (await page.text()).includes("being recovered")));

    await eve.page.context().clearCookies();
    await eve.signIn(devices[0], shop.url);
    await eve.sees(/You have 23 hours and 5\d minutes left/);
    await eve.inspect("account-held");
    await eve.press("This wasn't me");
    await eve.saveCodes();
    await eve.sees("The open recovery was cancelled");
    await thief.press("Check again", "link");
    await thief.sees("A recovery takes 24 hours");
    await thief.inspect("recover-with-hold");
  });

  test("an owner's recovery is finished the next day, in a new browser", async (t) => {
    const ledger = stoppedAfter(await Ledger.start(store, { ...settings, RECOVERY_HOLD: "24h" }));
    const { handle, codes, token } = await ledger.client.active();
    const today = await Person.arrive(t, ledger.origin, { timezoneId: "Asia/Tokyo" });
    const devices = await today.recover(handle, codes[0]);
    await today.sees("You can close this browser");
    const { completes_at } = is(200, await ledger.client.call("GET /v1/account", token)).recovery;
    const inTokyo = new Date(completes_at).toLocaleTimeString("en-US", { timeZone: "Asia/Tokyo" }).split(/\s/)[0];
    await today.sees(new RegExp(`${inTokyo}\\s.M GMT\\+9`));
    await today.inspect("recovery-held");
    await today.use(devices[0]);

    await travel(ledger, 25);
    const tomorrow = await Person.arrive(t, ledger.origin);
    await tomorrow.signIn(devices[1]);
    await tomorrow.press("Finish the recovery");
    await tomorrow.sees("You have 9 backup codes left");
    await ledger.cli("verify");
  });
});
