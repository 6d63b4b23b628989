// @ts-check
// Signing a signed-in customer in to an app, beside a sign-in.
import { generateKeyPairSync, sign } from "node:crypto";
import { is, request } from "../tests/harness/client.js";
import { Ledger } from "../tests/harness/ledger.js";
import { createDatabase } from "../tests/harness/processes.js";
import { CLIENTS, judge, measure, ratios, repeat, show } from "./measure.js";

const CALLBACK = "https://shop.example.com/callback", SIGNATURES = 2000;

/** By OpenSSL, in this process. */
function rsaSignatureUs() {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 }), before = process.cpuUsage();
  for (let n = 0; n < SIGNATURES; n++) sign("sha256", Buffer.alloc(400), privateKey);
  return process.cpuUsage(before).user / SIGNATURES;
}

/**
 * @param {string} store
 * @param {import("./compare.js").Cluster} cluster
 * @param {number} seconds
 */
export async function openid(store, cluster, seconds) {
  console.log(`\n# OpenID Connect, on ${store}`);
  const ledger = await Ledger.start(store, store === "postgres" ? { DATABASE_URL: createDatabase(cluster.url) } : {});
  const { client, nodes: [node] } = ledger, pids = [node.process.pid, ...(store === "postgres" ? [cluster.pid()] : [])];
  const users = await Promise.all(Array.from({ length: CLIENTS }, () => client.active()));
  const flow = async (/** @type {string} */ algorithm) => {
    const credentials = await ledger.createClient(algorithm, "--redirect-uri", CALLBACK, "--algorithm", algorithm);
    const query = new URLSearchParams({ client_id: credentials.client_id, redirect_uri: CALLBACK, response_type: "code", scope: "openid" });
    return repeat(pids, async (n) => {
      const headers = { cookie: `keyledger_session=${users[n].token}` };
      const redirect = await request(node.port, `GET /oidc/authorize?${query}`, { headers });
      const code = new URL(redirect.headers.location).searchParams.get("code");
      const body = new URLSearchParams({ grant_type: "authorization_code", code, redirect_uri: CALLBACK, ...credentials });
      is(200, await request(node.port, "POST /oidc/token", { body }));
    });
  };
  const signIn = repeat(pids, async (n) => is(200, await client.signIn(users[n].passkeys[0])));
  const [signIns, es256, rs256] = await measure([signIn, await flow("ES256"), await flow("RS256")], seconds), rsa = rsaSignatureUs();
  show({ "a sign-in": signIns, "ES256": es256, "RS256": rs256 });
  console.log(`One RSA signature takes ${Math.round(rsa)} µs`);
  judge("CPU with ES256, over a sign-in's", ratios(es256, signIns), "at most", 1.5);
  judge("CPU with RS256 less one RSA signature, over a sign-in's", (rs256.cpuUs - rsa) / signIns.cpuUs, "at most", 1.5);
  judge("MB resident", Math.max(es256.peakMb, rs256.peakMb), "at most", 50);
  await ledger.stop();
}
