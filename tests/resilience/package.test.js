// The Debian package, installed by dpkg into a root of its own.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { is } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { scratch } from "../harness/processes.js";

const root = scratch(), inRoot = (path) => join(root, path), read = (path) => readFileSync(inRoot(path), "utf8");
const PATH = `${inRoot("usr/bin")}:${process.env.PATH}:/usr/sbin:/sbin`;
const run = (command, args, env) => execFileSync(command, args, { encoding: "utf8", stdio: "pipe", env: { PATH, ...env } });

function dpkg(...args) {
  const flags = [`--root=${root}`, `--log=${inRoot("dpkg.log")}`, "--force-depends,script-chrootless,not-root"];
  return run("fakeroot", ["dpkg", ...flags, ...args]);
}

test("the package installs, serves a signup, and leaves the ledger and the secret when it is purged", async () => {
  for (const folder of ["etc", "var/lib/dpkg"]) mkdirSync(inRoot(folder), { recursive: true });
  for (const file of ["passwd", "group", "shadow"]) writeFileSync(inRoot(`etc/${file}`), "");
  assert.match(dpkg("--install", process.env.TEST_PACKAGE), /Set KEYLEDGER_ORIGIN/);
  assert.match(read("etc/passwd"), /^keyledger:.*nologin$/m);
  assert.deepEqual(["var/lib/keyledger", "etc/keyledger/settings"].map((path) => statSync(inRoot(path)).mode & 0o777), [0o700, 0o600]);
  assert.match(read("usr/lib/systemd/system/keyledger.service"), /^User=keyledger$/m);
  assert.match(run("zcat", [inRoot("usr/share/man/man1/keyledger-client-create.1.gz")]), /redirect\\-uri/);
  assert.match(read("usr/share/bash-completion/completions/keyledger"), /--recovery-hold/);

  // As it is shipped, it binds no passkey to localhost.
  const shipped = Object.fromEntries(read("etc/keyledger/settings").match(/^\w+=.*/gm).map((line) => line.split("=")));
  const [binary, DATA_DIR] = [inRoot("usr/bin/keyledger"), inRoot("var/lib/keyledger")];
  const unset = spawnSync(binary, ["serve"], { env: { ...shipped, KEYLEDGER_DATA_DIR: DATA_DIR }, encoding: "utf8", timeout: 10_000 });
  assert.deepEqual([unset.status, /origin/.test(unset.stderr), readdirSync(DATA_DIR)], [2, true, []]);

  const ledger = await Ledger.start("sqlite", { DATA_DIR }, 1, binary), ada = await ledger.client.active();
  const added = `# From Windows \r\n  KEYLEDGER_DATA_DIR = "${DATA_DIR}" \r\nKEYLEDGER_PRODUCT_NAME=$(exit 1) & Sons`;
  appendFileSync(inRoot("etc/keyledger/settings"), added);
  const admin = (...args) => run(inRoot("usr/sbin/keyledger-admin"), args, { KEYLEDGER_SETTINGS: inRoot("etc/keyledger/settings") });
  assert.ok(admin("replay", ada.handle).includes(ada.id));
  await ledger.stop();

  dpkg("--purge", "keyledger");
  assert.deepEqual([existsSync(binary), read("etc/keyledger/settings.kept").endsWith(added)], [false, true]);
  dpkg("--install", process.env.TEST_PACKAGE);
  await ledger.nodes[0].start();
  is(200, await ledger.client.signIn(ada.passkeys[0]));
  await ledger.stop();
});
