//! `rotate-secret`, `backup`, `copy`, and what a database must be like.

use std::{
    fs,
    io::{ErrorKind, Write},
};

use serde_json::json;

use crate::harness::{App, Backend, Customer, Database, Ran, device::b64, eventually};

on_both_stores!(
    rotation_keeps_every_passkey_code_and_proof,
    a_retired_key_vouches_for_nothing_new,
    a_secret_kept_elsewhere_is_rotated_into_a_new_file,
    deleting_a_key_does_not_bring_back_the_one_before,
    a_newer_schema_is_refused,
);

async fn rotate(app: &App) {
    let jwks = async || app.call("GET /.well-known/jwks.json", "").await.text;
    let before = jwks().await;
    app.cli(&["rotate-secret"]).ok();
    // The node drops its connections as it takes up the new keys.
    let renewed = async || match app.request("GET /.well-known/jwks.json").send().await {
        Ok(reply) => reply.text().await.is_ok_and(|text| text != before),
        Err(_) => false,
    };
    eventually("the node has the new keys", renewed).await;
}

/// Every way in still works, and the spent code is still spent.
async fn all_is_kept(app: &App, ada: &Customer, since: &str) {
    for device in &ada.devices {
        let mut device = device.clone();
        device.client_data["origin"] = app.origin.as_str().into();
        app.sign_in(&device).await.is(200);
    }
    app.recover(&ada.handle, &ada.codes[0]).await.refused(401, "invalid_code");
    app.recover(&ada.handle, &ada.codes[1]).await.is(200);
    app.cli(&["verify", "--since", since]).ok();
}

async fn rotation_keeps_every_passkey_code_and_proof(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, token) = (app.active("ada").await, app.api_token("support"));
    let recovery = app.recover("ada", &ada.codes[0]).await.token();
    let (earlier, old_secret) =
        (app.keep_checkpoint("earlier"), fs::read_to_string(app.path("data/secret")).unwrap());
    fs::write(app.path("old.jsonl"), app.export(&[])).unwrap();

    // It never finishes its request, and the node must not wait for it.
    let mut slow = std::net::TcpStream::connect(app.origin.replace("http://localhost", "127.0.0.1")).unwrap();
    slow.write_all(b"GET /healthz HTTP/1.1\r\n").unwrap();
    rotate(&app).await;
    slow.set_nonblocking(true).unwrap();
    assert_eq!(slow.peek(&mut [0]).map_err(|error| error.kind()), Err(ErrorKind::WouldBlock));
    drop(slow);
    rotate(&app).await;
    app.session(&ada.token).await.refused(401, "unauthenticated");
    app.account(&recovery).await;
    app.call(&format!("GET /v1/customers/{}/timeline", ada.id), &token).await.is(200);
    app.db.run(&format!("DELETE FROM snapshots WHERE stream_id = '{}'", ada.id)).await;
    all_is_kept(&app, &ada, &earlier).await;

    Ran::of(app.command(&["verify"]).env("KEYLEDGER_SECRET", old_secret)).fails(1, "another secret");
    fs::write(app.path("keys"), app.cli(&["public-key", "--all"]).ok()).unwrap();
    app.export(&[]);
    for file in ["old.jsonl", "export.jsonl"] {
        app.cli(&["verify", file, "--key", "keys", "--since", &earlier]).ok();
    }
}

async fn a_retired_key_vouches_for_nothing_new(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, eve, thief) = (app.pending("ada").await, app.pending("eve").await, app.insider().await);
    rotate(&app).await;

    let mut device = eve.devices[0].clone();
    device.user = json!(null);
    let credential = json!({ "credential": { "id": b64(&device.id), "public_key": b64(device.key.cose()) } });
    app.forge(&thief, &ada.id, app.payload(&eve.id, 2).await, Some(credential)).await;
    app.db.run(&format!("UPDATE credential_claims SET stream_id = '{}'", ada.id)).await;
    app.cli(&["rebuild"]).fails(1, "retired key");
    app.db.run(&format!("UPDATE credential_claims SET stream_id = '{}'", ada.id)).await;
    app.sign_in(&device).await.refused(503, "unavailable");
    app.cli(&["verify"]).fails(1, "sequence 3");

    app.cli(&["rotate-secret"]).fails(1, "--despite-damage");
    app.pending("writes go on").await;
}

