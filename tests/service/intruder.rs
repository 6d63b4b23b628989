//! Someone who can read and write the database, but has not got the secret.

use serde_json::{Value, json};

use crate::harness::{
    App, Backend, Customer, Device, Forger,
    device::{b64, unb64},
};

on_both_stores!(
    history_is_append_only,
    the_database_holds_no_token_or_code,
    a_well_chained_event_adds_no_passkey,
    an_edited_snapshot_or_detail_adds_no_passkey,
    another_customers_snapshot_or_claim_opens_nothing,
    an_old_snapshot_revives_no_code,
    a_session_cannot_be_made_moved_or_prolonged,
    an_api_token_cannot_be_made_or_promoted,
    a_recorded_ceremony_never_works_again,
    an_ended_session_stays_ended_though_its_row_is_put_back,
    an_invitation_is_never_sent_to_another_host,
    deleted_keys_and_settings_stop_every_command_and_are_not_made_anew,
);

/// The same token, for another stream.
fn repointed(token: &str, stream: &str) -> String {
    let mut bytes = unb64(&token[4..]);
    bytes[..16].copy_from_slice(stream.parse::<uuid::Uuid>().unwrap().as_bytes());
    format!("{}{}", &token[..4], b64(bytes))
}

async fn claim_credential_of(app: &App, eve: &Customer, victim: &Customer) -> Device {
    app.db
        .run(&format!(
            "UPDATE credential_claims SET stream_id = '{}' WHERE stream_id = '{}'",
            victim.id, eve.id
        ))
        .await;
    Device { user: Value::Null, ..eve.devices[0].clone() }
}

async fn history_is_append_only(backend: Backend) {
    let app = App::start(backend).await;
    app.pending("ada").await;
    let wipe = if backend == Backend::Postgres { "TRUNCATE events" } else { "DELETE FROM events" };
    for sql in ["UPDATE events SET event_type = 'x'", "DELETE FROM events WHERE sequence = 2", wipe] {
        assert!(app.db.try_run(sql).await.unwrap_err().to_string().contains("append-only"), "{sql}");
    }
}

async fn the_database_holds_no_token_or_code(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, token) = (app.active("ada@example.com").await, app.api_token("app"));
    let facts =
        app.db.column("SELECT CAST(payload AS text) || CAST(metadata AS text) FROM events").await.concat();
    for detail in [&ada.handle, &b64(&ada.devices[0].id), "127.0.0.1"] {
        assert!(!facts.contains(detail), "{detail} is among the facts");
    }
    let rest = "SELECT state FROM snapshots UNION ALL SELECT mac FROM sessions UNION ALL SELECT coalesce(verifier, '') FROM details";
    let everything = facts + &app.db.column(rest).await.concat();
    for secret in [&ada.token[40..], &token[40..], &ada.codes[0], &ada.codes[0].replace('-', "")] {
        assert!(!everything.contains(secret));
    }
}

async fn a_well_chained_event_adds_no_passkey(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, eve) = (app.pending("ada").await, app.pending("eve").await);
    let device = claim_credential_of(&app, &eve, &ada).await;
    let credential = json!({ "credential": { "id": b64(&device.id), "public_key": b64(device.key.cose()) } });
    app.forge(&Forger::WithoutTheSecret, &ada.id, app.payload(&eve.id, 2).await, Some(credential)).await;

    app.sign_in(&device).await.refused(503, "unavailable");
    app.db.run("DELETE FROM snapshots").await;
    app.sign_in(&device).await.refused(503, "unavailable");
    app.cli(&["replay", &ada.id]).fails(1, "sequence 3: its MAC is wrong");
}

