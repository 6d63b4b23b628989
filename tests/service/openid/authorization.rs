//! The authorization endpoint: who gets a code, and where it is sent.

use super::{CALLBACK, challenge, part};
use crate::harness::{App, Backend, MINUTE, Reply, text};

on_both_stores!(
    only_a_full_session_gets_a_code,
    nobody_is_sent_to_an_address_that_is_not_listed,
    a_bad_request_goes_back_to_the_app_in_oauths_words,
    prompt_and_max_age_ask_for_a_passkey_once,
    a_hint_admits_only_its_own_customer,
);

async fn only_a_full_session_gets_a_code(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, ada, bob) = (app.client("Shop", &[]), app.active("ada").await, app.pending("bob").await);
    let (recovering, _) = app.begin_recovery("ada", &ada.codes[0]).await;
    for (session, page) in [
        ("", "/signin?"),
        (&bob.token, "/signup?"),
        (&recovering, "/recover?"),
        (&app.api_token("app"), "/signin?"),
    ] {
        let detour = shop.authorize(&app, session, &[]).await;
        assert!(app.visit(detour.sent_to(), session).await.sent_to().starts_with(page));
        assert_eq!(
            shop.authorize(&app, session, &[("prompt", "none")]).await.parameter("error"),
            "login_required"
        );
    }

    let back = shop.authorize(&app, &recovering, &[("state", "cart")]).await.parameter("return_to");
    let arrival = app.visit(&back, &app.complete(&recovering).await.token()).await;
    assert_eq!([arrival.parameter("state"), arrival.parameter("iss")], ["cart", &app.origin]);
    assert_eq!(
        part(&shop.exchange(&app, &arrival.parameter("code"), &[]).await.is(200)["id_token"], 1)["sub"],
        ada.id
    );
    app.assert_honest();
}

async fn nobody_is_sent_to_an_address_that_is_not_listed(backend: Backend) {
    let app = App::start(backend).await;
    let more =
        ["https://shop.example.com/back?tenant=a%20b", "http://127.0.0.1/native", "com.example.shop:/back"];
    let (shop, ada) =
        (app.client("Shop", &[&["--redirect-uri"], &more[..]].concat()), app.active("ada").await);
    for address in [
        "https://shop.example.com/callback/",
        "https://shop.example.com/callback?next=1",
        "https://shop.example.com/callback/../x",
        "https://SHOP.example.com/callback",
        "https://shop.example.com:8443/callback",
        "https://shop.example.com@other.example/callback",
        "http://shop.example.com/callback",
        "http://127.0.0.1:80@other.example/native",
        "http://127.0.0.1.other.example/native",
        "http://localhost/native",
        "javascript:alert(1)",
        "",
    ] {
        for (session, prompt) in [(&*ada.token, ""), ("", "none")] {
            shop.authorize(&app, session, &[("redirect_uri", address), ("prompt", prompt)])
                .await
                .error_page("redirect_uri");
        }
    }
    shop.authorize(&app, &ada.token, &[("redirect_uri", CALLBACK), ("redirect_uri", more[1])])
        .await
        .error_page("more than once");
    for id in ["<script>", &ada.id, &shop.id.to_uppercase()] {
        shop.authorize(&app, &ada.token, &[("client_id", id)])
            .await
            .error_page("no client has that client_id");
    }

    let state = "a b+c&d=%2F/é\"<\n";
    for (address, joint) in [(more[0], '&'), ("http://127.0.0.1:49152/native", '?'), (more[2], '?')] {
        let reply = shop.authorize(&app, &ada.token, &[("redirect_uri", address), ("state", state)]).await;
        assert!(reply.sent_to().starts_with(&format!("{address}{joint}code=")));
        assert_eq!(reply.parameter("state"), state);
        shop.exchange(&app, &reply.parameter("code"), &[("redirect_uri", address)]).await.is(200);
    }
}

