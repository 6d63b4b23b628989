// The pages as a company sets them up: its look, its languages and a path on its own host.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { is, request } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { background, freePort, scratch, until } from "../harness/processes.js";
import { PROXIES } from "../harness/shop.js";
import { device, keychain, Person } from "./person.js";

async function start(t, settings, ports) {
  const ledger = await Ledger.start("sqlite", { PRODUCT_NAME: "Harbour Bank", ...settings }, ports);
  t.after(() => ledger.stop());
  return ledger;
}

function file(name, content) {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

test("a company's look passes axe in light and dark, and a page with its assets stays under 100 kB", async (t) => {
  const logo = (ink) => file("logo.svg", `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 32" fill="${ink}">
    <path d="M2 22 16 2v20zm0 3h26l-5 6H7z"/><text x="36" y="24" font-family="serif" font-size="22">Harbour Bank</text></svg>`);
  const { origin } = await start(t, {
    LOGO: logo("#0b3c8c"), DARK_LOGO: logo("#fff"), COLOR: "#0b3c8c", BACKGROUND: "#eef3fb", LANGUAGES: "en,de,es,fr",
    STYLESHEET: file("own.css", "h1 { font-family: serif }"), HELP_URL: "https://example.com/help", TERMS_URL: "https://example.com/terms",
  });
  const ada = await Person.arrive(t, origin);
  await ada.open("/signin");
  await ada.inspect("brand-signin");
  await ada.signUp("ada@example.com");
  await ada.inspect("brand-account");
  const look = await ada.page.evaluate(() => [
    document.querySelector(".logo").naturalWidth > 0,
    getComputedStyle(document.querySelector("h1")).fontFamily,
    getComputedStyle(document.documentElement).getPropertyValue("--accent"),
  ]);
  assert.deepEqual(look, [true, "serif", "#0b3c8c"]);
  const sizes = await ada.page.evaluate(() => performance.getEntries().map((entry) => entry.decodedBodySize ?? 0));
  const bytes = sizes.reduce((sum, size) => sum + size);
  assert.ok(bytes > 30_000 && bytes < 100_000, `${bytes} bytes`);

  for (const [language, heading, sentence] of [
    ["Deutsch", "Ihr Konto", /Blatt 1, erstellt am \d\d\.\d\d\.\d{4}/],
    ["Español", "Tu cuenta", "Se empezó el registro"],
    ["Français", "Votre compte", "Il vous reste 10 codes de secours"],
  ]) {
    await ada.press(language, "link");
    await ada.sees(heading);
    await ada.sees(sentence);
    await ada.inspect(`account-${language}`);
  }
});

test("a pseudo-language, right to left, finds no text left in the code", async (t) => {
  // Every Latin letter of every message becomes a Hebrew one, and so do the product's name and all that is typed.
  const hebrew = (text) => text.replace(/[a-z]/gi, (letter) => String.fromCharCode(0x5d0 + (letter.toLowerCase().charCodeAt(0) - 97)));
  const messages = readFileSync("locales/en.ftl", "utf8").replace(/^([a-z-]+ = | +\*?\[\w+\] )(.*)$/gm, (_, head, text) =>
    head + text.replace(/\{[^}]*\}?|[^{]+/g, (part) => (part.startsWith("{") ? part : hebrew(part))));
  const settings = { LANGUAGES: "he", LANGUAGES_DIR: join(file("he.ftl", messages), ".."), PRODUCT_NAME: "נמל", RECOVERY_HOLD: "1s" };
  const ledger = await start(t, settings), ada = await Person.arrive(t, ledger.origin), { page } = ada;
  const press = (name, role) => ada.press(hebrew(name), role), type = (name, text) => ada.type(hebrew(name), text);

  /** Looks at hidden dialogs, templates and labels too. */
  async function reaches(text, picture) {
    await ada.sees(hebrew(text));
    const shown = await page.evaluate(() => {
      const labels = [...document.querySelectorAll("*")].flatMap((part) => ["aria-label", "placeholder", "alt", "title"]
        .map((name) => part.getAttribute(name) ?? ""));
      const templates = [...document.querySelectorAll("template")].map((template) => template.content.textContent);
      const body = document.body.cloneNode(true);
      body.querySelectorAll("noscript, .sheet li").forEach((part) => part.remove());
      return [document.title, body.textContent, ...labels, ...templates].join(" ");
    });
    assert.deepEqual(shown.replace(/http:\/\/localhost:\d+(\/recover)?|Chrome|Linux|Windows|GMT|UTC/g, "").match(/[a-z]+/gi), null, text);
    if (picture) await ada.inspect(`rtl-${picture}`);
  }
  async function addPasskey(next, button) {
    await ada.use(next);
    await Promise.all([page.waitForEvent("load"), press(button)]);
  }

  const pages = [["/", "Welcome"], ["/signin", "New here?"], ["/account?before=x", "That didn't work"], ["/signup", "Nobody can reset"]];
  await ada.use(device());
  for (const [path, text] of pages) await ada.open(path).then(() => reaches(text));
  await type("User name or email", "עדה");
  await press("Create my first passkey");
  await press("Add a second passkey");
  await reaches("already holds a passkey", "second-passkey");
  await addPasskey(keychain(), "Add a second passkey");
  await press("Show my backup codes");
  await reaches("Save your backup codes", "codes");
  const codes = await page.locator(".sheet li").allTextContents();
  await type("Type one code", "0000");
  await press("I have saved these codes", "checkbox");
  await press("Confirm and continue");
  await reaches("16 letters and digits");
  await type("Type one code", codes[0]);
  await press("Confirm and continue");
  await reaches("You're all set");

  const app = await ledger.token("app"), { customer_id } = await (await page.request.get("/v1/session")).json();
  await ada.open((await ledger.client.ask(app, customer_id, { reference: "1", title: "תשלום", fields: [] })).url);
  await reaches("A request for your approval");
  await press("Approve with a passkey");
  await reaches("You approved this");
  is(200, await ledger.client.recover("עדה", codes[1]));
  await ada.open("/account");
  await reaches("Someone is recovering this account", "account");
  await ada.open("/signout");
  await reaches("Stay signed in");
  await ada.use(device());
  await press("Sign out");
  await page.waitForURL(/signin|account/);

  await page.context().clearCookies();
  await ada.open("/recover");
  await reaches("No passkey and no code?");
  await type("User name or email", "עדה");
  await type("Backup code", codes[2]);
  await press("Use this code");
  await reaches("Your code was accepted");
  await addPasskey(device(), "Make a new passkey");
  await addPasskey(keychain(), "Add a second passkey");
  await until("the hold is over", () => page.reload().then(() => page.locator("[data-action=complete-recovery]").count()));
  await press("Finish the recovery");
  await reaches("Your account is back");
  assert.match(await ledger.cli("export", "--customer", customer_id, "--out", "-"), /"language":"he"/);
});

test("the whole journey works under a base path behind nginx, and asks for nothing outside it", async (t) => {
  const [front, own] = [await freePort(), await freePort()], origin = `http://localhost:${front}`;
  const ledger = await start(t, { ORIGIN: origin, BASE_PATH: "/auth", TRUSTED_PROXY: "127.0.0.1" }, [own]);
  const folder = join(file("nginx.conf", `daemon off; pid nginx.pid; events {} http {
    access_log off; ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path temp;`).join(" ")}
    server {
      listen 127.0.0.1:${front};
      location /auth/ { proxy_pass http://127.0.0.1:${own}; proxy_set_header X-Forwarded-For $remote_addr; }
      location = /shop { auth_request /auth/v1/session; error_page 401 403 = @refused; proxy_pass http://127.0.0.1:${own}/healthz; }
      location @refused { return 303 ${origin}/auth/continue?return_to=${origin}/shop; }
    } }`), "..");
  const nginx = background(...PROXIES["nginx.conf"](folder), { env: { PATH: process.env.PATH }, lastSignal: "SIGTERM" });
  t.after(() => nginx.stop());
  await until("nginx is up", () => request(front, "GET /auth/readyz"));

  const ada = await Person.arrive(t, `${origin}/auth`), outside = new Set();
  ada.page.on("request", (sent) => sent.url().startsWith(`${origin}/auth/`) || outside.add(new URL(sent.url()).pathname));
  const { codes } = await ada.signUp("ada");
  await ada.use(device());
  await ada.press("Sign out");
  await ada.sees("You are signed out");
  const devices = await ada.recover("ada", codes[0]);
  await ada.press("Finish the recovery");
  await ada.sees("Your account is back");
  await ada.page.context().clearCookies();
  await ada.signIn(devices[0], `${origin}/shop`);
  await ada.page.waitForURL(`${origin}/shop`);

  const { customer_id } = await (await ada.page.request.get("/auth/v1/session")).json();
  const asked = { token: await ledger.token("app"), body: { reference: "1", title: "Pay", fields: [] } };
  await ada.open(is(201, await request(front, `POST /auth/v1/customers/${customer_id}/approvals`, asked)).url);
  await ada.press("Approve with a passkey");
  await ada.sees("You approved this");

  await ada.use(device());
  await ada.open(await ledger.cli("staff", "invite", "--role", "compliance", "--name", "Compliance"));
  await ada.press("Create my console passkey");
  await ada.sees("Sign out");
  await ada.open(`/console/customers/${customer_id}`);
  await ada.sees("Completed the recovery");
  const paths = Object.fromEntries((await ada.page.context().cookies()).map(({ name, path }) => [name, path]));
  assert.deepEqual(paths, { keyledger_session: "/", keyledger_console: "/auth" });
  assert.deepEqual([...outside].filter((path) => path !== "/favicon.ico"), ["/shop"]);
});
