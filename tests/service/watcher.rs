//! What the watcher alone can see: time, a rollback, a fork and silence.

use std::fs;

use serde_json::json;

use crate::harness::{App, Backend, Database, HOUR, list};

on_both_stores!(
    the_log_is_for_compliance_and_has_no_handle_or_address,
    a_rollback_and_a_fork_raise_an_alarm_for_as_long_as_they_last,
    an_event_dated_far_from_its_appearance_raises_an_alarm,
);

async fn the_log_is_for_compliance_and_has_no_handle_or_address(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, token) = (app.active("ada.lovelace").await, app.api_token("compliance"));
    app.sign_in(&ada.devices[0]).await.is(200);
    for role in ["app", "support"] {
        app.call("GET /v1/log", &app.api_token(role)).await.refused(403, "forbidden");
    }
    app.cli(&["checkpoint"]).ok();
    let all = app.call("GET /v1/log", &token).await;
    assert!(["evidence", "client_data", "public_keys"].iter().all(|member| all.text.contains(member)));
    assert!(
        !["lovelace", "127.0.0.1", "\"token\"", "user_agent"]
            .iter()
            .any(|private| all.text.contains(private)),
        "{}",
        all.text
    );
    let page = app.call("GET /v1/log?from=3&limit=2", &token).await.is(200);
    assert_eq!(list(&page["leaves"]), &list(&all.body["leaves"])[3..5]);
    assert!(
        list(&app.call("GET /v1/log?from=18446744073709551615", &token).await.is(200)["leaves"]).is_empty()
    );
}

async fn a_rollback_and_a_fork_raise_an_alarm_for_as_long_as_they_last(backend: Backend) {
    let mut app = App::start(backend).await;
    let watcher = app.watcher();
    app.cli(&["checkpoint"]).ok();
    app.db.back_up().await;
    app.pending("ada").await;
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);

    app.shut_down().await;
    app.db.allow_rewriting_history().await;
    app.db.restore().await;
    app.serve(&[]).await;
    for (n, kind) in ["rollback", "fork", "fork"].into_iter().enumerate() {
        let alarms = watcher.alarms(&app, &[]);
        assert!(alarms.len() == 1 && alarms[0].starts_with(kind), "{alarms:?}");
        app.pending(&format!("bob {n}")).await;
    }
}

