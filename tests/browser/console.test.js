// Support finds everything, compliance replays it, and neither can change anything.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { is, request } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { device, Person } from "./person.js";

const ledger = await Ledger.start("sqlite", { PRODUCT_NAME: "Harbour Bank" }), { client } = ledger;
after(() => ledger.stop());

const ada = await client.active("ada@example.com"), audit = `/console/customers/${ada.id}/audit`;
await client.pending("adam<script>alert(1)</script>");
// Someone else once had the name that Zoë has now.
const gone = await client.pending("Zoë.Lovelace@example.com"), zoe = await client.active("zl1815");
is(204, await client.call("DELETE /v1/account", gone.token));
is(200, await client.call("PATCH /v1/account", zoe.token, { handle: gone.handle }));
is(200, await client.recover(gone.handle, zoe.codes[0]));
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
  await desk.sees("This account was recently recovered");
  await desk.sees("The history is signed by the customer's own keys, from the signup on");
  assert.equal(await desk.page.locator(".notice.good:not([hidden])").count(), 0);
  await desk.inspect("console-support");

  const shown = await desk.page.locator("main").innerHTML();
  assert.match(shown, /Completed the recovery.*Used a backup code/);
  assert.doesNotMatch(shown, /Signed in with|<form|<button|127\.0\.0\.1/);
  assert.ok(recovered.account.passkeys.every((passkey) => !shown.includes(passkey.credential_id)));
  await desk.press("1 routine event", "link");
  await desk.sees("Signed in with the passkey");
  await desk.press("Codes and recovery", "link");
  await desk.page.waitForURL(/kind=recovery/);
  assert.equal(await desk.page.locator(".timeline li").count(), 5);
  for (const path of [audit, audit.replace("audit", "export"), "/console/activity", "/console/activity?format=csv", "/console/operators"]) {
    assert.equal((await desk.open(path)).status(), 403);
  }

  await ledger.cli("staff", "revoke", "Front desk");
  await desk.open("/console");
  await desk.press("Sign in with a passkey");
  await desk.sees("That passkey can't open the console");
  await desk.inspect("console-signin");
});

test("support goes from a count to its list, and finds a caller by what they can say", async (t) => {
  const desk = await join(t, "support", "Back desk");
  assert.doesNotMatch(await desk.page.locator("body").innerText(), /Day by day|The log|Operators/);
  await desk.inspect("console-overview-support");
  await desk.press("1 In recovery now", "link");
  await desk.sees(zoe.id);
  await desk.inspect("console-list");

  const start = zoe.id.slice(0, 11).replace("-", " ").toUpperCase();
  for (const [said, found] of [["zoe dot love", [gone, zoe]], ["VELACE", [gone, zoe]], ["zl1815", [zoe]], [start, [zoe]], ["%", []]]) {
    await desk.open(`/console?q=${encodeURIComponent(said)}`);
    assert.deepEqual((await desk.page.locator(".rows code").allInnerTexts()).sort(), found.map(({ id }) => id).sort(), said);
  }
  await desk.open(`/console/customers/${zoe.id}`);
  await desk.sees(`The closed account ${gone.id}`);
  await desk.sees("Earlier names: “zl1815”");
  await desk.inspect("console-namesake");
});

test("compliance sees the trends, a period's activity and what operators did", async (t) => {
  await ledger.cli("replay", ada.id, "--operator", "<b>night shift</b>");
  const officer = await join(t, "compliance", "Fraud team"), today = new Date().toISOString().slice(0, 10);
  await officer.sees("Sealing is up to date");
  assert.deepEqual((await officer.page.locator(".plot").allInnerTexts()).map((text) => text.match(/(\d+) in 90/)[1]), ["4", "2", "1", "0"]);
  await officer.inspect("console-overview");
  await officer.press("Recoveries begun", "link");
  await officer.page.getByLabel("To", { exact: true }).fill(today);
  await Promise.all([officer.page.waitForURL(new RegExp(`to=${today}`)), officer.press("Show")]);
  assert.equal(await officer.page.locator("tbody tr").count(), 2);
  const [download] = await Promise.all([officer.page.waitForEvent("download"), officer.press("Download all of it", "link")]);
  assert.match(readFileSync(await download.path(), "utf8"), /Zoë\.Lovelace@example\.com,8,customer\.backup_code\.used/);
  await officer.press("Activity", "link");
  await officer.sees("adam<script>");
  await officer.inspect("console-activity");
  assert.match(await (await officer.open("/console/activity?from=03/04/2026")).text(), /from: 03\/04\/2026 could be 3 April/);

  await officer.open(`/console/customers/${ada.id}`);
  await officer.sees("127.0.0.1");
  await officer.inspect("console-timeline");
  await officer.press("The account then", "link");
  await officer.sees("<b>night shift</b> (operator) ran replay");
  await officer.press("Operators", "link");
  await officer.sees("Fraud team (compliance) read the activity");
  assert.match(await officer.page.locator("tbody").innerText(), /staff invite\s+Fraud team\n.*<b>night shift<\/b>\s+replay/);
  await officer.inspect("console-operators");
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

  await auditor.open(`${audit}?at=03/04/2026`);
  await auditor.sees("could be 3 April or 4 March");
  await auditor.page.getByLabel("Date").fill("2999-01-01");
  await auditor.page.getByLabel("Time in UTC").fill("12:00");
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
