// A customer lives through the whole policy.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { is } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { until } from "../harness/processes.js";
import { device, keychain, Person } from "./person.js";

const ledger = await Ledger.start("sqlite", { PRODUCT_NAME: "Harbour Bank" }), { client } = ledger;
after(() => ledger.stop());
const arrive = (t) => Person.arrive(t, ledger.origin);

test("a signup can stop, resume and get past the second passkey, and only then goes back to the app", async (t) => {
  const ada = await arrive(t), key = device(), back = `?return_to=${ledger.origin}/healthz?from=app`;
  await ada.use(key);
  await ada.open("/");
  await ada.inspect("welcome");
  await ada.open(`/signup${back}`);
  await ada.sees("Nobody can reset this account");
  await ada.inspect("signup");
  await ada.type("User name or email", "ada@example.com");
  await ada.press("Create my first passkey");
  await ada.press("Add a second passkey");
  await ada.sees("already holds a passkey for this account");
  await ada.inspect("second-passkey");
  await ada.use(device());
  await ada.press("Sign out");
  await ada.sees("No need to type");

  await ada.open(`/signin${back}`);
  await ada.inspect("signin");
  await ada.use(key);
  await ada.press("Sign in with a passkey");
  await ada.sees("It has to be kept somewhere else");
  await ada.addPasskey(keychain(), "Phone", "Add a second passkey");
  await ada.inspect("get-codes");
  await ada.press("Show my backup codes");
  await ada.sees("Save your backup codes");
  await ada.inspect("codes");

  const [download] = await Promise.all([ada.page.waitForEvent("download"), ada.press("Download")]);
  const sheet = readFileSync(await download.path(), "utf8"), codes = sheet.match(/(\w{4}-){3}\w{4}/g);
  assert.deepEqual([codes.length, sheet.includes("ada@example.com")], [10, true]);
  await ada.press("Copy");
  await ada.sees("Copied");
  assert.ok((await ada.page.evaluate(() => navigator.clipboard.readText())).includes(codes[9]));
  await ada.page.emulateMedia({ media: "print" });
  assert.doesNotMatch(await ada.page.locator("body").innerText(), /Download|Sign out/);
  await ada.page.emulateMedia({ media: "screen" });

  await ada.page.reload();
  await ada.inspect("confirm-codes");
  await ada.type("Type one code", "0000");
  await ada.press("I have saved these codes", "checkbox");
  await ada.press("Confirm and continue");
  await ada.sees("16 letters and digits, and this has 4");
  await ada.type("Type one code", codes[0]);
  await ada.press("Confirm and continue");
  await ada.sees("You're all set");
  await ada.inspect("all-set");
  await ada.press("Continue", "link");
  await ada.page.waitForURL("/healthz?from=app");
});

test("autofill signs in, is renewed before it expires, and copes with a toJSON that throws", async (t) => {
  const bob = await arrive(t);
  await bob.page.addInitScript(() => (PublicKeyCredential.prototype.toJSON = () => { throw new TypeError("Illegal invocation"); }));
  await bob.signUp("bob");
  await bob.page.context().clearCookies();
  await bob.open("/signin?return_to=https://elsewhere.example/");
  await bob.page.waitForURL("/account");

  await bob.cdp.send("WebAuthn.setAutomaticPresenceSimulation", { ...bob.authenticator, enabled: false });
  await bob.page.clock.install();
  const asked = () => bob.page.waitForResponse("/v1/signin/options");
  await Promise.all([asked(), bob.open("/signin")]);
  await sleep(200);
  await Promise.all([asked(), bob.page.clock.fastForward("04:01")]);
});

test("someone who has lost every device recovers with a code", async (t) => {
  const { handle, codes, passkeys } = await client.active("cleo@example.com"), cleo = await arrive(t), first = device();
  await cleo.open("/recover");
  await cleo.inspect("recover");
  await cleo.type("User name or email", handle.toUpperCase());
  await cleo.type("Backup code", codes[0].replaceAll("-", " "));
  await cleo.press("Use this code");
  await cleo.sees("Your code was accepted");
  await cleo.inspect("recover-passkey");
  await cleo.addPasskey(first, "New key", "Make a new passkey");
  await cleo.open("/account");
  await cleo.addPasskey(keychain(), "New phone", "Add a second passkey");
  await cleo.inspect("recover-finish");
  await cleo.press("Finish the recovery");
  await cleo.sees("You have 9 backup codes left");
  await cleo.inspect("recover-done");
  await cleo.press("Make new codes");
  await cleo.sees("Save your backup codes");
  await cleo.page.reload();
  await cleo.press("Show me new codes");
  await cleo.saveCodes();
  await cleo.sees("You have 10 backup codes left");
  is(401, await client.signIn(passkeys[0]));
});