async fn an_edited_snapshot_or_detail_adds_no_passkey(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let forged = Device { key: app.device().key, ..ada.devices[0].clone() };
    let (real, fake) = (b64(ada.devices[0].key.cose()), b64(forged.key.cose()));
    assert_eq!(app.db.count(&format!("snapshots WHERE state LIKE '%{real}%'")).await, 1);

    app.db.run(&format!("UPDATE snapshots SET state = replace(state, '{real}', '{fake}')")).await;
    app.sign_in(&forged).await.refused(401, "invalid_passkey");
    app.sign_in(&ada.devices[0]).await.is(200);

    app.db
        .run(&format!(
            "UPDATE details SET verifier = replace(verifier, '{real}', '{fake}'); DELETE FROM snapshots"
        ))
        .await;
    app.sign_in(&forged).await.refused(401, "invalid_passkey");
    app.sign_in(&ada.devices[1]).await.is(200);
}

async fn another_customers_snapshot_or_claim_opens_nothing(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, eve) = (app.active("ada").await, app.active("eve").await);
    let device = claim_credential_of(&app, &eve, &ada).await;
    app.sign_in(&device).await.refused(401, "invalid_passkey");

    let (ada_id, eve_id) = (&ada.id, &eve.id);
    let swap = format!(
        "DELETE FROM snapshots WHERE stream_id = '{ada_id}';
         INSERT INTO snapshots SELECT '{ada_id}', sequence, state, mac FROM snapshots WHERE stream_id = '{eve_id}';
         UPDATE handle_claims SET stream_id = '{ada_id}'"
    );
    app.db.run(&swap).await;
    app.sign_in(&device).await.refused(401, "invalid_passkey");
    for handle in ["ada", "eve"] {
        app.recover(handle, &eve.codes[0]).await.refused(401, "invalid_code");
    }
}

async fn an_old_snapshot_revives_no_code(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    app.db.run("CREATE TABLE kept AS SELECT * FROM snapshots").await;
    app.recover("ada", &ada.codes[0]).await.is(200);
    app.db.run("DELETE FROM snapshots; INSERT INTO snapshots SELECT * FROM kept").await;
    app.recover("ada", &ada.codes[0]).await.refused(401, "invalid_code");
}

async fn a_session_cannot_be_made_moved_or_prolonged(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, eve) = (app.pending("ada").await, app.pending("eve").await);
    let (ada_id, eve_id, passkey) = (&ada.id, &eve.id, app.passkey_id(&ada.token, &ada.devices[0]).await);
    let forged = repointed(&eve.token, ada_id);
    app.call("GET /v1/account", &forged).await.refused(401, "unauthenticated");

    let copy = format!(
        "DELETE FROM sessions WHERE stream_id = '{ada_id}';
         INSERT INTO sessions SELECT '{ada_id}', session_id, opened_at, '{passkey}', expires_at, last_seen_at, mac FROM sessions"
    );
    app.db.run(&copy).await;
    app.call("GET /v1/account", &forged).await.refused(401, "unauthenticated");

    for column in ["opened_at", "expires_at", "last_seen_at"] {
        let shift = async |by: i64| {
            app.db
                .run(&format!("UPDATE sessions SET {column} = {column} + {by} WHERE stream_id = '{eve_id}'"))
                .await
        };
        shift(1000).await;
        app.call("GET /v1/account", &eve.token).await.refused(401, "unauthenticated");
        shift(-1000).await;
        app.account(&eve.token).await;
    }
}

async fn an_api_token_cannot_be_made_or_promoted(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    let (weak, replay) = (app.api_token("app"), format!("GET /v1/customers/{}/replay", ada.id));
    app.api_token("compliance");
    let stream = async |role: &str| {
        app.db.value(&format!("SELECT stream_id FROM snapshots WHERE state LIKE '%\"{role}\"%'")).await
    };
    let (weak_id, strong_id) = (stream("app").await, stream("compliance").await);

    app.db.run("UPDATE snapshots SET state = replace(state, '\"app\"', '\"compliance\"')").await;
    app.call(&replay, &weak).await.refused(403, "forbidden");

    let graft = format!(
        "UPDATE details SET verifier = (SELECT verifier FROM details WHERE stream_id = '{weak_id}') WHERE stream_id = '{strong_id}';
         DELETE FROM snapshots"
    );
    app.db.run(&graft).await;
    for stream in [&strong_id, &ada.id] {
        app.call(&replay, &repointed(&weak, stream)).await.refused(401, "unauthenticated");
    }
}

