//! What format version 1 stored and exported must open, whole, in every later release.

use std::{fs, path::Path};

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::harness::{
    App, Backend, Device,
    device::{Key, unb64},
    list, text,
};

on_both_stores!(a_version_1_ledger_opens_whole);

fn fixture(name: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1").join(name).display().to_string()
}

async fn a_version_1_ledger_opens_whole(backend: Backend) {
    let mut app = App::stopped(backend).await;
    fs::create_dir(app.path("data")).unwrap();
    fs::copy(fixture("secret"), app.path("data/secret")).unwrap();
    match backend {
        Backend::Sqlite => drop(fs::copy(fixture("keyledger.db"), app.path("data/keyledger.db")).unwrap()),
        Backend::Postgres => app.db.run(&fs::read_to_string(fixture("postgres.sql")).unwrap()).await,
    }
    let known: Value = serde_json::from_str(&fs::read_to_string(fixture("known.json")).unwrap()).unwrap();
    let verify = ["verify", "--since", &fixture("checkpoint")];
    app.cli(&verify).ok();
    for then in list(&known["accounts"]) {
        let now: Value =
            serde_json::from_str(&app.cli(&["replay", &text(&then["id"]), "--json"]).ok()).unwrap();
        // Later releases may add members.
        for member in ["handle", "status", "missing"] {
            assert_eq!(now["account"][member], then[member]);
        }
    }

    // Back to the day that it was made, when its session was live.
    let made: Timestamp = text(&known["made_at"]).parse().unwrap();
    app.pass(made.duration_since(Timestamp::now()).as_secs() + 2);
    app.serve(&["--rate-limit", "off"]).await;
    let ada = &known["ada"];
    assert_eq!(app.session(&text(&ada["session"])).await.is(200)["customer_id"], ada["id"]);
    app.call(&format!("GET /v1/customers/{}/timeline", text(&ada["id"])), &text(&known["token"]))
        .await
        .is(200);
    let (id, key) = (unb64(&text(&ada["credential_id"])), Key::es256(&unb64(&text(&ada["private_key"]))));
    assert_eq!(app.sign_in(&Device { id, key, ..app.device() }).await.is(200)["scope"], json!("full"));
    app.recover(&text(&ada["handle"]), &text(&ada["spent_code"])).await.refused(401, "invalid_code");
    app.recover(&text(&ada["handle"]), &text(&ada["unused_code"])).await.is(200);

    app.cli(&["rebuild"]).ok();
    app.cli(&verify).ok();
}

#[tokio::test(flavor = "multi_thread")]
async fn version_1_exports_verify() {
    let app = App::stopped(Backend::Sqlite).await;
    for export in ["log.jsonl", "customer.jsonl"] {
        let (key, since) = (fixture("keyledger.pub"), fixture("checkpoint"));
        assert!(
            app.cli(&["verify", &fixture(export), "--key", &key, "--since", &since]).ok().contains("extends")
        );
    }
}
