//! What reverse proxies and load balancers send.

use std::time::Duration;

use serde_json::json;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};

use crate::harness::{App, Backend, Reply};

on_both_stores!(only_a_full_session_passes_by_any_method, each_cookie_of_the_name_is_tried);

async fn ask(app: &App, route: &str, headers: &[(&str, &str)]) -> Reply {
    Reply::to(headers.iter().fold(app.request(route), |request, (name, value)| request.header(*name, *value)))
        .await
}

async fn only_a_full_session_passes_by_any_method(backend: Backend) {
    let app = App::start_with(backend, &[]).await;
    let (zoe, pending) = (app.active("Zoë@example.com").await, app.pending("bob").await);
    for method in ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PROPFIND"] {
        for (path, origin) in
            [("", app.origin.as_str()), ("/", "https://elsewhere.example"), ("/v1/session?a=b", "null")]
        {
            let with = async |token: &str| {
                let cookie = format!("keyledger_session={token}");
                let headers =
                    [("cookie", &*cookie), ("origin", origin), ("access-control-request-method", "GET")];
                ask(&app, &format!("{method} /v1/forward-auth{path}"), &headers).await
            };
            let passed = with(&zoe.token).await;
            assert_eq!(
                (passed.status, with(&pending.token).await.status, with("").await.status),
                (200, 403, 401)
            );
            assert_eq!(passed.headers["keyledger-customer-id"], zoe.id);
            assert_eq!(passed.headers["keyledger-handle"], "Zo%C3%AB%40example.com");
            assert_eq!(
                passed.headers["keyledger-authenticated-at"],
                app.payload(&zoe.id, 1).await["at"].as_str().unwrap()
            );
            assert!(!passed.headers.contains_key("access-control-allow-origin"));
        }
    }
    assert_eq!(app.events(&zoe.id).await.len(), 6);
    app.send("POST /v1/forward-auth/upload", &zoe.token, &json!("x".repeat(70_000))).await.is(200);

    app.call("OPTIONS /v1/session", "").await.refused(405, "invalid_request");
    let preflight = [("origin", "https://elsewhere.example"), ("access-control-request-method", "GET")];
    ask(&app, "OPTIONS /v1/session", &preflight).await.is(405);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_browser_is_sent_to_sign_in_and_back_only_to_a_listed_origin() {
    let app =
        App::start_with(Backend::Sqlite, &["--origin=https://login.example.com,https://shop.example.com"])
            .await;
    let sent_to = async |path: &str, headers: &[(&str, &str)]| {
        let headers = [&[("accept", "application/xhtml+xml, Text/HTML;q=0.9")], headers].concat();
        let reply = ask(&app, &format!("GET /v1/forward-auth{path}"), &headers).await;
        reply
            .headers
            .get("location")
            .map(|to| to.to_str().unwrap().replace("https://login.example.com/continue", ""))
    };
    let back = Some("?return_to=https%3A%2F%2Fshop.example.com%2Fcart%3Fa%3D1%26b%3D2".to_owned());
    let forwarded = [
        ("x-forwarded-proto", "https, http"),
        ("x-forwarded-host", "shop.example.com:443"),
        ("x-forwarded-uri", "/cart?a=1&b=2"),
    ];
    assert_eq!(sent_to("?a=1", &forwarded).await, back);
    assert_eq!(sent_to("/cart?a=1&b=2", &[("host", "shop.example.com")]).await, back);
    for host in ["evil.example", "shop.example.com@evil.example", "shop.example.com.evil.example"] {
        assert_eq!(sent_to("", &[("x-forwarded-host", host)]).await.as_deref(), Some(""));
    }
    assert_eq!(sent_to("", &[("x-forwarded-method", "POST")]).await, None);
    ask(&app, "GET /v1/forward-auth", &[("accept", "*/*, text/html;q=0")])
        .await
        .refused(401, "unauthenticated");
}

async fn each_cookie_of_the_name_is_tried(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let ended = app.sign_in(&ada.devices[0]).await.token();
    app.call("DELETE /v1/session", &ended).await.is(204);
    let cookies = |stale| {
        format!("{}keyledger_session={}", format!("keyledger_session={ended}; ").repeat(stale), ada.token)
    };
    ask(&app, "GET /v1/session", &[("cookie", &cookies(7))]).await.is(200);
    ask(&app, "GET /v1/session", &[("cookie", &cookies(8))]).await.is(401);

    let answer = ada.devices[0].get(&app.options("signin", &ada.token, json!({ "reauth": true })).await);
    Reply::to(app.request("POST /v1/signin").header("cookie", cookies(1)).body(answer.to_string()))
        .await
        .is(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn of_two_live_cookies_the_full_one_passes_and_signing_out_ends_both() {
    let app = App::start(Backend::Sqlite).await;
    let (ada, newer) = (app.active("ada").await, app.pending("bob").await);
    let both = format!("keyledger_session={}; keyledger_session={}", newer.token, ada.token);
    let call = async |route| ask(&app, route, &[("cookie", &both)]).await;
    assert_eq!(call("GET /v1/session").await.is(200)["customer_id"], ada.id);
    assert_eq!(call("GET /v1/account").await.is(200)["id"], newer.id);
    call("DELETE /v1/session").await.is(204);
    call("GET /v1/account").await.is(401);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_idle_connection_outlasts_a_slow_request_head() {
    let (app, brief) =
        (App::start(Backend::Sqlite).await, App::start_with(Backend::Sqlite, &["--keep-alive=1s"]).await);
    let is_answered = async |socket: &mut TcpStream| {
        let _ = socket.write_all(b"GET /healthz HTTP/1.1\r\nhost: x\r\n\r\n").await;
        socket.read(&mut [0; 4096]).await.is_ok_and(|length| length > 0)
    };
    let used = async |app: &App| {
        let mut socket =
            TcpStream::connect(app.origin.replace("http://localhost", "127.0.0.1")).await.unwrap();
        assert!(is_answered(&mut socket).await);
        socket
    };
    let (mut idle, mut slow, mut short) = (used(&app).await, used(&app).await, used(&brief).await);
    slow.write_all(b"GET /healthz HTTP/1.1\r\n").await.unwrap();
    let closed = tokio::time::timeout(Duration::from_secs(60), slow.read(&mut [0])).await;
    assert_eq!(closed.unwrap().unwrap_or(0), 0);
    assert_eq!((is_answered(&mut idle).await, is_answered(&mut short).await), (true, false));
}