async fn a_bad_request_goes_back_to_the_app_in_oauths_words(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, ada) = (app.client("Shop", &[]), app.active("ada").await);
    for (name, value, error) in [
        ("response_type", "token", "unsupported_response_type"),
        ("response_type", "code id_token", "unsupported_response_type"),
        ("response_type", "", "invalid_request"),
        ("response_mode", "fragment", "invalid_request"),
        ("scope", "profile", "invalid_scope"),
        ("request", "e30.e30.", "request_not_supported"),
        ("request_uri", "urn:example:request", "request_uri_not_supported"),
        ("prompt", "none login", "invalid_request"),
        ("max_age", "-1", "invalid_request"),
        ("code_challenge", &challenge(), "invalid_request"),
        ("id_token_hint", "junk", "invalid_request"),
        ("nonce", &"n".repeat(513), "invalid_request"),
    ] {
        let reply = shop.authorize(&app, &ada.token, &[(name, value), ("state", "s")]).await;
        assert_eq!(
            ["error", "state", "iss"].map(|name| reply.parameter(name)),
            [error, "s", &app.origin],
            "{name}={value}"
        );
        assert!(!reply.sent_to().contains("code="));
    }

    let unknown = [
        ("scope", "openid offline_access groups"),
        ("prompt", "consent"),
        ("display", "popup"),
        ("acr_values", "1"),
        ("claims", "{}"),
    ];
    assert_eq!(shop.sign_in(&app, &ada.token, &unknown).await["scope"], "openid");
    let posted = app.post_form("/oidc/authorize", shop.query(&[("state", "a b")])).await;
    assert_eq!(app.visit(posted.sent_to(), &ada.token).await.parameter("state"), "a b");
    // The longest state survives the way round by the sign-in page.
    let state = "s".repeat(2048);
    let back = shop.authorize(&app, "", &[("state", &state)]).await.parameter("return_to");
    assert_eq!(app.visit(&back, &ada.token).await.parameter("state"), state);
}

async fn prompt_and_max_age_ask_for_a_passkey_once(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, ada) = (app.client("Shop", &[]), app.active("ada").await);
    let mut session = ada.token.clone();
    let claims = async |reply: Reply| {
        part(&shop.exchange(&app, &reply.parameter("code"), &[]).await.is(200)["id_token"], 1)
    };
    let mut last =
        claims(shop.authorize(&app, &session, &[("prompt", "none"), ("max_age", "99999999999999")]).await)
            .await;
    for demand in [("prompt", "login consent"), ("max_age", "0"), ("max_age", "60")] {
        app.pass(2 * MINUTE);
        let detour = shop.authorize(&app, &session, &[demand]).await;
        assert!(detour.sent_to().starts_with("/signin?again=yes"));
        let back = detour.parameter("return_to");
        assert!(app.visit(&back, &session).await.sent_to().starts_with("/signin?again=yes"));

        session = app.step_up(&session, &ada.devices[0]).await.token();
        app.pass(5);
        let now = claims(app.visit(&back, &session).await).await;
        assert!(
            now["auth_time"].as_i64() > last["auth_time"].as_i64() && now["sid"] == last["sid"],
            "{now} after {last}"
        );
        last = now;
    }
    let stale = shop.authorize(&app, &session, &[("prompt", "none"), ("max_age", "1")]).await;
    assert_eq!(stale.parameter("error"), "login_required");
    assert!(shop.authorize(&app, "", &[("prompt", "create")]).await.sent_to().starts_with("/signup?"));
}

async fn a_hint_admits_only_its_own_customer(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, ada, bob) = (app.client("Shop", &[]), app.active("ada").await, app.active("bob").await);
    let token = text(&shop.sign_in(&app, &ada.token, &[]).await["id_token"]);
    let (hint, silent) = (("id_token_hint", &*token), ("prompt", "none"));
    shop.sign_in(&app, &ada.token, &[hint, silent]).await;
    assert_eq!(shop.authorize(&app, &bob.token, &[hint, silent]).await.parameter("error"), "login_required");
    let back = shop.authorize(&app, &bob.token, &[hint]).await.parameter("return_to");
    assert_eq!(app.visit(&back, &bob.token).await.parameter("error"), "login_required");
    assert!(app.visit(&back, &ada.token).await.sent_to().contains("?code="));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_pages_take_the_apps_language_and_user_name() {
    let app = App::start_with(Backend::Sqlite, &["--languages=en,de"]).await;
    let hints = [("ui_locales", "tlh de-AT en"), ("login_hint", "\"><ada>"), ("prompt", "create")];
    let detour = app.client("Shop", &[]).authorize(&app, "", &hints).await;
    let cookie = detour.headers["set-cookie"].to_str().unwrap().split(';').next().unwrap();
    let page =
        Reply::to(app.request(&format!("GET {}", detour.sent_to())).header("cookie", cookie)).await.text;
    assert!(
        page.contains(r#"<html lang="de""#) && page.contains(r#"data-hint="&quot;&gt;&lt;ada&gt;""#),
        "{page}"
    );
}
