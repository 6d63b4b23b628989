// Concurrent clients that sign up, sign in, revoke, regenerate, recover and approve, and record every answer.
// They share accounts, and try spent codes, used ceremonies and revoked passkeys on purpose.
import { setTimeout as sleep } from "node:timers/promises";
import { request } from "./client.js";

const ACCOUNTS_IN_PLAY = 6;

/** The choices are seeded. The timing, and so the interleaving, is the machine's. */
export function seeded(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export class Workload {
  /** Each change that was asked for. Its id travels as the user agent, and so ends up in its events. */
  history = [];
  checkpoints = new Set();
  #accounts = [];
  #clock = 0;
  #running = true;

  /** Without an `app` token it asks for no approvals. */
  constructor(client, { seed, clients = 8, app }) {
    Object.assign(this, { client, app });
    this.finished = Promise.all([this.#witness(), ...Array.from({ length: clients }, (_, n) => this.#work(seeded(seed + n * 7919)))]);
  }

  stop() {
    this.#running = false;
    return this.finished;
  }

  acknowledged(kind) {
    return this.history.filter((op) => op.status < 300 && (!kind || op.kind === kind)).length;
  }

  async #witness() {
    for (; this.#running; await sleep(300)) {
      const reply = await this.client.call("GET /v1/checkpoint").catch(() => null);
      if (reply?.status === 200) this.checkpoints.add(reply.text);
    }
  }

  async #work(random) {
    const pick = (items) => items[items.length - 1 - Math.floor(random() ** 2 * items.length)];
    while (this.#running) {
      const account = pick(this.#accounts.slice(-ACCOUNTS_IN_PLAY)), roll = random();
      try {
        if (!account || roll < 0.02) await this.#signUp();
        else if (roll < 0.1) await this.#recover(account, pick(account.codes), random() < 0.4);
        else if (roll < 0.2 && this.app) await this.#approve(account, pick, random());
        else if (roll < 0.7) await this.#signIn(account, pick(account.passkeys), random() < 0.2);
        else await this.#manage(account, await this.#signIn(account, pick(account.passkeys)), roll, pick);
      } catch (error) {
        if (!(error instanceof Unanswered)) throw error;
        await sleep(error.refused ? 0 : 30);
      }
    }
  }

  /** Gives the answer's body, and gives the whole step up without one. */
  async #send(route, token, body, op) {
    const headers = op && { "user-agent": (op.id = `op-${this.history.push(op)}`) };
    const sent = ++this.#clock, reply = await request(this.client.port(), route, { token, body, headers }).catch(() => null);
    if (op) Object.assign(op, { sent, answered: ++this.#clock, status: reply?.status, problem: reply?.body?.code });
    if (reply?.status < 300) return reply.body;
    throw new Unanswered(reply?.status < 500);
  }

  async #twice(attempt, rival = attempt) {
    const outcomes = await Promise.allSettled([attempt(), rival()]);
    return (outcomes.find((outcome) => outcome.status === "fulfilled") ?? { value: Promise.reject(outcomes[0].reason) }).value;
  }

  async #signUp() {
    const passkey = this.client.passkey(), account = { handle: passkey.id.slice(0, 12), passkeys: [passkey], codes: [] };
    const body = passkey.create(await this.#send("POST /v1/signup/options", null, { handle: account.handle }));
    const { token, account: { id } } = await this.#send("POST /v1/signup", null, body, { kind: "signUp", ceremony: body.ceremony });
    account.id = id;
    await this.#add(account, token);
    const codes = await this.#regenerate(account, token);
    await this.#send("POST /v1/backup-codes/confirm", token, { code: codes[0], accept_no_recovery: true }, { kind: "confirm" });
    this.#accounts.push(account);
  }

  async #signIn(account, passkey, replayed) {
    const body = passkey.get(await this.#send("POST /v1/signin/options"));
    const attempt = () => this.#send("POST /v1/signin", null, body, { kind: "signIn", ceremony: body.ceremony, credential: passkey.id });
    return replayed ? this.#twice(attempt) : attempt();
  }

  /** The grant races a decline, or itself. */
  async #approve(account, pick, roll) {
    const { token } = await this.#signIn(account, pick(account.passkeys)), passkey = pick(account.passkeys);
    const asked = { reference: `payment ${this.#clock}`, title: "Pay", fields: [{ label: "Amount", value: `${roll}` }] };
    const { id } = await this.#send(`POST /v1/customers/${account.id}/approvals`, this.app, asked, { kind: "ask" });
    const route = `POST /v1/approvals/${id}`, body = passkey.get(await this.#send(`${route}/options`, token));
    const grant = () => this.#send(route, token, body, { kind: "grant", approval: id, credential: passkey.id });
    const decline = () => this.#send(`${route}/decline`, token, {}, { kind: "decline", approval: id });
    await this.#twice(...(roll < 0.5 ? [grant, decline] : roll < 0.7 ? [decline, grant] : [grant]));
  }

  async #manage(account, opened, roll, pick) {
    if (roll < 0.85) return this.#add(account, opened.token);
    if (roll > 0.985) return this.#regenerate(account, opened.token);
    const { id, credential_id } = pick(opened.account.passkeys);
    await this.#send(`DELETE /v1/passkeys/${id}`, opened.token, undefined, { kind: "revoke", revoked: [credential_id] });
  }

  async #add(account, token) {
    const passkey = this.client.passkey(), body = passkey.create(await this.#send("POST /v1/passkeys/options", token));
    account.passkeys.push(passkey);
    return this.#send("POST /v1/passkeys", token, body, { kind: "add", ceremony: body.ceremony });
  }

  async #regenerate(account, token) {
    const op = { kind: "regenerate", voided: [...account.codes] };
    const { codes } = await this.#send("POST /v1/backup-codes", token, undefined, op);
    account.codes.push(...codes.slice(0, 5));
    return codes;
  }

  async #recover(account, code, complete) {
    const attempt = () => this.#send("POST /v1/recovery", null, { handle: account.handle, code, bearer: true }, { kind: "redeem", code });
    const { token } = await this.#twice(attempt);
    if (!complete) return;
    await this.#add(account, token);
    const { passkeys, recovery } = await this.#add(account, token), heldUntil = Date.parse(recovery.completes_at);
    const revoked = passkeys.filter((passkey) => !passkey.provisional).map((passkey) => passkey.credential_id);
    const finish = () => this.#send("POST /v1/recovery/complete", token, { bearer: true }, { kind: "complete", revoked, heldUntil });
    await finish().catch((error) => (heldUntil > Date.now() ? sleep(heldUntil - Date.now() + 1).then(finish) : Promise.reject(error)));
  }
}

class Unanswered extends Error {
  constructor(refused) {
    super();
    this.refused = refused;
  }
}
