//! What a host app relies on: tickets, ending sessions, CORS and the OpenAPI document.

use serde_json::json;

use crate::harness::{App, Backend, MINUTE, Reply, text};

on_both_stores!(a_ticket_creates_one_account_and_reaches_none, an_app_ends_sessions_but_spares_a_recovery);

async fn a_ticket_creates_one_account_and_reaches_none(backend: Backend) {
    let app = App::start_with(backend, &["--signup", "ticket"]).await;
    let token = app.api_token("app");
    let vouch = async |token: &str, handle: &str| {
        app.send("POST /v1/signup/tickets", token, &json!({ "handle": handle })).await
    };
    let begin = async |body| app.send("POST /v1/signup/options", "", &body).await;
    begin(json!({ "handle": "ada" })).await.refused(403, "forbidden");
    vouch(&app.api_token("support"), "ada").await.refused(403, "forbidden");

    let (first, spare) =
        (vouch(&token, "Ada").await.is(201), vouch(&token, "ada").await.is(201)["ticket"].take());
    let (ticket, link) = (&first["ticket"], text(&first["url"]).replace(&app.origin, "GET "));
    assert!(app.call(&link, "").await.text.contains("<bdi>Ada</bdi>"));
    begin(json!({ "ticket": ticket, "handle": "eve" })).await.refused(403, "forbidden");
    let answer = async || app.device().create(&begin(json!({ "ticket": ticket })).await.is(200));
    let (used, again) = (answer().await, answer().await);
    let ada = app.send("POST /v1/signup", "", &used).await.token();
    begin(json!({ "ticket": spare })).await.refused(409, "handle_taken");
    vouch(&token, "ada").await.refused(409, "handle_taken");

    // Even once the handle is free again.
    app.call("DELETE /v1/account", &ada).await.is(204);
    app.send("POST /v1/signup", "", &again).await.refused(400, "invalid_ceremony");
    begin(json!({ "ticket": ticket })).await.refused(403, "forbidden");
    app.pass(30 * MINUTE);
    begin(json!({ "ticket": spare })).await.refused(403, "forbidden");
}

async fn an_app_ends_sessions_but_spares_a_recovery(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let (recovery, route) = (
        app.recover("ada", &ada.codes[0]).await.token(),
        format!("DELETE /v1/customers/{}/sessions", ada.id),
    );
    app.call(&route, &app.api_token("compliance")).await.refused(403, "forbidden");
    app.call(&route, &app.api_token("app")).await.is(204);

    app.session(&ada.token).await.refused(401, "unauthenticated");
    app.account(&recovery).await;
    assert_eq!(app.events(&ada.id).await.last().unwrap(), "sessions.ended");
    app.session(&app.sign_in(&ada.devices[0]).await.token()).await.is(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn listed_origins_share_the_cookie_and_the_api_but_not_the_console() {
    let origins = "https://login.example.com,https://example.com";
    let app = App::start_with(
        Backend::Sqlite,
        &["--origin", origins, "--rp-id", "example.com", "--cookie-domain", ".Example.com"],
    )
    .await;
    let allowed = async |route: &str, origin: &str| {
        let reply = Reply::to(
            app.request(route).header("origin", origin).header("access-control-request-method", "DELETE"),
        )
        .await;
        reply.headers.get("access-control-allow-origin").is_some_and(|allowed| allowed == origin)
            && reply.headers["access-control-allow-credentials"] == "true"
    };
    for route in ["OPTIONS /v1/session", "GET /v1/session", "GET /assets/keyledger.js"] {
        assert!(
            allowed(route, "https://example.com").await && !allowed(route, "https://shop.example.com").await,
            "{route}"
        );
    }
    assert!(!allowed("GET /console", "https://example.com").await);
    assert_eq!(
        app.call("GET /.well-known/webauthn", "").await.is(200),
        json!({ "origins": origins.split(',').collect::<Vec<_>>() })
    );

    let mut body = app.device().create(&app.options("signup", "", json!({ "handle": "ada" })).await);
    body["bearer"] = false.into();
    let cookie =
        app.send("POST /v1/signup", "", &body).await.headers["set-cookie"].to_str().unwrap().to_owned();
    assert!(
        cookie.starts_with("__Secure-keyledger_session=") && cookie.ends_with("; Secure; Domain=example.com"),
        "{cookie}"
    );
}

/// The API is a promise: a change here may only add.
#[tokio::test(flavor = "multi_thread")]
async fn the_openapi_document_is_as_reviewed() {
    let mut document = App::start(Backend::Sqlite).await.call("GET /openapi.json", "").await.is(200);
    assert_eq!(document["info"]["version"].take(), env!("CARGO_PKG_VERSION"));
    insta::assert_snapshot!("openapi", serde_json::to_string_pretty(&document).unwrap());
}
