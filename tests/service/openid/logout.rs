//! Logout that an app starts, and logout that an app is told of.

use std::sync::{Arc, Mutex};

use axum::{Router, http::StatusCode, routing::post};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::{Client, encode, part};
use crate::harness::{App, Backend, DAY, HOUR, MINUTE, eventually, text};

on_both_stores!(
    an_app_signs_out_its_own_session_and_a_link_only_asks,
    each_way_that_a_session_ends_reaches_its_apps,
    a_dead_client_delays_no_other_and_is_tried_for_a_day,
    an_app_is_signed_out_though_its_session_expired_or_lost_its_cookie,
);

const GOODBYE: &str = "https://shop.example.com/goodbye";

/// A client with a back channel.
struct Listener {
    client: Client,
    heard: Arc<Mutex<Vec<Value>>>,
}

impl Listener {
    /// It gives this answer to every logout.
    async fn start(app: &App, name: &str, answer: StatusCode) -> Self {
        let (socket, heard) =
            (TcpListener::bind("127.0.0.1:0").await.unwrap(), Arc::<Mutex<Vec<_>>>::default());
        let (flag, log) =
            (format!("--backchannel-logout-uri=http://{}/", socket.local_addr().unwrap()), heard.clone());
        let hear = async move |form: String| {
            log.lock().unwrap().push(part(&form.strip_prefix("logout_token=").into(), 1));
            answer
        };
        tokio::spawn(axum::serve(socket, Router::new().fallback(post(hear))).into_future());
        Self { client: app.client(name, &[&flag]), heard }
    }

    async fn sid(&self, app: &App, session: &str) -> Value {
        part(&self.client.sign_in(app, session, &[]).await["id_token"], 1)["sid"].take()
    }

    /// The claims of the next logout, which must be the only one.
    async fn next(&self) -> Value {
        eventually("a logout arrives", async || !self.heard.lock().unwrap().is_empty()).await;
        let [claims] = std::mem::take(&mut *self.heard.lock().unwrap()).try_into().unwrap();
        claims
    }
}

async fn an_app_signs_out_its_own_session_and_a_link_only_asks(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, rival) =
        (app.client("Shop", &["--post-logout-redirect-uri", GOODBYE]), app.client("Rival", &[]));
    let (ada, bob) = (app.active("ada").await, app.active("bob").await);
    let id_token = async |session| text(&shop.sign_in(&app, session, &[]).await["id_token"]);
    let (hers, his) = (id_token(&ada.token).await, id_token(&bob.token).await);
    let usual = [("id_token_hint", &*hers), ("post_logout_redirect_uri", GOODBYE), ("state", "a b")];
    let leave = async |changes: &[(&str, &str)]| {
        app.visit(&format!("/oidc/logout?{}", encode(&usual, changes)), &ada.token).await
    };

    leave(&[("post_logout_redirect_uri", "https://other.example/")])
        .await
        .error_page("post_logout_redirect_uri");
    leave(&[("client_id", &rival.id)]).await.error_page("another client");
    leave(&[("id_token_hint", "")]).await.error_page("needs client_id");
    let unsigned = format!("{}.", hers.rsplit_once('.').unwrap().0);
    for hint in ["", &his, &unsigned] {
        assert!(
            leave(&[("id_token_hint", hint), ("client_id", &shop.id)])
                .await
                .sent_to()
                .starts_with("/signout?")
        );
    }
    app.session(&ada.token).await.is(200);

    let posted = app.post_form("/oidc/logout", encode(&usual, &[])).await;
    for _ in 0..2 {
        assert_eq!(app.visit(posted.sent_to(), &ada.token).await.sent_to(), format!("{GOODBYE}?state=a%20b"));
        app.session(&ada.token).await.is(401);
    }
}

