//! Cookies, origins, the list of sessions, ceremonies' bindings, and throttling by source.

use serde_json::json;

use crate::harness::{App, Backend, Reply, list, text};

on_both_stores!(
    no_code_is_spent_on_a_cookie_that_the_browser_would_drop,
    a_cookie_is_locked_down_and_works_like_a_token,
    a_customer_sees_and_ends_other_sessions,
    a_ceremony_serves_its_own_purpose_and_session_only,
    throttling_goes_by_source_and_never_by_account,
    forwarded_addresses_count_only_from_a_trusted_proxy,
);

async fn a_cookie_is_locked_down_and_works_like_a_token(backend: Backend) {
    let app = App::start_with(backend, &["--origin", "https://login.example.com"]).await;
    let mut body = app.device().create(&app.options("signup", "", json!({ "handle": "ada" })).await);
    body["bearer"] = false.into();
    let reply = app.send("POST /v1/signup", "", &body).await;
    assert!(reply.body.get("token").is_none());
    let (cookie, attributes) = reply.headers["set-cookie"].to_str().unwrap().split_once("; ").unwrap();
    assert!(cookie.starts_with("__Host-keyledger_session="));
    assert_eq!(attributes, "Max-Age=86400; Path=/; HttpOnly; SameSite=Lax; Secure");

    let with_cookie = |route| {
        app.request(route)
            .header("cookie", format!("theme=dünn; {cookie}").as_bytes())
            .basic_auth("host", Some("app"))
    };
    for foreign in ["https://example.com", "null", "https://login.example.com.evil.example"] {
        Reply::to(with_cookie("DELETE /v1/session").header("origin", foreign))
            .await
            .refused(403, "forbidden");
    }
    Reply::to(with_cookie("GET /v1/account")).await.is(200);
    let reply = Reply::to(with_cookie("DELETE /v1/session").header("origin", &app.origin)).await;
    assert!(reply.headers["set-cookie"].to_str().unwrap().contains("=; Max-Age=0"));
    Reply::to(with_cookie("GET /v1/account")).await.refused(401, "unauthenticated");
}

async fn a_customer_sees_and_ends_other_sessions(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    let other = app.sign_in(&ada.devices[0]).await.token();
    let listed = app.call("GET /v1/sessions", &ada.token).await.is(200);
    let sessions = list(&listed["sessions"]);
    assert_eq!(sessions.iter().map(|session| &session["current"]).collect::<Vec<_>>(), [false, true]);

    let end = format!("DELETE /v1/sessions/{}", text(&sessions[0]["id"]));
    app.call(&end, &ada.token).await.is(204);
    app.call("GET /v1/account", &other).await.refused(401, "unauthenticated");
    app.call(&end, &ada.token).await.refused(404, "not_found");
}

async fn a_ceremony_serves_its_own_purpose_and_session_only(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, bob) = (app.pending("ada").await, app.pending("bob").await);
    let second = app.sign_in(&ada.devices[0]).await.token();

    let enrollment = app.device().create(&app.options("passkeys", &ada.token, json!({})).await);
    for (route, token) in
        [("POST /v1/passkeys", &bob.token), ("POST /v1/passkeys", &second), ("POST /v1/signup", &ada.token)]
    {
        app.send(route, token, &enrollment).await.refused(400, "invalid_ceremony");
    }
    let step_up = app.options("signin", &ada.token, json!({ "reauth": true })).await;
    for token in ["", &second, &bob.token] {
        app.send("POST /v1/signin", token, &ada.devices[0].get(&step_up))
            .await
            .refused(400, "invalid_ceremony");
    }
    app.send("POST /v1/signin", &ada.token, &bob.devices[0].get(&step_up))
        .await
        .refused(401, "invalid_passkey");

    let mut mixed = ada.devices[0].get(&app.options("signin", "", json!({})).await);
    mixed["ceremony"] = app.options("signin", "", json!({})).await["ceremony"].take();
    app.send("POST /v1/signin", "", &mixed).await.refused(401, "invalid_passkey");
    app.send("POST /v1/passkeys", &ada.token, &enrollment).await.is(201);
}

async fn guess(app: &App, forwarded_for: &str, code: &str) -> Reply {
    let body = json!({ "handle": "ada", "code": code }).to_string();
    Reply::to(app.request("POST /v1/recovery").header("x-forwarded-for", forwarded_for).body(body)).await
}

/// Guesses from each address in turn, until one is throttled.
async fn throttled(app: &App, address: impl Fn(u32) -> String) -> Reply {
    for n in 0..60 {
        let reply = guess(app, &address(n), "wrong").await;
        if reply.status != 401 {
            return reply;
        }
    }
    panic!("nothing was throttled");
}

async fn throttling_goes_by_source_and_never_by_account(backend: Backend) {
    let app = App::start_with(backend, &["--trusted-proxy", "127.0.0.1,10.0.0.0/8"]).await;
    let ada = app.active("ada").await;
    let reply = throttled(&app, |n| format!("198.51.100.{n}, 2001:db8:0:1::{n}, 10.1.2.3")).await;
    assert!(reply.headers.contains_key("retry-after"));
    reply.refused(429, "rate_limited");
    guess(&app, "[2001:db8:0:2::1]:4711", &ada.codes[0]).await.is(200);
}

async fn forwarded_addresses_count_only_from_a_trusted_proxy(backend: Backend) {
    let app = App::start_with(backend, &[]).await;
    let ada = app.pending("ada").await;
    throttled(&app, |n| format!("198.51.100.{n}")).await.refused(429, "rate_limited");
    app.sign_in(&ada.devices[0]).await.is(200);
}

async fn no_code_is_spent_on_a_cookie_that_the_browser_would_drop(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let from_afar = |bearer: bool| {
        let body = json!({ "handle": "ada", "code": ada.codes[0], "bearer": bearer }).to_string();
        Reply::to(app.request("POST /v1/recovery").header("sec-fetch-site", "cross-site").body(body))
    };
    from_afar(false).await.refused(400, "invalid_request");
    from_afar(true).await.is(200);
}
