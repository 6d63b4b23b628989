//! `verify` on the live database, and the audit of the policy in both its forms.

use serde_json::{Value, json};

use crate::harness::{App, Backend, Forger, text};

on_both_stores!(
    every_tampering_with_the_database_is_caught,
    a_restored_backup_and_a_fork_are_caught_by_an_earlier_checkpoint,
    a_history_that_breaks_the_policy_is_reported_though_it_is_well_signed,
    a_forged_event_is_never_sealed_and_holds_up_nobody_else,
);

async fn every_tampering_with_the_database_is_caught(backend: Backend) {
    let mut app = App::start(backend).await;
    let (ada, _) = (app.active("ada").await, app.pending("bob").await);
    app.sign_in(&ada.devices[0]).await.is(200);
    app.call(&format!("GET /v1/customers/{}", ada.id), &app.api_token("app")).await.is(200);
    app.shut_down().await;
    assert!(app.cli(&["verify"]).ok().contains("13 events in 5 streams"));
    app.db.allow_rewriting_history().await;
    app.db.back_up().await;

    let (event, row) =
        (format!("aggregate_id = '{}' AND sequence", ada.id), format!("stream_id = '{}'", ada.id));
    let renumber = |from, to| format!("UPDATE events SET sequence = {to} WHERE {event} = {from};");
    let all_of_ada = ["details", "timeline", "snapshots", "handle_claims", "credential_claims", "directory"]
        .map(|table| format!("DELETE FROM {table} WHERE {row};"))
        .concat();
    let at = |sequence: u32, cause: &str| format!("customer {}, sequence {sequence}: {cause}", ada.id);
    for (sql, finding) in [
        (
            format!(
                "UPDATE events SET payload = (SELECT payload FROM events WHERE {event} = 2) WHERE {event} = 3"
            ),
            at(3, "its MAC"),
        ),
        (format!("DELETE FROM events WHERE {event} = 3"), at(3, "the event is missing")),
        (renumber(3, 99) + &renumber(4, 3) + &renumber(99, 4), at(3, "the hash chain is broken")),
        (
            format!(
                "INSERT INTO events SELECT aggregate_type, aggregate_id, 8, event_type, event_version, payload, metadata, mac FROM events WHERE {event} = 7"
            ),
            at(8, "the hash chain is broken"),
        ),
        (format!("DELETE FROM events WHERE {event} = 7"), at(7, "the event is gone")),
        (format!("DELETE FROM events WHERE {event} > 0; {all_of_ada}"), at(1, "there is no such event")),
        (
            format!("UPDATE details SET identity = replace(identity, 'ada\"', 'eve\"') WHERE {row}"),
            at(1, "its identity details were changed"),
        ),
        (
            format!("UPDATE details SET verifier = NULL WHERE {row} AND sequence = 4"),
            at(4, "its verifier details are missing"),
        ),
        (
            format!("UPDATE timeline SET summary = 'Nothing' WHERE {row} AND sequence = 2"),
            at(2, "the projection `timeline`"),
        ),
        (format!("UPDATE directory SET status = 'closed' WHERE {row}"), at(7, "the projection `directory`")),
        (format!("DELETE FROM handle_claims WHERE {row}"), at(7, "the projection `handle_claims`")),
        ("DELETE FROM reads".into(), "sequence 2: the projection `reads`".into()),
        (format!("DELETE FROM log WHERE {row} AND sequence = 7"), at(7, "the sequencer's queue")),
        (
            "UPDATE log SET hashes = substr(hashes, 1, 32) WHERE position = 1".into(),
            "tree was changed".into(),
        ),
        (
            format!("INSERT INTO log_queue VALUES (0, '{}', 1, 1, 'customer', NULL)", uuid::Uuid::nil()),
            "`log_queue` has a row for it".into(),
        ),
        (
            format!(
                "DELETE FROM details WHERE {row} AND sequence = 7; INSERT INTO details (stream_id, sequence) VALUES ('{}', 7)",
                ada.id
            ),
            "`details` holds rows that its events do not account for".into(),
        ),
        ("UPDATE log_head SET size = 3".into(), "head has a wrong MAC".into()),
    ] {
        app.db.run(&sql).await;
        let report = app.cli(&["verify"]).fails(1, &finding);
        assert!(app.cli_without_room(&["verify"]).fails(1, &finding).ends_with(&report));
        app.db.restore().await;
    }
    app.cli(&["verify"]).ok();
}

async fn a_restored_backup_and_a_fork_are_caught_by_an_earlier_checkpoint(backend: Backend) {
    let mut app = App::start(backend).await;
    let (token, _) = (app.api_token("app"), app.pending("ada").await);
    let before = app.keep_checkpoint("before");
    app.db.back_up().await;
    app.pending("bob").await;
    let after = app.keep_checkpoint("after");
    let cursor = text(&app.call("GET /v1/events", &token).await.is(200)["next"]);
    app.cli(&["verify", "--since", &before]).ok();
    let other = App::start(backend).await;
    app.cli(&["verify", "--since", &other.keep_checkpoint("foreign")]).fails(1, "another log's");

    app.shut_down().await;
    app.db.allow_rewriting_history().await;
    app.db.restore().await;
    app.serve(&[]).await;
    for cause in ["restored backup", "forked"] {
        app.cli(&["checkpoint"]).ok();
        app.cli(&["verify", "--since", &before]).ok();
        app.cli(&["verify", "--since", &after]).fails(1, cause);
        app.verify_offline(app.export(&[]), &["--since", &after]).fails(1, cause);
        let detail =
            app.call(&format!("GET /v1/events?after={cursor}"), &token).await.refused(400, "invalid_request");
        assert!(detail.contains("restored"));
        app.pending(cause).await;
    }
}

async fn a_history_that_breaks_the_policy_is_reported_though_it_is_well_signed(backend: Backend) {
    let app = App::start(backend).await;
    let (insider, ada, bob, cleo) =
        (app.insider().await, app.pending("ada").await, app.active("bob").await, app.active("cleo").await);
    app.recover("bob", &bob.codes[0]).await.is(200);
    let mut planted: Value = app.payload(&bob.id, 3).await;
    planted["by"] = json!({ "kind": "operator" });

    for (customer, payload, finding) in [
        (
            &ada,
            app.payload(&bob.id, 6).await,
            "sequence 3: the policy was broken: customer.activated while the gate still lacks",
        ),
        (
            &bob,
            app.payload(&bob.id, 7).await,
            "sequence 8: the policy was broken: the rules refuse customer.backup_code.used",
        ),
        (
            &cleo,
            planted,
            "sequence 7: the policy was broken: the rules refuse customer.passkey.added: this actor may not",
        ),
    ] {
        app.forge(&insider, &customer.id, payload, None).await;
        let finding = format!("customer {}, {finding}", customer.id);
        app.cli(&["verify"]).fails(1, &finding);
        app.verify_offline(app.export(&["--customer", &customer.id]), &[]).fails(1, &finding);
    }
}

async fn a_forged_event_is_never_sealed_and_holds_up_nobody_else(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    app.forge(&Forger::WithoutTheSecret, &ada.id, app.payload(&ada.id, 2).await, None).await;
    app.pending("bob").await;

    app.cli(&["checkpoint"]).fails(1, "can't be sealed");
    assert_eq!(app.db.count("log WHERE aggregate_type = 'customer'").await, 4);
    app.verify_offline(app.export(&["--customer", "bob"]), &[]).ok();
    for command in [&["rebuild"][..], &["export", "--out", "all"]] {
        app.cli(command).fails(1, "sequence 3: its MAC is wrong");
    }
    assert!(!app.path("all").exists());
}
