//! The token endpoint and userinfo.

use base64::{Engine, engine::general_purpose::STANDARD};
use futures_util::future::join_all;
use serde_json::json;

use super::{VERIFIER, challenge, part};
use crate::harness::{App, Backend, HOUR, MINUTE, Reply, list, text};

on_both_stores!(
    a_code_is_redeemed_once_among_thirty_tries_on_two_nodes,
    a_code_is_bound_to_its_client_address_time_and_session,
    pkce_is_required_of_a_public_client_and_never_half_used,
    an_access_token_opens_only_userinfo_and_dies_with_its_session,
    a_handle_is_an_email_only_on_request_and_verified_only_by_a_ticket,
);

async fn a_code_is_redeemed_once_among_thirty_tries_on_two_nodes(backend: Backend) {
    let app = App::start(backend).await;
    let (other, shop, ada) = (app.node(&[]).await, app.client("Shop", &[]), app.active("ada").await);
    let code = shop.code(&app, &ada.token, &[]).await;
    let replies =
        join_all([&app, &other].into_iter().cycle().take(30).map(|node| shop.exchange(node, &code, &[])))
            .await;
    let (taken, refused): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 200);
    assert_eq!(taken.len(), 1);
    refused
        .into_iter()
        .for_each(|reply| assert!(reply.oauth_error(400, "invalid_grant").contains("already used")));
    assert_eq!(app.events(&ada.id).await[6..], ["app.signed_in"]);
}

async fn a_code_is_bound_to_its_client_address_time_and_session(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, rival) =
        (app.client("Shop", &["--redirect-uri=https://shop.example.com/other"]), app.client("Rival", &[]));
    let ada = app.active("ada").await;
    let code = shop.code(&app, &ada.token, &[("nonce", "n 1")]).await;
    rival.exchange(&app, &code, &[]).await.oauth_error(400, "invalid_grant");
    for (name, value, status, error) in [
        ("redirect_uri", "https://shop.example.com/other", 400, "invalid_grant"),
        ("redirect_uri", "", 400, "invalid_request"),
        ("code", &code[1..], 400, "invalid_grant"),
        ("code", &"c".repeat(5000), 400, "invalid_request"),
        ("grant_type", "refresh_token", 400, "unsupported_grant_type"),
        ("client_secret", &rival.secret, 401, "invalid_client"),
        ("client_secret", "", 401, "invalid_client"),
        ("client_id", "", 401, "invalid_client"),
    ] {
        shop.exchange(&app, &code, &[(name, value)]).await.oauth_error(status, error);
    }

    // None of that spent it. Some clients percent-encode even a hyphen.
    let basic =
        STANDARD.encode(format!("{}:{}", shop.id, shop.secret).replace('-', "%2D").replace('_', "%5F"));
    let request = app.request("POST /oidc/token").header("authorization", format!("basic {basic}"));
    let reply = Reply::to(request.body(shop.form(&code, &[("client_id", ""), ("client_secret", "")]))).await;
    assert_eq!(reply.headers["cache-control"], "no-store");
    let claims = part(&reply.is(200)["id_token"], 1);
    assert_eq!(
        ["iss", "sub", "aud", "nonce"].map(|name| text(&claims[name])),
        [&app.origin, &ada.id, &shop.id, "n 1"]
    );

    let late = shop.code(&app, &ada.token, &[]).await;
    app.pass(2 * MINUTE);
    assert!(shop.exchange(&app, &late, &[]).await.oauth_error(400, "invalid_grant").contains("expired"));
    let orphan = shop.code(&app, &ada.token, &[]).await;
    app.call("DELETE /v1/session", &ada.token).await.is(204);
    assert!(shop.exchange(&app, &orphan, &[]).await.oauth_error(400, "invalid_grant").contains("ended"));
}

async fn pkce_is_required_of_a_public_client_and_never_half_used(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, public, ada) =
        (app.client("Shop", &[]), app.client("Page", &["--public"]), app.active("ada").await);
    let challenge = challenge();
    let pkce = |method| [("code_challenge", &*challenge), ("code_challenge_method", method)];
    for weak in [&[][..], &pkce("plain")] {
        assert_eq!(public.authorize(&app, &ada.token, weak).await.parameter("error"), "invalid_request");
    }
    for client in [&shop, &public] {
        let code = client.code(&app, &ada.token, &pkce("S256")).await;
        for wrong in ["", &challenge, &VERIFIER.to_uppercase()] {
            client.exchange(&app, &code, &[("code_verifier", wrong)]).await.oauth_error(400, "invalid_grant");
        }
        let reply = client.exchange(&app, &code, &[("code_verifier", VERIFIER)]).await;
        assert_eq!(
            (reply.status, reply.headers["access-control-allow-origin"].to_str().unwrap()),
            (200, "*")
        );
        assert!(!reply.headers.contains_key("access-control-allow-credentials"));
    }
    let plain = shop.code(&app, &ada.token, &[]).await;
    shop.exchange(&app, &plain, &[("code_verifier", VERIFIER)]).await.oauth_error(400, "invalid_grant");

    let asking = app.request("OPTIONS /oidc/userinfo").header("origin", "https://page.example");
    let preflight = Reply::to(asking.header("access-control-request-method", "GET")).await;
    assert!(preflight.headers["access-control-allow-headers"].to_str().unwrap().contains("authorization"));
}