async fn a_recorded_ceremony_never_works_again(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let (slow, recorded) =
        (app.options("signin", "", json!({})).await, app.options("signin", "", json!({})).await);
    let (signin, mut device) = (ada.devices[0].get(&recorded), app.device());
    app.send("POST /v1/signin", "", &signin).await.is(200);
    let enrollment = device.create(&app.options("passkeys", &ada.token, json!({})).await);
    app.send("POST /v1/passkeys", &ada.token, &enrollment).await.is(201);
    app.call(&format!("DELETE /v1/passkeys/{}", app.passkey_id(&ada.token, &device).await), &ada.token)
        .await
        .is(204);
    for _ in 0..10 {
        app.sign_in(&ada.devices[1]).await.is(200);
    }
    app.send("POST /v1/signin", "", &ada.devices[0].get(&slow)).await.is(200);

    for wipe in ["DELETE FROM spent", "DELETE FROM snapshots", "UPDATE details SET context = NULL"] {
        app.db.run(wipe).await;
        app.send("POST /v1/signin", "", &signin).await.refused(400, "invalid_ceremony");
        app.send("POST /v1/passkeys", &ada.token, &enrollment).await.refused(400, "invalid_ceremony");
    }
    app.sign_in(&ada.devices[0]).await.is(200);
}

async fn an_ended_session_stays_ended_though_its_row_is_put_back(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, mut tokens) = (app.active("ada").await, vec![]);
    // More than a snapshot remembers.
    for _ in 0..20 {
        tokens.push(app.sign_in(&ada.devices[0]).await.token());
    }
    app.db.run("CREATE TABLE kept AS SELECT * FROM sessions WHERE session_id > 1").await;
    app.step_up(&tokens[0], &ada.devices[0]).await.is(200);
    for token in &tokens[1..] {
        app.call("DELETE /v1/session", token).await.is(204);
    }
    for sql in ["INSERT INTO sessions SELECT * FROM kept", "DELETE FROM snapshots"] {
        app.db.run(sql).await;
        for token in &tokens {
            app.session(token).await.refused(401, "unauthenticated");
        }
        app.session(&ada.token).await.is(200);
    }
}

async fn an_invitation_is_never_sent_to_another_host(backend: Backend) {
    let mut app = App::start(backend).await;
    let invite = ["staff", "invite", "--role", "support", "--name", "desk"];
    app.shut_down().await;
    app.cli(&["rotate-secret"]).ok();
    assert!(app.cli(&invite).ok().starts_with(&app.origin));
    app.db.run("UPDATE settings SET value = 'https://evil.example' WHERE name = 'home_origin'").await;
    app.cli(&invite).fails(1, "changed in the database");
    assert!(
        app.cli(&[&invite[..], &["--origin", "https://a.example"]].concat())
            .ok()
            .starts_with("https://a.example/")
    );
    app.serve(&[]).await;
    assert!(app.cli(&invite).ok().starts_with(&app.origin));
}

async fn deleted_keys_and_settings_stop_every_command_and_are_not_made_anew(backend: Backend) {
    let app = App::stopped(backend).await;
    app.api_token("app");
    for (sql, cause) in [
        ("DELETE FROM keys WHERE purpose = 'codes'", "the codes key is gone"),
        ("DELETE FROM keys", "the events key is gone"),
        ("DELETE FROM settings", "`log_name` is gone"),
    ] {
        app.db.run(sql).await;
        app.cli(&["token", "list"]).fails(1, cause);
        app.cli(&["serve", "--listen", "127.0.0.1:0"]).fails(1, cause);
    }
    assert_eq!(app.db.count("keys").await + app.db.count("settings").await, 0);
}
