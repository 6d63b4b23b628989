// Ordinary slips, each of which must cost nothing.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { is } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { device, Person } from "./person.js";

const ledger = await Ledger.start("sqlite", { PRODUCT_NAME: "Harbour Bank" }), { client, origin } = ledger;
after(() => ledger.stop());
const arrive = (t) => Person.arrive(t, origin), theApp = `${origin}/healthz`;

async function renewCodes(person) {
  await person.press("Make new codes");
  await person.press("Make new codes");
  await person.sees("Save your backup codes");
  return person.page.locator(".sheet li").allTextContents();
}

test("leaving new codes warns first, and then leads straight to another sheet", async (t) => {
  const ada = await arrive(t);
  await ada.signUp("ada");
  const codes = await renewCodes(ada);
  ada.leaving.answer = "dismiss";
  await Promise.all([ada.page.waitForEvent("dialog"), ada.page.evaluate(() => void setTimeout(() => location.reload()))]);
  await ada.sees(codes[0]);
  ada.leaving.answer = "accept";
  await ada.page.reload();
  await ada.sees("Only these work: Sheet 2, made on");
  await ada.inspect("left-the-sheet");
  await ada.press("Show me new codes");
  await ada.saveCodes();
  await ada.sees("Your backup codes are confirmed");
  assert.equal(ada.leaving.asked, 2);
});

test("a sheet has its number and date, and says when it has been replaced", async (t) => {
  const bob = await arrive(t);
  await bob.signUp("bob");
  const codes = await renewCodes(bob);
  const [download] = await Promise.all([bob.page.waitForEvent("download"), bob.press("Download")]);
  assert.match(download.suggestedFilename(), /^localhost-backup-codes-2-\d{4}-\d\d-\d\d\.txt$/);
  assert.match(readFileSync(await download.path(), "utf8"), /Sheet 2, made on \w+ \d+, \d{4}/);

  const [{ value: token }] = await bob.page.context().cookies();
  is(201, await client.call("POST /v1/backup-codes", token));
  await bob.type("Type one code", codes[0]);
  await bob.press("I have saved these codes", "checkbox");
  await bob.press("Confirm and continue");
  await bob.sees("This sheet has been replaced by a newer one");
  await bob.inspect("sheet-replaced");
});

test("a tab that was left open prints today's name on a sheet, and changes no other account", async (t) => {
  const ann = await arrive(t), ben = await client.active("ben");
  await ann.signUp("typo");
  const [cookie] = await ann.page.context().cookies();
  is(200, await client.call("PATCH /v1/account", cookie.value, { handle: "ann" }));
  await renewCodes(ann);
  await ann.sees("User name or email: ann");
  await ann.saveCodes();

  await ann.page.context().addCookies([{ ...cookie, value: ben.token }]);
  await ann.press("Make new codes");
  await Promise.all([ann.page.waitForEvent("load"), ann.press("Make new codes")]);
  assert.equal(is(200, await client.call("GET /v1/account", ben.token)).backup_codes.batch, 1);
});

test("on the way back to the app a reminder can be put off, and is not repeated", async (t) => {
  const cleo = await arrive(t), { devices } = await cleo.signUp("cleo"), signIn = `/signin?return_to=${theApp}`;
  await renewCodes(cleo);
  await cleo.signIn(devices[0], signIn);
  await cleo.sees("Before you go on");
  await cleo.inspect("reminder");
  await cleo.press("Later", "link");
  await cleo.page.waitForURL(theApp);
  await cleo.signIn(devices[0], signIn);
  await cleo.page.waitForURL(theApp);

  await cleo.page.context().clearCookies();
  await cleo.signIn(devices[0], signIn);
  await cleo.press("Show me new codes");
  await cleo.saveCodes();
  await cleo.page.waitForURL(theApp);
});

