//! Honest histories verify, whatever is done to the ledger, and an upgrade keeps every way in.

use std::fs;

use jiff::Timestamp;
use keyledger::internals::{Token, TokenKind};
use serde_json::{Value, json};

use crate::harness::{
    App, Backend, Device,
    device::{Key, b64, unb64},
    list, text,
};

on_both_stores!(
    a_whole_life_is_signed_and_no_secret_is_kept_or_exported,
    an_upgrade_keeps_sessions_codes_and_open_recoveries,
);

async fn a_whole_life_is_signed_and_no_secret_is_kept_or_exported(backend: Backend) {
    let mut app = App::start(backend).await;
    let (watcher, mut ada, bob) = (app.watcher(), app.active("ada").await, app.active("bob").await);
    ada.token = app.step_up(&ada.token, &ada.devices[0]).await.token();
    app.add_device(&mut ada).await;
    let spare = app.passkey_id(&ada.token, &ada.devices[2]).await;
    app.call(&format!("DELETE /v1/passkeys/{spare}?reason=lost"), &ada.token).await.is(204);
    app.recover("ada", &ada.codes[0]).await.is(200);
    let (codes, mut devices) = (app.issue_codes(&ada.token).await, [app.device(), app.device()]);
    let recovery = app.recover("ada", &codes[9]).await.token();
    app.add_passkey(&recovery, &mut devices[0]).await.is(201);
    let provisional = app.sign_in(&devices[0]).await.token();
    app.add_passkey(&provisional, &mut devices[1]).await.is(201);
    let recovered = app.complete(&provisional).await.is(200);
    assert_eq!(recovered["account"]["backup_codes"]["signed"], true);
    app.issue_codes(&text(&recovered["token"])).await;
    app.call("DELETE /v1/account", &bob.token).await.is(204);
    app.assert_honest();

    let origin = format!("--origin={}", app.origin);
    assert_eq!(watcher.alarms(&app, &[&origin]), [""; 0]);
    let (signed, plain) = (app.export(&["--signatures"]), app.export(&[]));
    assert!(app.verify_offline(&signed, &[&origin]).ok().contains("(20 signed)"));
    app.verify_offline(&signed, &["--origin=https://example.com"]).fails(1, "signed for another origin");
    assert!(app.verify_offline(&plain, &[]).ok().contains("NOT checked: this file is of format 1"));
    app.verify_offline(&plain, &[&origin]).fails(1, "export --signatures");
    assert!(
        plain.contains("\"version\":1") && !plain.contains("public_key") && !signed.contains("\"token\"")
    );
    let by_route = app
        .call(&format!("GET /v1/customers/{}/export?signatures=true", ada.id), &app.api_token("compliance"))
        .await;
    assert!(app.verify_offline(by_route.text, &[]).ok().contains("(15 signed)"));

    // The client can read its ceremony, and the operator the database. Neither has a session's secret.
    let options = app.options("signin", "", json!({})).await;
    let token = app.send("POST /v1/signin", "", &devices[0].get(&options)).await.token();
    let secret = Token::parse(TokenKind::Session, &token).unwrap().secret;
    let ceremony = String::from_utf8(unb64(text(&options["ceremony"]).split('.').next().unwrap())).unwrap();
    let stored = app.db.column("SELECT coalesce(verifier, '') FROM details").await.concat()
        + &app.db.contexts("true").await.concat();
    let encrypted = text(&serde_json::from_str::<Value>(&ceremony).unwrap()["session"]["encrypted_secret"]);
    assert!(!stored.contains("digests") && !stored.contains(&encrypted));
    for spelling in [b64(secret.expose()), hex::encode(secret.expose())] {
        assert!(!ceremony.contains(&spelling) && !stored.contains(&spelling));
    }

    app.cli(&["erase", &bob.id, "--reason", "retention"]).ok();
    app.shut_down().await;
    app.cli(&["rotate-secret"]).ok();
    app.serve(&[]).await;
    app.recover("ada", &ada.codes[1]).await.refused(401, "invalid_code");
    app.active("cleo").await;
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);
    assert!(app.cli(&["verify"]).ok().contains("whose evidence is gone: 1"));
    app.verify_offline(app.export(&["--signatures"]), &[]).ok();
    let state = fs::read(watcher.folder.path().join("state")).unwrap();
    let keeps = |device: &Device| String::from_utf8_lossy(&state).contains(&b64(device.key.cose()));
    assert!(keeps(&devices[0]) && !keeps(&bob.devices[0]));
}

async fn an_upgrade_keeps_sessions_codes_and_open_recoveries(backend: Backend) {
    let (mut app, known) = App::from_fixture(backend, "v1-open").await;
    assert!(app.cli(&["verify"]).ok().contains("this log has no mark"));
    app.cli(&["export", "--signatures", "--out", "-"]).fails(1, "no signatures yet");
    // As a node of that release commits, which a passing command must not stop.
    let old_commit =
        "INSERT INTO log_queue VALUES (0, 'old', 1, 1, 'customer', 1); DELETE FROM log_queue WHERE at = 0";
    app.db.run(old_commit).await;
    app.pass(
        text(&known["made_at"]).parse::<Timestamp>().unwrap().duration_since(Timestamp::now()).as_secs() + 2,
    );
    app.serve(&["--rate-limit", "off"]).await;
    assert!(app.db.try_run(old_commit).await.unwrap_err().to_string().to_lowercase().contains("foreign key"));

    let ([signed_in, by_code, by_passkey, lost], watcher) =
        (list(&known["customers"]).first_chunk().unwrap(), app.watcher());
    let (token, key) = (text(&signed_in["token"]), Key::es256(&unb64(&text(&signed_in["private_key"]))));
    app.session(&token).await.is(200);
    assert_eq!(app.account(&token).await["backup_codes"]["signed"], false);
    assert!(app.call("GET /account", &token).await.text.contains("Please make new backup codes"));
    for route in ["POST /v1/backup-codes", "POST /v1/passkeys/options", "DELETE /v1/account"] {
        app.call(route, &token).await.refused(403, "reauth_required");
    }
    let token = app
        .step_up(&token, &Device { id: unb64(&text(&signed_in["credential_id"])), key, ..app.device() })
        .await
        .token();
    app.issue_codes(&token).await;
    assert_eq!(app.account(&token).await["backup_codes"]["signed"], true);
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);

    let spent = app.recover(&text(&lost["handle"]), &text(&lost["code"])).await.token();
    for token in [text(&by_code["token"]), text(&by_passkey["token"]), spent] {
        for _ in 0..2 {
            app.add_passkey(&token, &mut app.device()).await.is(201);
        }
        app.issue_codes(&app.complete(&token).await.token()).await;
    }
    let expected = [
        (by_code, 8, "a session of a recovery"),
        (by_passkey, 10, "a session of a recovery"),
        (lost, 7, "a code from a batch"),
    ];
    // The server's clock is set back to the fixture's day, and the watcher's is not.
    let alarms = watcher.alarms(&app, &[]).into_iter().filter(|alarm| !alarm.starts_with("misdated"));
    let reports = [
        app.cli(&["verify"]).ok(),
        app.verify_offline(app.export(&["--signatures"]), &[]).ok(),
        alarms.collect::<Vec<_>>().join("\n"),
    ];
    for report in reports {
        assert_eq!(report.matches(", sequence ").count(), 3, "{report}");
        for (customer, sequence, cause) in expected {
            assert!(
                report.contains(&format!("{}, sequence {sequence}: {cause}", text(&customer["id"]))),
                "{report}"
            );
        }
    }
    assert!(!app.export(&["--signatures"]).contains("digests"));
}
