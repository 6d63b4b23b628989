// OpenID Connect with clients that others wrote: openid-client and Auth.js.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Auth } from "@auth/core";
import * as openid from "openid-client";
import { is } from "../harness/client.js";
import { Ledger, STORES } from "../harness/ledger.js";

const APP = "http://localhost:3000";

/** As a browser with that session would. Gives where it is sent. */
async function visit(url, token) {
  const response = await fetch(url, { redirect: "manual", headers: { cookie: `keyledger_session=${token}` } });
  assert.equal(response.status, 303, await response.text());
  return new URL(response.headers.get("location"), url);
}

const KINDS = [
  ["RS256", openid.ClientSecretBasic, []],
  ["ES256", openid.ClientSecretPost, []],
  ["RS256", openid.None, ["--public"]],
];

for (const [store, base] of [[STORES[0], ""], [STORES[1], "/auth"]]) {
  test(`openid-client signs in and out, on two nodes of ${store} at ${base || "the root"}`, async (t) => {
    const ledger = await Ledger.start(store, { BASE_PATH: base }, 2), { client, nodes } = ledger;
    t.after(() => ledger.stop());
    const ada = await client.active("ada@example.com");
    const onOtherNode = (url, options) => fetch(Object.assign(new URL(url), { port: nodes[1].port }), options);

    for (const [algorithm, authentication, flags] of KINDS) {
      const addresses = ["--redirect-uri", `${APP}/back`, "--post-logout-redirect-uri", `${APP}/bye`];
      const { client_id, client_secret } = await ledger.createClient("Shop", "--algorithm", algorithm, ...addresses, ...flags);
      const config = await openid.discovery(
        new URL(ledger.origin + base), client_id, { id_token_signed_response_alg: algorithm }, authentication(client_secret),
        { execute: [openid.allowInsecureRequests, openid.enableNonRepudiationChecks] },
      );
      config[openid.customFetch] = onOtherNode;

      const { token } = is(200, await client.signIn(ada.passkeys[0]));
      const [verifier, state, nonce] = [openid.randomPKCECodeVerifier(), openid.randomState(), openid.randomNonce()];
      const pkce = { code_challenge: await openid.calculatePKCECodeChallenge(verifier), code_challenge_method: "S256" };
      const request = { redirect_uri: `${APP}/back`, scope: "openid profile", max_age: "300", state, nonce, ...pkce };
      const callback = await visit(openid.buildAuthorizationUrl(config, request), token);
      const checks = { pkceCodeVerifier: verifier, expectedState: state, expectedNonce: nonce, maxAge: 300 };
      const tokens = await openid.authorizationCodeGrant(config, callback, checks);
      assert.equal(tokens.claims().sub, ada.id);
      assert.equal((await openid.fetchUserInfo(config, tokens.access_token, ada.id)).preferred_username, ada.handle);
      await assert.rejects(openid.authorizationCodeGrant(config, callback, checks), { error: "invalid_grant" });

      const leaving = openid.buildEndSessionUrl(config, { id_token_hint: tokens.id_token, post_logout_redirect_uri: `${APP}/bye` });
      assert.equal((await visit(leaving, token)).href, `${APP}/bye`);
      await assert.rejects(openid.fetchUserInfo(config, tokens.access_token, ada.id), openid.WWWAuthenticateChallengeError);
      const silent = await visit(openid.buildAuthorizationUrl(config, { ...request, prompt: "none" }), token);
      await assert.rejects(openid.authorizationCodeGrant(config, silent, checks), { error: "login_required" });
    }
  });
}

test("Auth.js signs in, given only an issuer, an id and a secret", async (t) => {
  const ledger = await Ledger.start("sqlite"), ada = await ledger.client.active("ada@example.com"), cookies = new Map();
  t.after(() => ledger.stop());
  const { client_id: clientId, client_secret: clientSecret } =
    await ledger.createClient("Shop", "--redirect-uri", `${APP}/auth/callback/keyledger`);
  const config = {
    basePath: "/auth", secret: "the app's own secret", trustHost: true,
    providers: [{ id: "keyledger", name: "Passkey", type: "oidc", issuer: ledger.origin, clientId, clientSecret }],
    callbacks: {
      jwt: ({ token, profile }) => ({ ...token, sub: profile?.sub ?? token.sub }),
      session: ({ session, token }) => ({ ...session, user: { ...session.user, id: token.sub } }),
    },
  };
  const app = async (url, init) => {
    const headers = { cookie: [...cookies].map((pair) => pair.join("=")).join("; ") };
    const response = await Auth(new Request(new URL(url, APP), { ...init, headers }), config);
    for (const cookie of response.headers.getSetCookie()) cookies.set(...cookie.split(";")[0].split("="));
    return response;
  };

  const body = new URLSearchParams(await (await app("/auth/csrf")).json());
  const start = await app("/auth/signin/keyledger", { method: "POST", body });
  const arrival = await app(await visit(start.headers.get("location"), ada.token));
  assert.equal(arrival.headers.get("location"), APP);
  assert.deepEqual((await (await app("/auth/session")).json()).user, { id: ada.id, name: ada.handle });
});
