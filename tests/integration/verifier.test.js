// keyledger-verify, beside `keyledger verify`.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { BINARY } from "../harness/ledger.js";
import { scratch } from "../harness/processes.js";

test("the verifier alone has the same output and exit codes as the server's", () => {
  const fixture = (name) => `tests/fixtures/v1/${name}`, key = ["--key", fixture("keyledger.pub")], changed = join(scratch(), "changed");
  writeFileSync(changed, readFileSync(fixture("log.jsonl"), "utf8").replace('"sequence":2', '"sequence":3'));
  const run = (...command) => {
    const { status, stdout, stderr } = spawnSync(command[0], command.slice(1), { encoding: "utf8", env: {} });
    return { status, stdout, stderr };
  };
  for (const [status, ...args] of [
    [0, fixture("log.jsonl"), ...key],
    [0, fixture("customer.jsonl"), ...key, "--since", fixture("checkpoint")],
    [0, "tests/fixtures/v2/log.jsonl", "--key", "tests/fixtures/v2/keyledger.pub"],
    [1, changed, ...key],
    [1, "missing", ...key],
    [1, fixture("log.jsonl"), "--key", fixture("secret")],
  ]) {
    const alone = run(`${BINARY}-verify`, ...args);
    assert.deepEqual([alone.status, alone], [status, run(BINARY, "verify", ...args)]);
  }
  assert.equal(run(`${BINARY}-verify`, fixture("log.jsonl")).status, 2);
});
