// Debian's Apache and mod_auth_openidc as an OpenID Connect client, in Chromium.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { request } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { background, freePort, scratch, until } from "../harness/processes.js";
import { device, Person } from "./person.js";

const ledger = await Ledger.start("postgres"), port = await freePort(), app = `http://localhost:${port}`, folder = scratch();
const { client_id, client_secret } = await ledger.createClient(
  "Intranet", "--redirect-uri", `${app}/callback`, "--post-logout-redirect-uri", `${app}/`,
  "--backchannel-logout-uri", `${app}/callback?logout=backchannel`,
);
for (const file of ["httpd.conf", "index.html"]) {
  writeFileSync(join(folder, file), readFileSync(`examples/apache/${file}`, "utf8").replaceAll("8000", port));
}
const env = { ISSUER: ledger.origin, CLIENT_ID: client_id, CLIENT_SECRET: client_secret, PASSPHRASE: "for this test", RUN_DIR: folder };
// Apache signals its whole process group as it stops.
const options = { env, detached: true, lastSignal: "SIGTERM" };
const apache = background("/usr/sbin/apache2", ["-f", join(folder, "httpd.conf"), "-DFOREGROUND"], options);
after(() => Promise.all([apache.stop(), ledger.stop()]));
await until("Apache is up", () => request(port, "GET /"));

async function signUpOnTheWay(person, handle) {
  const devices = [device(), device()];
  await person.use(devices[0]);
  await person.open(app);
  await person.press("Create an account", "link");
  const codes = await person.signUpHere(handle, devices[1], "Spare");
  await person.sees(`Hello, ${handle}`);
  return { devices, codes };
}

function isSignedOutOfTheApp(person) {
  const asks = () => person.page.request.get(app, { maxRedirects: 0, headers: { accept: "text/html" } });
  return until("the app has ended its session", async () => (await asks()).status() === 302);
}

test("a newcomer signs up on the way to the app, and reporting the passkey lost signs its holder out of it", async (t) => {
  const [ada, finder] = [await Person.arrive(t, ledger.origin), await Person.arrive(t, ledger.origin)];
  const { devices } = await signUpOnTheWay(ada, "ada");
  await ada.use(devices[0]);
  await finder.signIn(devices[1], app);
  await finder.sees("Hello, ada");

  await ada.open("/account");
  await ada.sees("Intranet");
  await ada.inspect("account-with-apps");
  await ada.press("Add a passkey");
  await ada.addPasskey(device(), "Replacement", "Add the passkey");
  await ada.use(devices[0]);
  await ada.press("Report lost Spare");
  await ada.press("Report it lost");
  await isSignedOutOfTheApp(finder);
  await ada.open(app);
  await ada.sees("Hello, ada");

  await ada.use(device());
  await ada.press("Sign out", "link");
  await ada.tabTo("button", "Sign in with a passkey");
});

test("someone recovers on the way to the app, which signs the old devices out of it", async (t) => {
  const [before, bob] = [await Person.arrive(t, ledger.origin), await Person.arrive(t, ledger.origin)];
  const { codes } = await signUpOnTheWay(before, "bob");
  await bob.use(device());
  await bob.open(app);
  await bob.press(/backup code/, "link");
  await bob.recoverHere("bob", codes[0]);
  await bob.press("Finish the recovery");
  await bob.press("Keep my codes", "link");
  await bob.sees("Hello, bob");
  await isSignedOutOfTheApp(before);
});

test("an unlisted address gets a page that names the cause", async (t) => {
  const visitor = await Person.arrive(t, ledger.origin);
  assert.equal((await visitor.open(`/oidc/authorize?client_id=${client_id}&redirect_uri=${app}/other`)).status(), 400);
  await visitor.sees("redirect_uri is not one that this client has");
  await visitor.inspect("openid-error");
});
