//! `rebuild`, `close` and `erase`.

use std::{fs, process::Stdio, time::Duration};

use futures_util::future::join_all;
use serde_json::json;

use crate::harness::{App, Backend, Reply, device::b64, list};

on_both_stores!(
    projections_come_back_from_the_log,
    a_rebuild_never_goes_back_to_a_shortened_stream,
    a_rebuild_can_be_killed_and_runs_beside_sign_ins_and_an_erasure,
    erasure_leaves_no_personal_data_and_every_proof,
);

const THROW_AWAY: &str =
    "DELETE FROM snapshots; DELETE FROM timeline; DELETE FROM reads; DELETE FROM directory;
    DELETE FROM handle_claims; DELETE FROM credential_claims";

async fn projections_come_back_from_the_log(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, token) = (app.active("ada").await, app.api_token("support"));
    let timeline = format!("GET /v1/customers/{}/timeline", ada.id);
    let before = app.call(&timeline, &token).await.is(200);
    app.db
        .run(&format!("{THROW_AWAY}; INSERT INTO directory VALUES ('x', 'ghost', 'ghost', 'active', NULL)"))
        .await;

    app.cli(&["rebuild"]).ok();
    app.cli(&["verify"]).ok();
    assert_eq!(app.call(&timeline, &token).await.is(200), before);
    assert_eq!(list(&app.call("GET /v1/customers", &token).await.is(200)["customers"]).len(), 1);
    app.sign_in(&ada.devices[1]).await.is(200);
    app.recover("ada", &ada.codes[0]).await.is(200);
    assert!(app.cli(&["rebuild"]).ok().contains("needed it: 0"));
}

async fn a_rebuild_never_goes_back_to_a_shortened_stream(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    app.recover("ada", &ada.codes[0]).await.is(200);
    app.db.allow_rewriting_history().await;
    app.db.run("DELETE FROM events WHERE sequence = 7").await;
    app.cli(&["rebuild"]).fails(1, "sequence 7: the event is gone");
    app.recover("ada", &ada.codes[0]).await.refused(401, "invalid_code");
}

async fn a_rebuild_can_be_killed_and_runs_beside_sign_ins_and_an_erasure(backend: Backend) {
    let app = App::start(backend).await;
    // Each history spans the pages of a walk.
    let (busy, leaving) = tokio::join!(app.veteran("busy", 1100), app.veteran("leaving", 1100));
    app.cli(&["close", &leaving.id, "--reason", "customer-request"]).ok();
    let spawn = |arguments: &[&str]| app.command(arguments).stdout(Stdio::null()).spawn().unwrap();

    app.db.run("DELETE FROM timeline; DELETE FROM directory").await;
    let mut killed = spawn(&["rebuild"]);
    while app.db.count("timeline").await == 0 {
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
    killed.kill().unwrap();
    killed.wait().unwrap();

    app.db.run("DELETE FROM timeline").await;
    let mut running = [spawn(&["rebuild"]), spawn(&["erase", &leaving.id, "--reason", "retention"])];
    while running.iter_mut().any(|child| child.try_wait().unwrap().is_none()) {
        join_all((0..2).map(|_| async { app.sign_in(&busy.devices[0]).await.is(200) })).await;
    }
    assert!(running.iter_mut().all(|child| child.wait().unwrap().success()));
    assert_eq!(app.db.count("timeline WHERE summary LIKE '%leaving%'").await, 0);
    app.cli(&["verify"]).ok();
}

/// All that is stored: SQLite's files as text and in hex, or every row of every table.
async fn stored(app: &App) -> String {
    if app.db.backend == Backend::Sqlite {
        // By another process: closing a file here would drop the server's locks on it.
        let files = fs::read_dir(app.path("data")).unwrap().map(|file| file.unwrap().path());
        let bytes = std::process::Command::new("cat").args(files).output().unwrap().stdout;
        return hex::encode(&bytes) + &String::from_utf8_lossy(&bytes);
    }
    let mut rows = vec![];
    for table in app.db.tables().await {
        rows.extend(app.db.column(&format!("SELECT CAST(t AS text) FROM {table} t")).await);
    }
    rows.concat()
}

async fn erasure_leaves_no_personal_data_and_every_proof(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, bob) = (app.active("Ada.Lovelace@example.com").await, app.pending("bob").await);
    let rename =
        app.request(&format!("PATCH /v1/passkeys/{}", app.passkey_id(&ada.token, &ada.devices[0]).await));
    let rename = rename.bearer_auth(&ada.token).header("user-agent", "AnalyticalEngine/1843");
    Reply::to(rename.body(json!({ "name": "Marylebone tablet" }).to_string())).await.is(200);
    let of_renaming = format!("stream_id = '{}' AND sequence = 7", ada.id);
    assert!(app.db.contexts(&of_renaming).await[0].contains("AnalyticalEngine"));
    let personal = [
        "Lovelace",
        "lovelace",
        "Marylebone",
        &app.db.packed_contexts(&of_renaming).await[0],
        &b64(&ada.devices[0].id),
        &b64(ada.devices[1].key.cose()),
    ];
    let (earlier_file, earlier, before) =
        (app.export(&["--customer", &ada.id]), app.keep_checkpoint("earlier"), stored(&app).await);
    assert!(personal.iter().all(|text| before.contains(text)));

    let erase = ["erase", &ada.id, "--reason", "retention"];
    app.cli(&erase).fails(1, "not closed");
    app.cli(&["close", &ada.handle, "--reason", "fraud"]).fails(2, "give the id");
    app.cli(&["close", &ada.id, "--reason", "lost-access"]).ok();
    app.session(&ada.token).await.refused(401, "unauthenticated");
    for command in [&erase[..], &erase, &["rebuild"]] {
        app.cli(command).ok();
        app.cli(&["verify", "--since", &earlier]).ok();
        let after = stored(&app).await;
        assert_eq!(personal.iter().find(|text| after.contains(*text)), None);
    }
    for table in ["details", "sessions", "snapshots", "handle_claims", "credential_claims", "directory"] {
        assert_eq!(app.db.count(&format!("{table} WHERE stream_id = '{}'", ada.id)).await, 0);
    }

    for file in [earlier_file, app.export(&["--customer", &ada.id]), app.export(&[])] {
        app.verify_offline(file, &[]).ok();
    }
    let replayed = app.cli(&["replay", &ada.id, "--sequence", "6"]).ok();
    assert!(replayed.contains("(erased)") && replayed.contains("active"));
    app.sign_in(&bob.devices[0]).await.is(200);
}