test("signing out of a recovery before its first passkey warns that the code would be wasted", async (t) => {
  const { handle, codes } = await client.active(), dan = await arrive(t);
  await dan.use(device());
  await dan.open("/signin");
  await dan.type("User name or email", handle);
  await dan.press("Use a backup code", "link");
  await dan.type("Backup code", codes[0]);
  await dan.press("Use this code");
  await dan.sees("Your code was accepted");
  await dan.press("Sign out");
  await dan.sees("that code is wasted");
  await dan.inspect("sign-out-of-recovery");
  await dan.page.keyboard.press("Enter");
  await dan.open("/signout");
  await dan.sees("that code is wasted");
  await dan.press("Stay signed in", "link");
  await dan.addPasskey(device(), "New key", "Make a new passkey");
  await dan.use(device());
  await dan.press("Sign out");
  await dan.sees("You are signed out");
});

test("a spare can be checked, and no other passkey passes for it", async (t) => {
  const eve = await arrive(t), { devices: [key, phone] } = await eve.signUp("eve");
  await eve.sees(/Added .* and not used since/);
  await eve.use(key);
  await eve.press("Check Phone");
  await eve.press("Check this passkey");
  await eve.sees("closed or timed out");
  await eve.inspect("check-passkey");
  await eve.use(phone);
  await eve.press("Check this passkey");
  await eve.sees("That passkey works");
  await eve.sees(/Signed in with the passkey “Phone”/);
  await eve.sees(/Chrome on Linux · 127\.0\.0\.1/);
});

test("a typo in the user name is mended, and what is typed at sign-in is checked", async (t) => {
  const fay = await arrive(t), { devices } = await fay.signUp("fay@exmaple.com");
  await fay.press("Change user name or email");
  await fay.type("New user name or email", "eve");
  await fay.press("Save");
  await fay.sees("That user name or email is taken");
  await fay.inspect("change-name");
  await fay.type("New user name or email", "fay@example.com");
  await fay.press("Save");
  await fay.sees("Your user name or email was changed");
  await fay.sees("Your sheet of backup codes says fay@exmaple.com");

  await fay.use(device());
  await fay.open("/signin");
  await fay.type("User name or email", "work@example.com");
  await fay.use(devices[0]);
  await fay.press("Sign in with a passkey");
  await fay.sees("That passkey is for another account: fay@example.com");
  await fay.inspect("another-account");
});

test("the app's link asks before it signs out, and an ended session says why", async (t) => {
  const gus = await arrive(t), { devices } = await gus.signUp("gus");
  const status = async () => (await gus.page.request.get("/v1/session")).status();
  await gus.open(`/signout?return_to=${theApp}`);
  await gus.inspect("sign-out");
  assert.equal(await status(), 200);
  await gus.press("Sign out");
  await gus.page.waitForURL(theApp);
  assert.equal(await status(), 401);

  await gus.signIn(devices[0]);
  await gus.sees("Where you are signed in");
  const { customer_id } = await (await gus.page.request.get("/v1/session")).json();
  is(204, await client.call(`DELETE /v1/customers/${customer_id}/sessions`, await ledger.token("app")));
  await gus.use(device());
  await gus.press("Rename Phone");
  await gus.press("Save");
  await gus.sees("You were signed out on your devices, by the app");
  await gus.inspect("session-ended");
});

test("whatever keeps passkeys from working says what to do", async (t) => {
  for (const [name, host, options, advice] of [
    ["address", "127.0.0.1", {}, `Passkeys don't work at this address. Open ${origin} instead.`],
    ["insecure", "insecure.test", {}, `Passkeys need a secure connection. Open ${origin} instead.`],
    ["unsupported", "localhost", {}, "This browser can't use passkeys"],
    ["script", "localhost", { javaScriptEnabled: false }, "Passkeys need JavaScript"],
  ]) {
    const visitor = await Person.arrive(t, origin.replace("localhost", host), options);
    if (name === "unsupported") await visitor.page.addInitScript(() => delete window.PublicKeyCredential);
    for (const path of ["/signup", "/recover", "/signin"]) {
      await visitor.open(path);
      assert.ok((await visitor.page.locator("main").innerText()).includes(advice), `${name} at ${path}`);
    }
    if (name !== "script") await visitor.inspect(`obstacle-${name}`);
  }
});
