//! Bad input gets a problem that names the cause, and writes nothing.

use serde_json::json;

use crate::harness::{
    App, Backend, Reply,
    device::{b64, unb64},
    text,
};

on_both_stores!(
    a_bad_request_is_told_what_is_wrong,
    a_cut_off_credential_is_refused_at_every_length,
    the_longest_text_is_kept_whole
);

async fn a_bad_request_is_told_what_is_wrong(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, token) = (app.pending("ada").await, app.api_token("compliance"));
    let post = async |body: Vec<u8>| Reply::to(app.request("POST /v1/signup/options").body(body)).await;
    for (body, cause) in [
        ("", "handle is missing"),
        ("[\"ada\"]", "JSON object"),
        ("{\"handle\": 7}", "handle: invalid type"),
        ("{\"handle\": \"a\"} x", "trailing"),
        ("{\"handle\": \" \"}", "handle must not be empty"),
        ("{\"handle\": \"a\\u0000\"}", "control characters"),
        ("{\"handle\": \"\\ud800\"}", "handle"),
        (&json!({ "handle": "a".repeat(255) }).to_string(), "254"),
    ] {
        let detail = post(body.into()).await.refused(400, "invalid_request");
        assert!(detail.contains(cause), "{body}: {detail}");
    }
    let too_large = post(vec![b' '; 64 * 1024 + 1]).await;
    assert_eq!(too_large.headers["connection"], "close");
    too_large.refused(413, "too_large");
    post("\u{FEFF}{\"handle\": \"bob\", \"unknown\": 1}\r\n".into()).await.is(200);

    for query in ["limit=0", "limit=1001", "limit=x", "cursor=x", "q=%00"] {
        app.call(&format!("GET /v1/customers?{query}"), &token).await.refused(400, "invalid_request");
    }
    for route in ["GET /v1/nothing", "DELETE /v1/passkeys/%ff", "DELETE /v1/sessions/18446744073709551615"] {
        app.call(route, &ada.token).await.refused(404, "not_found");
    }
    app.call("PUT /v1/session", &ada.token).await.refused(405, "invalid_request");
    app.call("GET /v1/account", &ada.token[..60]).await.refused(401, "unauthenticated");
    assert_eq!(app.events(&ada.id).await.len(), 2);
}

async fn a_cut_off_credential_is_refused_at_every_length(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    let signup = app.device().create(&app.options("signup", "", json!({ "handle": "bob" })).await);
    let signin = ada.devices[0].get(&app.options("signin", "", json!({})).await);
    for (route, body, member, status) in [
        ("POST /v1/signup", &signup, "attestationObject", 422),
        ("POST /v1/signup", &signup, "clientDataJSON", 422),
        ("POST /v1/signin", &signin, "authenticatorData", 401),
        ("POST /v1/signin", &signin, "signature", 401),
    ] {
        let (whole, mut body) = (unb64(&text(&body["credential"]["response"][member])), body.clone());
        for length in 0..whole.len() {
            body["credential"]["response"][member] = b64(&whole[..length]).into();
            app.send(route, "", &body).await.is(status);
        }
        body["credential"]["response"][member] = "not base64!".into();
        assert!(app.send(route, "", &body).await.refused(400, "invalid_request").contains(member));
    }
    assert_eq!(app.db.count("sessions").await, 1);
}

async fn the_longest_text_is_kept_whole(backend: Backend) {
    let app = App::start(backend).await;
    // Normalising turns this one character into eighteen.
    for handle in ["ﷺ".repeat(254), "\"\\'🔑".repeat(63)] {
        let customer = app.pending(&handle).await;
        app.db.run("DELETE FROM snapshots").await;
        assert_eq!(app.account(&customer.token).await["handle"], handle);
    }
}
