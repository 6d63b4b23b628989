// A stock WebAuthn library checks receipts, through the example shop's few lines.
import assert from "node:assert/strict";
import { test } from "node:test";
import { checkReceipt } from "../../examples/shop/receipt.js";
import { is } from "../harness/client.js";
import { Ledger, STORES } from "../harness/ledger.js";
import { canonical } from "../harness/verifier/encoding.js";

/** Flips one bit of the last byte. */
function damaged(text) {
  const bytes = Buffer.from(text, "base64url");
  bytes[bytes.length - 1] ^= 1;
  return bytes.toString("base64url");
}

for (const store of STORES) {
  test(`@simplewebauthn/server accepts a receipt, and refuses it with any field changed, on ${store}`, async (t) => {
    const ledger = await Ledger.start(store), { client, origin } = ledger;
    t.after(() => ledger.stop());
    const [app, ada] = [await ledger.token("app"), await client.active()];
    const fields = [{ label: "Amount", value: "€120.00" }, { label: "إلى", value: `Zoë's "Bakery" \\ 🥐` }];
    const asked = { reference: "order 1", title: " Pay  an invoice", fields }, { id, expires_at } = await client.ask(app, ada.id, asked);
    is(200, await client.approve(ada.token, id, ada.passkeys[1]));
    const { receipt } = is(200, await client.call(`GET /v1/customers/${ada.id}/approvals/${id}`, app));
    await checkReceipt(receipt, { ...asked, rp_id: "localhost", customer_id: ada.id, approval_id: id, expires_at }, origin);
    await assert.rejects(checkReceipt(receipt, { title: "Another" }, origin), /another title/);
    await assert.rejects(checkReceipt(receipt, {}, "https://example.com"), /origin/);

    const signed = JSON.parse(receipt.statement), { credential } = receipt;
    assert.equal(canonical(signed), receipt.statement);
    const edits = [
      ...Object.keys(signed).filter((name) => name !== "fields").map((name) => ({ [name]: `${signed[name]}0` })),
      ...[fields.slice(1), fields.toReversed(), [{ ...fields[0], value: "€920.00" }, fields[1]]].map((other) => ({ fields: other })),
    ];
    const changes = [
      ...edits.map((edit) => ({ statement: canonical({ ...signed, ...edit }) })),
      ...Object.entries(credential.response).map(([name, value]) => {
        return { credential: { ...credential, response: { ...credential.response, [name]: damaged(value) } } };
      }),
      { public_key: ada.passkeys[0].coseKey().toString("base64url") },
    ];
    assert.equal(changes.length, 15);
    for (const change of changes) await assert.rejects(checkReceipt({ ...receipt, ...change }, {}, origin), JSON.stringify(change));
  });
}

test("a hold without webhooks gets a warning", async () => {
  const ledger = await Ledger.start("sqlite", { RECOVERY_HOLD: "24h" });
  await ledger.stop();
  assert.match(ledger.nodes[0].process.log, /WARN.*--recovery-hold is set without --webhook-url/);
});
