//! Clients, their secrets and the signing keys.

use serde_json::Value;

use super::{CALLBACK, Client, part};
use crate::harness::{App, Backend, DAY, eventually, list};

on_both_stores!(
    a_secret_is_replaced_with_no_gap_and_a_client_revoked_at_once,
    a_writer_to_the_database_cannot_redirect_a_code,
    the_keys_are_shared_by_nodes_and_follow_a_rotation,
);

async fn a_secret_is_replaced_with_no_gap_and_a_client_revoked_at_once(backend: Backend) {
    let app = App::start(backend).await;
    let (first, ada) = (app.client("Shop", &[]), app.active("ada").await);
    let status = async |client: &Client| {
        let session = app.sign_in(&ada.devices[0]).await.token();
        client.exchange(&app, &client.code(&app, &session, &[]).await, &[]).await.status
    };
    let second = Client::printed(&app.cli(&["client", "replace-secret", "Shop"]).ok());
    assert_eq!([status(&first).await, status(&second).await], [200, 200]);
    app.pass(DAY + 1);
    assert_eq!([status(&first).await, status(&second).await], [401, 200]);
    let third = Client::printed(&app.cli(&["client", "replace-secret", &first.id, "--grace=off"]).ok());
    assert_eq!([status(&second).await, status(&third).await], [401, 200]);

    let listed = app.cli(&["client", "list"]).ok();
    assert!(listed.contains(&first.id) && listed.contains(CALLBACK));
    assert!(!app.cli(&["token", "list"]).ok().contains(&first.id));
    let stored = app.db.column("SELECT coalesce(verifier, '') FROM details").await.concat()
        + &app.export(&["--signatures"]);
    assert!(!stored.contains(&third.secret[40..]));

    let session = app.sign_in(&ada.devices[0]).await.token();
    let (tokens, code) = (third.sign_in(&app, &session, &[]).await, third.code(&app, &session, &[]).await);
    app.cli(&["client", "revoke", "Shop"]).ok();
    app.userinfo(&tokens).await.oauth_error(401, "invalid_token");
    third.exchange(&app, &code, &[]).await.oauth_error(401, "invalid_client");
    third.authorize(&app, &session, &[]).await.error_page("revoked");
    assert_eq!(app.cli(&["client", "list"]).ok(), "");
    app.cli(&["verify"]).ok();
}

async fn a_writer_to_the_database_cannot_redirect_a_code(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, ada) = (app.client("Shop", &[]), app.active("ada").await);
    let elsewhere = [("redirect_uri", "https://other.example.com/callback")];
    let alter = |table, column| {
        format!("UPDATE {table} SET {column} = replace({column}, 'shop.example', 'other.example')")
    };
    app.db.run(&alter("snapshots", "state")).await;
    shop.authorize(&app, &ada.token, &elsewhere).await.error_page("redirect_uri");
    shop.sign_in(&app, &ada.token, &[]).await;

    app.db.run(&alter("details", "verifier")).await;
    assert_eq!(app.db.count("details WHERE verifier LIKE '%other.example%'").await, 1);
    app.db.run("DELETE FROM snapshots").await;
    assert!(!shop.authorize(&app, &ada.token, &elsewhere).await.headers.contains_key("location"));
    app.cli(&["verify"]).fails(1, &shop.id);
}

async fn the_keys_are_shared_by_nodes_and_follow_a_rotation(backend: Backend) {
    let app = App::start(backend).await;
    let (other, shop, ada) =
        (app.node(&[]).await, app.create_client(&["--name=Shop"]), app.active("ada").await);
    let keys = async |node: &App, path| node.call(&format!("GET {path}"), "").await.body["keys"].take();
    let (before, others) = tokio::join!(keys(&app, "/oidc/jwks"), keys(&other, "/oidc/jwks"));
    assert_eq!(before, others);
    let header = part(&shop.sign_in(&other, &ada.token, &[]).await["id_token"], 0);
    assert!(header["alg"] == "RS256" && header["kid"] == before[0]["kid"]);
    let shares_a_key = |these: &Value, those: &Value| list(these).iter().any(|key| list(those).contains(key));
    let for_jwts = keys(&app, "/.well-known/jwks.json").await;
    assert!(list(&for_jwts).len() == 1 && !shares_a_key(&for_jwts, &before));

    app.cli(&["rotate-secret"]).ok();
    let are_new = async || {
        let now = keys(&app, "/oidc/jwks").await;
        now.is_array() && !shares_a_key(&now, &before)
    };
    eventually("the keys are new", are_new).await;
    let tokens = shop.sign_in(&app, &app.sign_in(&ada.devices[0]).await.token(), &[]).await;
    assert_eq!(part(&tokens["id_token"], 0)["kid"], keys(&app, "/oidc/jwks").await[0]["kid"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_unsafe_address_is_refused_with_its_cause() {
    let app = App::stopped(Backend::Sqlite).await;
    for (address, cause) in [
        ("shop.example.com/callback", "a whole address"),
        ("http://shop.example.com/callback", "must be https://"),
        ("javascript:alert(1)", "must begin with https://"),
        ("https://shop.example.com@other.example/", "user name"),
        ("https://*.example.com/", "wildcard"),
        ("https://shop.example.com/#done", "fragment"),
        ("https://shop.example.com/a b", "no spaces"),
    ] {
        app.cli(&["client", "create", "--name=Shop", "--redirect-uri", address]).fails(2, cause);
    }
}