test("the session that the last code bought offers no way to end it, until it has made a passkey", async (t) => {
  const { handle, codes } = await client.active(), last = await arrive(t);
  for (const code of codes.slice(1)) is(200, await client.recover(handle, code));
  await last.open("/recover");
  await last.type("User name or email", handle);
  await last.type("Backup code", codes[0]);
  await last.press("Use this code");
  await last.sees("That was your last code");
  assert.equal(await last.page.getByRole("button", { name: "Sign out" }).count(), 0);
  await last.addPasskey(device(), "New key", "Make a new passkey");
  await last.sees("Sign out");
});

test("no code is spent in a browser without passkeys, and each trouble says what to do", async (t) => {
  const { handle, codes, token } = await client.active(), dan = await arrive(t);
  await dan.open("/recover");
  await dan.page.evaluate(() => delete window.PublicKeyCredential);
  await dan.type("User name or email", handle);
  await dan.type("Backup code", codes[0]);
  await dan.press("Use this code");
  await dan.sees("This browser can't use passkeys");
  assert.equal(is(200, await client.call("GET /v1/account", token)).backup_codes.remaining, 10);

  await dan.use(device({ isUserVerified: false }));
  await dan.open("/signup");
  await dan.type("User name or email", "dan");
  await dan.press("Create my first passkey");
  await dan.sees("closed or timed out");
  await dan.use(device());
  await dan.page.route("/v1/signup", (route) => route.continue({ postData: { ...route.request().postDataJSON(), ceremony: "old" } }));
  await dan.press("Create my first passkey");
  await dan.sees("That took too long");
  await dan.open("/account?before=x");
  await dan.inspect("error");
});

test("an owner sees someone else's recovery first, and cancels it", async (t) => {
  const eve = await arrive(t), { codes } = await eve.signUp("eve@example.com");
  const { token } = is(200, await client.recover("eve@example.com", codes[0]));
  is(201, await client.addPasskey(token, client.passkey(), "Unknown laptop"));
  await eve.open(`/continue?return_to=${ledger.origin}/healthz`);
  await eve.sees("Someone is recovering this account");
  await eve.inspect("account-recovery");
  await eve.press("This wasn't me");
  await eve.saveCodes();
  await eve.sees("The open recovery was cancelled");
  await eve.inspect("account");
  is(401, await client.call("GET /v1/account", token));
  is(401, await client.recover("eve@example.com", codes[1]));
});

test("a step-up is asked for in place, and the change then goes on", async (t) => {
  const fay = await arrive(t);
  await fay.signUp("fay");
  // The binary's clock can't be moved, so its answer to an old session is played once. The step-up is real.
  await fay.page.route("/v1/backup-codes", (route) => route.fulfill({ status: 403, json: { code: "reauth_required" } }), { times: 1 });
  await fay.press("Make new codes");
  await fay.press("Make new codes");
  await fay.sees("Confirm that it's you");
  await fay.inspect("step-up");
  await fay.page.keyboard.press("Enter");
  await fay.saveCodes();
  await fay.sees("Signed in with the passkey “Phone”");
  await fay.sees("Made ten new backup codes");
});

test("passkeys are added, renamed, removed and reported lost, and markup stays text", async (t) => {
  const gus = await arrive(t), markup = "<img src=x onerror=alert(1)>", spare = device();
  const { devices: [, phone] } = await gus.signUp(`"><b>gus</b>`);
  await gus.press("Add a passkey");
  await gus.inspect("add-passkey");
  await gus.addPasskey(spare, "Spare", "Add the passkey");
  await gus.sees("The passkey was added");
  await gus.press("Rename Spare");
  await gus.type("Name", markup);
  await gus.press("Save");
  await gus.sees(`to “${markup}”`);
  await gus.sees(`"><b>gus</b>`);
  assert.equal(await gus.page.locator("main img, main b").count(), 0);

  await gus.press(`Remove ${markup}`);
  await gus.press("Remove it");
  await gus.sees("The passkey was removed");
  await until("the device has forgotten it", async () => (await gus.passkeysOnDevice()).length === 0);
  await gus.use(phone);
  assert.equal(await gus.page.getByRole("button", { name: "Remove" }).count(), 0);

  await gus.press("Report lost Passkey 1");
  await gus.sees("the passkey “Phone”, on");
  await gus.inspect("report-lost");
  await gus.press("Report it lost");
  await gus.sees("Confirm that it's you");
  await gus.page.keyboard.press("Enter");
  await gus.sees("Check what the lost passkey set up");
  await gus.sees("Your account is paused");
  await gus.inspect("account-restricted");

  await gus.press("Close my account");
  await gus.press("I have moved out everything", "checkbox");
  await gus.press("Close it for good");
  await gus.sees("Your account is closed");
});
