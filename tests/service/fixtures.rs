//! What each format version stored and exported must open, whole, in every later release.

use std::{fs, path::Path};

use jiff::Timestamp;
use serde_json::{Value, json};

use crate::harness::{
    App, Backend, Device,
    device::{Key, unb64},
    list, text,
};

on_both_stores!(a_version_1_ledger_opens_whole, a_version_2_ledger_opens_whole);

fn path(folder: &str, name: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(folder).join(name).display().to_string()
}

impl App {
    /// Not yet served. With it comes what is known to work in it.
    pub async fn from_fixture(backend: Backend, folder: &str) -> (Self, Value) {
        let (app, fixture) = (App::stopped(backend).await, |name| path(folder, name));
        fs::create_dir(app.path("data")).unwrap();
        fs::copy(fixture("secret"), app.path("data/secret")).unwrap();
        match backend {
            Backend::Sqlite => {
                fs::copy(fixture("keyledger.db"), app.path("data/keyledger.db")).unwrap();
            }
            Backend::Postgres => app.db.run(&fs::read_to_string(fixture("postgres.sql")).unwrap()).await,
        }
        (app, serde_json::from_str(&fs::read_to_string(fixture("known.json")).unwrap()).unwrap())
    }
}

async fn a_version_1_ledger_opens_whole(backend: Backend) {
    opens_whole(backend, "v1").await;
}

async fn a_version_2_ledger_opens_whole(backend: Backend) {
    opens_whole(backend, "v2").await;
}

async fn opens_whole(backend: Backend, version: &str) {
    let ((mut app, known), fixture) = (App::from_fixture(backend, version).await, |name| path(version, name));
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
async fn each_versions_exports_verify() {
    let app = App::stopped(Backend::Sqlite).await;
    for (version, export) in
        ["v1", "v2"].into_iter().flat_map(|version| [(version, "log.jsonl"), (version, "customer.jsonl")])
    {
        let fixture = |name| path(version, name);
        let (key, since) = (fixture("keyledger.pub"), fixture("checkpoint"));
        assert!(
            app.cli(&["verify", &fixture(export), "--key", &key, "--since", &since]).ok().contains("extends")
        );
    }
}
