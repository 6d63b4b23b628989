// Support finds everything, compliance replays it, and neither can change anything.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { is, request } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { device, Person } from "./person.js";

const ledger = await Ledger.start("sqlite", { PRODUCT_NAME: "Harbour Bank" }), { client } = ledger;
after(() => ledger.stop());

const ada = await client.active("ada@example.com"), audit = `/console/customers/${ada.id}/audit`;
await client.pending("adam<script>alert(1)</script>");
is(200, await client.signIn(ada.passkeys[0]));
const { token } = is(200, await client.recover(ada.handle, ada.codes[0]));
for (const name of ["New phone", "Security key"]) is(201, await client.addPasskey(token, client.passkey(), name));
const recovered = is(200, await client.call("POST /v1/recovery/complete", token, { bearer: true }));
is(201, await client.call("POST /v1/backup-codes", recovered.token));

async function join(t, role, name) {
  const person = await Person.arrive(t, ledger.origin), link = await ledger.cli("staff", "invite", "--role", role, "--name", name);
  await person.use(device());
  await person.open(link);
  await person.inspect("console-join");
  await person.press("Create my console passkey");
  await person.sees("Find a customer");
  return Object.assign(person, { link });
}

test("support finds an account, sees how it can be opened, and can change nothing", async (t) => {
  assert.match(ledger.nodes[0].process.log, /keyledger staff invite/);
  const desk = await join(t, "support", "Front desk");
  await desk.type("User name", "ADA", "searchbox");
  await desk.press("Search");
  await desk.page.waitForURL(/q=ADA/);
  await desk.sees("adam<script>alert(1)</script>");
  await desk.inspect("console-search");
  await desk.press("ada@example.com", "link");
  await desk.sees("Can get in with 2 passkeys or 10 backup codes");
  await desk.sees("Nobody can let them in");
  await desk.inspect("console-support");

  const shown = await desk.page.locator("main").innerHTML();
  assert.match(shown, /Completed the recovery.*Used a backup code/);
  assert.doesNotMatch(shown, /Signed in with|<form|<button|127\.0\.0\.1/);
  assert.ok(recovered.account.passkeys.every((passkey) => !shown.includes(passkey.credential_id)));
  await desk.press("Show routine events", "link");
  await desk.sees("Signed in with the passkey");
  for (const path of [audit, audit.replace("audit", "export")]) assert.equal((await desk.open(path)).status(), 403);

  await ledger.cli("staff", "revoke", "Front desk");
  await desk.open("/console");
  await desk.press("Sign in with a passkey");
  await desk.sees("That passkey can't open the console");
  await desk.inspect("console-signin");
});

test("compliance replays any moment, checks the history and exports it", async (t) => {
  const auditor = await join(t, "compliance", "Audit team");
  await auditor.press("Sign out");
  await auditor.sees("Staff sign-in");
  await auditor.open(audit);
  await auditor.press("Sign in with a passkey");
  await auditor.sees("The history verifies");
  await auditor.sees("The customer's own keys signed");
  await auditor.sees("Audit team (compliance) read the replay");
  await auditor.press("Used a backup code", "link");
  await auditor.sees("A recovery was open");
  await auditor.sees("9 unused backup codes");
  assert.equal(await auditor.page.locator(".lifelines .life").count(), 6);
  await auditor.inspect("console-compliance");

  await auditor.type("Date", "03/04/2026");
  await auditor.press("Replay");
  await auditor.sees("could be 3 April or 4 March");
  await auditor.type("Date", "2999-01-01");
  await auditor.press("Replay");
  await auditor.sees("10 unused backup codes");
  const [download] = await Promise.all([auditor.page.waitForEvent("download"), auditor.press("Download the export", "link")]);
  assert.match(await ledger.cli("verify", await download.path(), "--key", await ledger.cli("public-key")), new RegExp(ada.id));
});

test("an invitation works once, and customers and staff never open each other's doors", async (t) => {
  const desk = await join(t, "support", "Night desk"), [cookie] = await desk.page.context().cookies();
  await desk.open(desk.link);
  await desk.press("Create my console passkey");
  await desk.sees("invitation was used");
  await desk.open("/signin");
  await desk.press("Sign in with a passkey");
  await desk.sees("That passkey can't sign in");
  assert.equal((await desk.passkeysOnDevice()).length, 1);

  const call = (route, more) => request(ledger.nodes[0].port, route, more), bob = await client.pending();
  is(401, await call("GET /v1/account", { token: cookie.value.replace("klc_", "kls_") }));
  is(401, await call(`GET ${audit}`, { headers: { cookie: `${cookie.name}=${bob.token.replace("kls_", "klc_")}` } }));
  is(401, await call("POST /console/signin", { body: bob.passkeys[0].get(is(200, await call("POST /console/signin/options"))) }));
  assert.match((await call("GET /console")).headers["content-security-policy"], /default-src 'none'.*frame-ancestors 'none'/);
});