async fn each_way_that_a_session_ends_reaches_its_apps(backend: Backend) {
    let app = App::start(backend).await;
    let (_other_node, shop) = (app.node(&[]).await, Listener::start(&app, "Shop", StatusCode::OK).await);
    let mut ada = app.active("ada").await;
    app.add_device(&mut ada).await;
    let sign_in = async |device| {
        let session = app.sign_in(device).await.token();
        (shop.sid(&app, &session).await, session)
    };

    let (sid, session) = sign_in(&ada.devices[1]).await;
    let session = app.step_up(&session, &ada.devices[1]).await.token();
    assert_eq!(app.db.count("logouts").await, 0);
    app.call("DELETE /v1/session", &session).await.is(204);
    let claims = shop.next().await;
    assert_eq!(
        [&claims["sid"], &claims["sub"], &claims["aud"]],
        [&sid, &json!(ada.id), &json!(shop.client.id)]
    );
    assert_eq!(claims["events"], json!({ "http://schemas.openid.net/event/backchannel-logout": {} }));
    assert!(claims.get("nonce").is_none() && claims["jti"].is_string());

    // The app's own session may outlast ours.
    let (lost, _) = sign_in(&ada.devices[2]).await;
    app.pass(2 * DAY);
    let (kept, session) = sign_in(&ada.devices[0]).await;
    let passkey = app.passkey_id(&session, &ada.devices[2]).await;
    app.call(&format!("DELETE /v1/passkeys/{passkey}?reason=lost"), &session).await.is(204);
    assert_eq!(shop.next().await["sid"], lost);

    let (recovery, devices) = app.begin_recovery("ada", &ada.codes[0]).await;
    assert_eq!(app.db.count("app_sessions").await, 1);
    app.complete(&recovery).await.is(200);
    assert_eq!(shop.next().await["sid"], kept);

    let (sid, _) = sign_in(&devices[0]).await;
    app.call(&format!("DELETE /v1/customers/{}/sessions", ada.id), &app.api_token("app")).await.is(204);
    assert_eq!(shop.next().await["sid"], sid);
    let (sid, session) = sign_in(&devices[0]).await;
    app.call("DELETE /v1/account", &session).await.is(204);
    assert_eq!(shop.next().await["sid"], sid);
    app.cli(&["verify"]).ok();
}

async fn a_dead_client_delays_no_other_and_is_tried_for_a_day(backend: Backend) {
    let app = App::start(backend).await;
    let silent = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let dead =
        app.client("Dead", &[&format!("--backchannel-logout-uri=http://{}/", silent.local_addr().unwrap())]);
    let (failing, shop) = (
        Listener::start(&app, "Failing", StatusCode::BAD_GATEWAY).await,
        Listener::start(&app, "Shop", StatusCode::OK).await,
    );
    let ada = app.active("ada").await;
    // One after another, these would take the dead client longer than `eventually` waits.
    for _ in 0..20 {
        dead.sign_in(&app, &app.sign_in(&ada.devices[0]).await.token(), &[]).await;
    }
    let sid = failing.sid(&app, &ada.token).await;
    shop.sid(&app, &ada.token).await;
    app.call("DELETE /v1/account", &ada.token).await.is(204);
    assert_eq!(shop.next().await["sid"], sid);

    let owed = async || app.db.count(&format!("logouts WHERE client_id = '{}'", failing.client.id)).await;
    for wait in [MINUTE, DAY] {
        assert_eq!((&failing.next().await["sid"], owed().await), (&sid, 1));
        app.pass(wait);
    }
    failing.next().await;
    eventually("it is given up", async || owed().await == 0).await;
}

async fn an_app_is_signed_out_though_its_session_expired_or_lost_its_cookie(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, other) = (Listener::start(&app, "Shop", StatusCode::OK).await, app.client("Other", &[]));
    let ada = app.active("ada").await;
    let sid = shop.sid(&app, &ada.token).await;
    let logout = format!(
        "/oidc/logout?id_token_hint={}",
        text(&other.sign_in(&app, &ada.token, &[]).await["id_token"])
    );
    app.visit(&logout, "").await.sent_to();
    assert_eq!(app.db.count("app_sessions").await, 2);
    app.pass(2 * HOUR);
    app.visit(&logout, &ada.token).await.sent_to();
    assert_eq!(shop.next().await["sid"], sid);

    let sign_in_over = async |earlier: &str, bearer: bool| {
        let mut body = ada.devices[1].get(&app.options("signin", "", json!({})).await);
        body["bearer"] = bearer.into();
        app.send("POST /v1/signin", earlier, &body).await
    };
    let first = app.sign_in(&ada.devices[0]).await.token();
    let sid = shop.sid(&app, &first).await;
    assert_ne!(
        part(&other.sign_in(&app, &sign_in_over(&first, true).await.token(), &[]).await["id_token"], 1)["sid"],
        sid
    );
    app.pass(2 * HOUR);
    let cookie = sign_in_over(&first, false).await.headers["set-cookie"].to_str().unwrap().to_owned();
    let second = cookie.split(['=', ';']).nth(1).unwrap();
    assert_eq!(shop.sid(&app, second).await, sid);

    let mut signup = app.device().create(&app.options("signup", "", json!({ "handle": "bob" })).await);
    signup["bearer"] = false.into();
    app.send("POST /v1/signup", second, &signup).await.is(201);
    assert_eq!(shop.next().await["sid"], sid);
}