async fn an_access_token_opens_only_userinfo_and_dies_with_its_session(backend: Backend) {
    let app = App::start_with(backend, &["--session-idle=24h"]).await;
    let (shop, ada) = (app.client("Shop", &[]), app.active("ada").await);
    let tokens = shop.sign_in(&app, &ada.token, &[]).await;
    assert_eq!(app.userinfo(&tokens).await.is(200), json!({ "sub": ada.id }));
    let (access, id_token) = (text(&tokens["access_token"]), text(&tokens["id_token"]));
    app.call("POST /oidc/userinfo", &access).await.is(200);
    app.post_form("/oidc/userinfo", format!("access_token={access}")).await.is(200);
    for token in [&access, &id_token, &shop.secret] {
        app.session(token).await.is(401);
        app.call("GET /v1/customers", token).await.is(401);
    }
    for token in ["", &ada.token, &id_token, &shop.code(&app, &ada.token, &[]).await] {
        let reply = app.call("GET /oidc/userinfo", token).await;
        assert!(reply.headers["www-authenticate"].to_str().unwrap().starts_with("Bearer"));
        reply.oauth_error(401, "invalid_token");
    }

    let session = app.step_up(&ada.token, &ada.devices[0]).await.token();
    app.userinfo(&tokens).await.is(200);
    assert_eq!(
        list(&app.call("GET /v1/sessions", &session).await.is(200)["sessions"])[0]["apps"],
        json!(["Shop"])
    );
    app.pass(HOUR);
    app.userinfo(&tokens).await.oauth_error(401, "invalid_token");
    let tokens = shop.sign_in(&app, &session, &[]).await;
    app.call("DELETE /v1/session", &session).await.is(204);
    app.userinfo(&tokens).await.oauth_error(401, "invalid_token");
}

async fn a_handle_is_an_email_only_on_request_and_verified_only_by_a_ticket(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, charts) = (app.client("Shop", &[]), app.client("Charts", &["--email"]));
    let (ada, all) = (app.active("ada@example.com").await, [("scope", "openid profile email")]);
    let tokens = shop.sign_in(&app, &ada.token, &all).await;
    assert_eq!(
        app.userinfo(&tokens).await.is(200),
        json!({ "sub": ada.id, "preferred_username": ada.handle })
    );

    let email = async || {
        let claims = part(&charts.sign_in(&app, &ada.token, &all).await["id_token"], 1);
        json!([claims["email"], claims["email_verified"]])
    };
    assert_eq!(email().await, json!(["ada@example.com", false]));
    let vouched = json!({ "handle": "ada@work.example", "customer_id": ada.id });
    let ticket =
        app.send("POST /v1/signup/tickets", &app.api_token("app"), &vouched).await.is(201)["ticket"].take();
    app.send("PATCH /v1/account", &ada.token, &json!({ "ticket": ticket })).await.is(200);
    app.cli(&["rebuild"]).ok();
    assert_eq!(email().await, json!(["ada@work.example", true]));
    app.change_handle(&ada.token, "ceo@work.example").await.is(200);
    assert_eq!(email().await, json!(["ceo@work.example", false]));
    app.change_handle(&ada.token, "ada").await.is(200);
    assert_eq!(email().await, json!([null, null]));
    app.assert_honest();
}

#[tokio::test(flavor = "multi_thread")]
async fn the_token_endpoint_has_a_rate_limit() {
    let app = App::start_with(Backend::Sqlite, &[]).await;
    for _ in 0..2000 {
        let replies = join_all((0..20).map(|_| app.post_form("/oidc/token", String::new()))).await;
        if let Some(reply) = replies.into_iter().find(|reply| reply.status == 429) {
            assert!(reply.headers.contains_key("retry-after"));
            reply.oauth_error(429, "temporarily_unavailable");
            return;
        }
    }
    panic!("nothing was throttled");
}