async fn a_secret_kept_elsewhere_is_rotated_into_a_new_file(backend: Backend) {
    let app = App::stopped(backend).await;
    fs::write(app.path("old"), "ab".repeat(32)).unwrap();
    app.cli(&["token", "create", "--role", "app", "--name", "shop", "--secret-file", "old"]).ok();
    app.cli(&["rotate-secret", "--secret-file", "old"]).fails(2, "--new-secret-file");
    app.cli(&["rotate-secret", "--secret-file", "old", "--new-secret-file", "old"]).fails(2, "in use");
    let rotate = || app.cli(&["rotate-secret", "--secret-file", "old", "--new-secret-file", "new"]).ok();
    assert_eq!(rotate(), rotate(), "running it again finishes the same rotation");
    app.cli(&["token", "list", "--secret-file", "old"]).fails(1, "another secret");
    assert!(app.cli(&["token", "list", "--secret-file", "new"]).ok().contains("shop"));
}

async fn deleting_a_key_does_not_bring_back_the_one_before(backend: Backend) {
    let app = App::stopped(backend).await;
    app.cli(&["migrate"]).ok();
    app.cli(&["rotate-secret"]).ok();
    app.db.run("DELETE FROM keys WHERE generation = 2").await;
    app.cli(&["token", "list"]).fails(1, "a later key was deleted");
}

async fn a_newer_schema_is_refused(backend: Backend) {
    let app = App::stopped(backend).await;
    app.cli(&["migrate"]).ok();
    app.db.run("INSERT INTO schema_versions VALUES (9999)").await;
    app.cli(&["serve", "--listen", "127.0.0.1:0"]).fails(1, "upgrade keyledger");
}

async fn ledger_to_move() -> (App, Customer, String) {
    let app = App::start(Backend::Sqlite).await;
    let ada = app.active("ada").await;
    app.recover("ada", &ada.codes[0]).await.is(200);
    app.call(&format!("GET /v1/customers/{}", ada.id), &app.api_token("app")).await.is(200);
    let checkpoint = app.keep_checkpoint("earlier");
    (app, ada, checkpoint)
}

async fn with_secret_of(source: &App, backend: Backend) -> App {
    let target = App::stopped(backend).await;
    fs::create_dir(target.path("data")).unwrap();
    fs::copy(source.path("data/secret"), target.path("data/secret")).unwrap();
    target
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_made_while_serving_is_a_whole_ledger() {
    let (app, ada, checkpoint) = ledger_to_move().await;
    let mut restored = with_secret_of(&app, Backend::Sqlite).await;
    let file = restored.path("data/keyledger.db").display().to_string();
    app.cli(&["backup", "--out", &file]).ok();
    app.cli(&["backup", "--out", &file]).fails(1, "exists already");
    restored.serve(&[]).await;
    all_is_kept(&restored, &ada, &checkpoint).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn a_copy_into_postgres_has_every_row() {
    let (app, ada, checkpoint) = ledger_to_move().await;
    let mut grown = with_secret_of(&app, Backend::Postgres).await;
    app.cli(&["copy", "--to", &grown.db.url]).ok();
    app.cli(&["copy", "--to", &grown.db.url]).fails(1, "not empty");
    // The copy's own record may not have been sealed yet.
    assert_eq!(app.cli(&["checkpoint"]).ok(), grown.cli(&["checkpoint"]).ok());
    let census = async |db: &Database| {
        let mut tables = db.tables().await;
        tables.sort();
        futures_util::future::join_all(tables.into_iter().map(async |table| (db.count(&table).await, table)))
            .await
    };
    assert!(grown.cli(&["replay", &ada.id]).err.contains("unrecorded"));
    grown.db.run("DELETE FROM settings WHERE name = 'spare'").await;
    assert_eq!(census(&grown.db).await, census(&app.db).await);

    grown.serve(&[]).await;
    grown.session(&ada.token).await.is(200);
    all_is_kept(&grown, &ada, &checkpoint).await;
}