async fn an_event_dated_far_from_its_appearance_raises_an_alarm(backend: Backend) {
    let app = App::start(backend).await;
    app.pass(-HOUR);
    let (ada, bob, watcher) = (app.pending("ada").await, app.pending("bob").await, app.watcher());
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);

    // As someone would who has the secret, and a token of an hour ago.
    app.add_passkey(&ada.token, &mut app.device()).await.is(201);
    app.pass(2 * HOUR);
    app.sign_in(&bob.devices[0]).await.is(200);
    let alarms = watcher.alarms(&app, &[]);
    assert_eq!(alarms.len(), 2, "{alarms:?}");
    for (alarm, customer) in alarms.iter().zip([ada, bob]) {
        assert!(alarm.starts_with(&format!("misdated {}, sequence 3", customer.id)), "{alarm}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_recovery_that_is_quicker_than_the_hold_raises_an_alarm() {
    let app = App::start(Backend::Sqlite).await;
    let mut quick = String::new();
    for (handle, wait) in [("patient", 2 * HOUR), ("quick", 0)] {
        let customer = app.active(handle).await;
        let token = app.recover(handle, &customer.codes[0]).await.token();
        app.pass(wait);
        for _ in 0..2 {
            app.add_passkey(&token, &mut app.device()).await.is(201);
        }
        app.complete(&token).await.is(200);
        quick = customer.id;
    }
    let alarms = app.watcher().alarms(&app, &["--recovery-hold=1h"]);
    assert!(
        alarms.len() == 1 && alarms[0].starts_with(&format!("recovery_hold {quick}, sequence 10")),
        "{alarms:?}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_forgotten_origin_is_named_and_a_recheck_clears_the_doubt() {
    let app = App::start(Backend::Sqlite).await;
    let (shop, ada, watcher) = (app.api_token("app"), app.active("ada").await, app.watcher());
    app.approve(&ada.token, &app.ask(&shop, &ada, "1").await, &ada.devices[0]).await.is(200);
    let (alarms, grants) = watcher.alarms_and_grants(&app, &["--origin=https://example.com"]);
    assert!(
        alarms[0].starts_with("origin") && alarms[0].contains(&app.origin) && grants.is_empty(),
        "{alarms:?}"
    );
    let (alarms, grants) = watcher.alarms_and_grants(&app, &["--recheck", "--origin", &app.origin]);
    assert_eq!((alarms, grants.len()), (vec![], 1));
}

#[tokio::test(flavor = "multi_thread")]
async fn an_abandoned_recoverys_token_is_not_a_key_for_good() {
    let app = App::start(Backend::Sqlite).await;
    let ada = app.active("ada").await;
    let token = app.recover("ada", &ada.codes[0]).await.token();
    app.pass(2 * HOUR);
    app.add_passkey(&token, &mut app.device()).await.is(201);
    assert_eq!(app.watcher().alarms(&app, &[]), [""; 0]);
    let alarms = app.watcher().alarms(&app, &["--session-lifetime=1h"]);
    assert!(
        alarms.len() == 1 && alarms[0].starts_with(&format!("misdated {}, sequence 8", ada.id)),
        "{alarms:?}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn one_unreadable_event_or_missing_detail_blinds_the_watcher_to_no_other_stream() {
    let app = App::start(Backend::Sqlite).await;
    let (forger, watcher) = (app.insider().await, app.watcher());
    let (odd, bare) = (app.pending("odd").await, app.pending("bare").await);
    app.db.run(&format!("DELETE FROM details WHERE stream_id = '{}'", bare.id)).await;
    app.forge(&forger, &odd.id, json!({ "type": "customer.future", "by": { "kind": "visitor" } }), None)
        .await;
    let (shop, ada) = (app.api_token("app"), app.active("ada").await);
    app.approve(&ada.token, &app.ask(&shop, &ada, "1").await, &ada.devices[0]).await.is(200);
    let (alarms, grants) = watcher.alarms_and_grants(&app, &[]);
    for (kind, customer) in [("unreadable", odd), ("forgery", bare)] {
        assert!(
            alarms.iter().any(|alarm| alarm.starts_with(&format!("{kind} {}", customer.id))),
            "{alarms:?}"
        );
    }
    assert_eq!(grants.len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_wrong_key_server_or_file_is_named() {
    let (mut app, other) = (App::start(Backend::Sqlite).await, App::start(Backend::Sqlite).await);
    let watcher = app.watcher();
    let (key, state) = (watcher.folder.path().join("key"), watcher.folder.path().join("state"));
    assert!(watcher.alarms(&other, &[])[0].contains("must be a `compliance` token"));
    fs::write(key, other.cli(&["public-key"]).ok()).unwrap();
    assert!(watcher.alarms(&app, &[])[0].starts_with("unknown_key"));
    app.shut_down().await;
    assert!(watcher.alarms(&app, &["--max-silence=1s"])[0].starts_with("unreadable"));

    watcher.run("login.example.com", &[]).fails(2, "https://");
    fs::copy(app.path("data/keyledger.db"), state).unwrap();
    watcher.run(&app.origin, &[]).fails(1, "it is another database");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn a_move_to_postgres_raises_no_alarm() {
    let mut app = App::start(Backend::Sqlite).await;
    let (watcher, ada, postgres) =
        (app.watcher(), app.active("ada").await, Database::create(Backend::Postgres, "".as_ref()).await);
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);
    app.shut_down().await;
    app.cli(&["copy", "--move", "--to", &postgres.url]).ok();
    app.db = postgres;
    app.serve(&[]).await;
    app.issue_codes(&ada.token).await;
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);
    app.assert_honest();
}
