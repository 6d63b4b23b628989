// Holds what the clients were told against the log.
import { createReadStream, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";

/** The event that each kind of change must leave, exactly once. */
const ACCOUNT = {
  signUp: /\.registered$/, signIn: /\.signed_in$/, add: /\.passkey\.added$/, revoke: /\.passkey\.revoked$/,
  regenerate: /\.(issued|regenerated)$/, confirm: /\.confirmed$/, redeem: /\.backup_code\.used$/, complete: /\.recovery\.completed$/,
};
const EVENT = { ...ACCOUNT, ask: /\.approval\.requested$/, grant: /\.approval\.granted$/, decline: /\.approval\.declined$/ };
export const KINDS = Object.keys(EVENT), KINDS_OF_FORMAT_1 = Object.keys(ACCOUNT);

async function eventsByRequest(ledger) {
  const file = join(ledger.folder, "log.jsonl"), events = new Map();
  await ledger.cli("export", "--out", file);
  for await (const line of createInterface({ input: createReadStream(file) })) {
    const { entry } = JSON.parse(line), id = entry?.context?.value.user_agent;
    if (id) events.set(id, [...(events.get(id) ?? []), entry.event.payload]);
  }
  return events;
}

async function verifySince(ledger, checkpoints) {
  const flags = [...checkpoints].flatMap((note, n) => {
    writeFileSync(join(ledger.folder, `checkpoint-${n}`), note);
    return ["--since", `checkpoint-${n}`];
  });
  return ledger.cli("verify", ...flags).then(() => [], (error) => [`verify failed: ${error.stderr}`]);
}

/** After `check`, with every node up. `verify` holds the counts against a replay too, but with the code that made them. */
export async function miscounts(ledger) {
  const statuses = new Map(), recovering = new Set();
  const BECOMES = { registered: "pending", activated: "active", restricted: "restricted", closed: "closed" };
  for await (const line of createInterface({ input: createReadStream(join(ledger.folder, "log.jsonl")) })) {
    const { aggregate_id: id, event_type = "" } = JSON.parse(line).entry?.event ?? {}, type = event_type.replace("customer.", "");
    if (type in BECOMES) statuses.set(id, BECOMES[type]);
    if (type === "backup_code.used") recovering.add(id);
    if (/^recovery\.(completed|cancelled)$/.test(type)) recovering.delete(id);
  }
  const { body } = await ledger.client.call("GET /v1/overview", await ledger.token("support"));
  const having = (status) => [...statuses.values()].filter((other) => other === status).length;
  const pairs = Object.values(BECOMES).map((status) => [status, body.statuses[status], having(status)]);
  const wrong = [...pairs, ["recovery_open", body.warnings.recovery_open, recovering.size]].filter(([, told, real]) => told !== real);
  return wrong.map(([name, told, real]) => `the overview counts ${told} as ${name}, and a replay ${real}`);
}

/** Gives each broken promise, in words. */
export async function check(ledger, { history, checkpoints }) {
  const events = await eventsByRequest(ledger), violations = await verifySince(ledger, checkpoints);
  const used = new Set(), endedAt = new Map();
  for (const op of history.filter(({ status }) => status < 300)) {
    for (const key of op.revoked ?? op.voided ?? []) endedAt.set(key, Math.min(op.answered, endedAt.get(key) ?? Infinity));
  }
  for (const op of history) {
    const own = (events.get(op.id) ?? []).filter(({ type }) => EVENT[op.kind].test(type)), applied = own.length;
    const report = (broken, words) => broken && violations.push(`${op.id} (${op.kind}, ${op.status}): ${words}`);
    report(op.status < 300 && applied === 0, "acknowledged, but not in the log");
    report(op.status >= 400 && op.status < 500 && applied > 0, "refused, but in the log");
    report(op.status >= 500 && op.status !== 503, "an internal error");
    report(applied > 1, "applied twice");
    if (!(op.status < 300 || applied > 0)) continue;

    const once = ["code", "ceremony", "approval"].find((name) => op[name]);
    report(once && used.has(op[once]), `its ${once} worked twice`);
    used.add(op[once]);
    report(Date.parse(own[0]?.at) < op.heldUntil, "it was completed during its hold");
    report(op.sent > endedAt.get(op.credential ?? op.code), "it worked after its revocation was acknowledged");
  }
  return violations;
}
