// @ts-check
// A ledger full of generated customers, any of whom can sign in.
import { execFileSync } from "node:child_process";
import { createHash, randomInt } from "node:crypto";
import { Ledger } from "../tests/harness/ledger.js";
import { Passkey } from "../tests/harness/passkey.js";
import { createDatabase, psql } from "../tests/harness/processes.js";

export const EXAMPLES = process.env.KEYLEDGER_EXAMPLES ?? "target/release/examples";
export const SIGNUP_EVENTS = 6;

export class Population {
  customers = 0;
  /** Those who have only begun to sign up. They are made first. */
  pending = 0;

  /** @param {Ledger} ledger */
  constructor(ledger) {
    this.ledger = ledger;
    this.model = new Passkey(ledger.origin);
  }

  /**
   * Its node is stopped.
   * @param {string} store
   * @param {import("./compare.js").Cluster} cluster
   */
  static async empty(store, cluster) {
    const ledger = await Ledger.start(store, store === "postgres" ? { DATABASE_URL: createDatabase(cluster.url) } : {});
    await ledger.stop();
    return new Population(ledger);
  }

  /**
   * @param {number} customers
   * @param {number} events for each
   */
  grow(customers, events) {
    const { d } = this.model.privateKey.export({ format: "jwk" });
    const keys = { "public-key": this.model.coseKey().toString("base64url"), "private-key": d };
    const plan = { first: this.customers, customers, events, origin: this.ledger.origin, ...keys };
    // A generated ledger need not survive a power cut. What is measured afterwards does sync.
    const env = { ...this.ledger.env(), PGOPTIONS: "-c synchronous_commit=off" }, url = this.ledger.settings.DATABASE_URL;
    execFileSync(`${EXAMPLES}/generate`, Object.entries(plan).map(([flag, value]) => `--${flag}=${value}`), { env, stdio: "inherit" });
    this.customers += customers;
    if (events < SIGNUP_EVENTS) this.pending += customers;
    // Else autovacuum and the checkpointer would do this in the middle of a measurement.
    if (url) for (const sql of ["VACUUM ANALYZE", "CHECKPOINT"]) psql(url, sql);
    return this;
  }

  /** An active customer. A pending one's sign-in would also move their deadline in `directory`. */
  anyone() {
    return randomInt(this.pending, this.customers);
  }

  /** @param {number} customer */
  passkey(customer) {
    const { publicKey, privateKey } = this.model, passkey = new Passkey(this.ledger.origin, { publicKey, privateKey });
    passkey.id = createHash("sha256").update(`${customer}/0`).digest("base64url");
    // As it was generated. A change would make the sign-in a notable one.
    passkey.isSynced = true;
    return passkey;
  }
}
