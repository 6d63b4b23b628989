// Someone at a real Chromium, with virtual authenticators, who uses the keyboard alone.
import assert from "node:assert/strict";
import { after } from "node:test";
import axe from "axe-core";
import { chromium } from "playwright-core";

// A name for this machine that browsers don't count as secure.
const args = ["--host-resolver-rules=MAP insecure.test 127.0.0.1", "--no-proxy-server"];
const browser = await chromium.launch({ executablePath: process.env.TEST_CHROMIUM ?? "/usr/bin/chromium", args });
after(() => browser.close());

/** A device's passkeys outlive its being plugged in. */
export const device = (options) => ({ credentials: [], options: { transport: "usb", ...options } });
export const keychain = () => device({ transport: "internal", defaultBackupEligibility: true, defaultBackupState: true });

export class Person {
  faults = [];
  /** How often the browser asked whether to leave a page, and what to answer. */
  leaving = { asked: 0, answer: "accept" };

  /** `origin` may have a base path. */
  static async arrive(t, origin, options) {
    const person = Object.assign(new Person(), { base: new URL(origin).pathname.replace(/\/$/, "") });
    const context = await browser.newContext({ baseURL: origin, permissions: ["clipboard-read", "clipboard-write"], ...options });
    person.page = await context.newPage();
    person.cdp = await context.newCDPSession(person.page);
    await person.cdp.send("WebAuthn.enable");
    person.page.on("dialog", (dialog) => (person.leaving.asked++, dialog[person.leaving.answer]()));
    person.page.on("pageerror", (error) => person.faults.push(error.message));
    person.page.on("console", (line) => /Content.Security.Policy/.test(line.text()) && person.faults.push(line.text()));
    person.page.on("request", (sent) => new URL(sent.url()).hostname === new URL(origin).hostname || person.faults.push(sent.url()));
    t.after(async () => {
      await context.close();
      assert.deepEqual(person.faults, []);
    });
    return person;
  }

  /** Puts the last device away, and takes up this one. */
  async use(next) {
    if (this.held) {
      this.held.credentials = await this.passkeysOnDevice();
      await this.cdp.send("WebAuthn.removeVirtualAuthenticator", this.authenticator);
    }
    const options = { protocol: "ctap2", hasResidentKey: true, hasUserVerification: true, isUserVerified: true, ...next.options };
    [this.held, this.authenticator] = [next, await this.cdp.send("WebAuthn.addVirtualAuthenticator", { options })];
    for (const credential of next.credentials) await this.cdp.send("WebAuthn.addCredential", { ...this.authenticator, credential });
  }

  async passkeysOnDevice() {
    return (await this.cdp.send("WebAuthn.getCredentials", this.authenticator)).credentials;
  }

  open(path) {
    return this.page.goto(path.startsWith("/") ? this.base + path : path);
  }

  async sees(text) {
    await this.page.getByText(text).filter({ visible: true }).first().waitFor();
    await this.page.waitForLoadState();
  }

  async tabTo(role, name) {
    const within = (await this.page.locator("dialog[open]").count()) ? this.page.locator("dialog[open]") : this.page;
    const target = within.getByRole(role, { name });
    await target.first().waitFor();
    await this.page.waitForLoadState();
    for (let presses = 0; presses < 100; presses++) {
      if (await target.evaluateAll((all) => all.includes(document.activeElement))) return;
      await this.page.keyboard.press("Tab");
    }
    assert.fail(`the keyboard can't reach the ${role} ${name}`);
  }

  async press(name, role = "button") {
    await this.tabTo(role, name);
    await this.page.keyboard.press(role === "checkbox" ? "Space" : "Enter");
  }

  async type(name, text, role = "textbox") {
    await this.tabTo(role, name);
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.insertText(text);
  }

  /** Checks the page as it stands: narrow and wide, light and dark. SCREENSHOTS names a folder for pictures. */
  async inspect(name) {
    await this.page.evaluate(axe.source);
    for (const [width, colorScheme] of [[360, "dark"], [1280, "light"]]) {
      await this.page.setViewportSize({ width, height: 800 });
      await this.page.emulateMedia({ colorScheme });
      const { violations } = await this.page.evaluate(() => window.axe.run());
      assert.deepEqual(violations.map(({ id, nodes }) => `${name}: ${id} at ${nodes[0].html}`), []);
      assert.ok(await this.page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} overflows at ${width}`);
      for (const dialog of await this.page.locator("dialog[open]").all()) {
        const box = await dialog.boundingBox();
        assert.ok(box.x >= 0 && box.y >= 0 && box.x + box.width <= width && box.y + box.height <= 800, `${name} is out of sight`);
      }
      const fullPage = (await this.page.locator("dialog[open]").count()) === 0;
      if (process.env.SCREENSHOTS) await this.page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}-${width}.png`, fullPage });
    }
  }

  async saveCodes() {
    await this.sees("Save your backup codes");
    const codes = await this.page.locator(".sheet li").allTextContents();
    await this.type("Type one code", codes[4].toLowerCase());
    await this.press("I have saved these codes", "checkbox");
    await this.press("Confirm and continue");
    await this.page.getByText("Save your backup codes").waitFor({ state: "hidden" });
    return codes;
  }

  async addPasskey(next, name, button) {
    await this.type("A name for it", name);
    await this.use(next);
    await Promise.all([this.page.waitForEvent("load"), this.press(button)]);
  }

  async signIn(held, from = "/signin") {
    // A device that is there when the page loads answers autofill by itself.
    await this.use(device());
    await this.open(from);
    await this.tabTo("button", "Sign in with a passkey");
    await this.use(held);
    await this.press("Sign in with a passkey");
  }

  /** As far as the second new passkey. */
  async recover(handle, code) {
    await this.open("/recover");
    return this.recoverHere(handle, code);
  }

  async recoverHere(handle, code) {
    const devices = [device(), keychain()];
    await this.type("User name or email", handle);
    await this.type("Backup code", code);
    await this.press("Use this code");
    await this.addPasskey(devices[0], "New key", "Make a new passkey");
    await this.addPasskey(devices[1], "New phone", "Add a second passkey");
    return devices;
  }

  async signUp(handle) {
    const devices = [device(), keychain()];
    await this.use(devices[0]);
    await this.open("/signup");
    const codes = await this.signUpHere(handle, devices[1], "Phone");
    await this.sees("Where you are signed in");
    return { devices, codes };
  }

  /** With the device that is held, and then a second one by that name. Gives the codes. */
  async signUpHere(handle, second, name) {
    await this.type("User name or email", handle);
    await this.press("Create my first passkey");
    await this.addPasskey(second, name, "Add a second passkey");
    await this.press("Show my backup codes");
    const codes = await this.saveCodes();
    await this.press("Continue", "link");
    return codes;
  }
}
