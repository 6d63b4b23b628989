// A TypeScript program against the OpenAPI document and the browser module's declarations, with no cast.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import openapiTypescript, { astToString } from "openapi-typescript";
import { is } from "../harness/client.js";
import { Ledger } from "../harness/ledger.js";
import { scratch, until } from "../harness/processes.js";
import { receiveWebhooks } from "../harness/webhooks.js";

const HERE = import.meta.dirname, webhooks = await receiveWebhooks();
const ledger = await Ledger.start("sqlite", { ...webhooks.settings, WEBHOOK_SIGN_INS: "on", RECOVERY_HOLD: "1h" }), { client } = ledger;
after(() => ledger.stop().then(webhooks.close));

function tsc(...args) {
  const { status, stdout } = spawnSync(join(HERE, "node_modules/.bin/tsc"), args, { encoding: "utf8" });
  assert.equal(status, 0, stdout);
}

test("the declarations are those of the module's JSDoc", () => {
  const folder = scratch(), flags = ["--allowJs", "--declaration", "--emitDeclarationOnly", "--strict", "--skipLibCheck"];
  tsc("assets/keyledger.js", ...flags, "--target", "es2023", "--module", "es2022", "--outDir", folder);
  const [made, shipped] = [join(folder, "keyledger.d.ts"), "assets/types/keyledger.d.ts"];
  if (process.env.UPDATE_TYPES) copyFileSync(made, shipped);
  assert.equal(readFileSync(shipped, "utf8"), readFileSync(made, "utf8"), "run this test with UPDATE_TYPES=1");
});

test("a generated client compiles, and real webhooks have the types that it gives them", async () => {
  const ada = await client.active(), approval = { reference: "1", title: "Pay", fields: [] };
  is(200, await client.signIn(ada.passkeys[0]));
  is(200, await client.approve(ada.token, (await client.ask(await ledger.token("app"), ada.id, approval)).id, ada.passkeys[0]));
  is(200, await client.recover(ada.handle, ada.codes[0]));
  is(204, await client.call("DELETE /v1/account", ada.token));
  await until("all are delivered", () => webhooks.events.some(({ type }) => type === "customer.closed"), 10);

  const folder = scratch(), put = (name, text) => writeFileSync(join(folder, name), text);
  put("api.d.ts", astToString(await openapiTypescript(is(200, await client.call("GET /openapi.json")))));
  put("keyledger.d.ts", (await client.call("GET /assets/keyledger.d.ts")).text);
  put("events.ts", `import type { Event } from "./app";\nexport const events: Event[] = ${JSON.stringify(webhooks.events, null, 1)};`);
  const paths = { "https://login.example.com/assets/keyledger.js": ["./keyledger.d.ts"] };
  const compilerOptions = { strict: true, noEmit: true, target: "es2023", module: "preserve", types: [], paths };
  put("tsconfig.json", JSON.stringify({ compilerOptions }));
  copyFileSync(join(HERE, "app.ts"), join(folder, "app.ts"));
  symlinkSync(join(HERE, "node_modules"), join(folder, "node_modules"));
  tsc("-p", folder);
});
