//! The policy's main paths, end to end. Each rule has its own test in `aggregates/`.

use serde_json::json;

use crate::harness::{App, Backend, eventually, list};

on_both_stores!(
    an_account_goes_live_only_through_the_whole_gate,
    a_recovery_can_be_paused_and_replaces_every_passkey,
    new_codes_cancel_a_recovery_and_void_the_old,
    a_lost_passkey_is_revoked_down_to_one,
    every_refused_code_gets_the_same_answer_and_is_recorded_within_a_limit,
    a_live_credential_belongs_to_one_account_once,
    closing_frees_the_handle_for_a_new_customer,
);

async fn an_account_goes_live_only_through_the_whole_gate(backend: Backend) {
    let app = App::start(backend).await;
    app.options("signup", "", json!({ "handle": "ada" })).await;
    assert_eq!(
        app.db.count("events WHERE aggregate_type = 'customer'").await + app.db.count("spent").await,
        0
    );

    let mut ada = app.pending("ada").await;
    let codes = app.issue_codes(&ada.token).await;
    app.confirm(&ada.token, "0000-0000-0000-0000").await.refused(422, "code_mismatch");
    let unaccepted =
        app.send("POST /v1/backup-codes/confirm", &ada.token, &json!({ "code": codes[2] })).await;
    unaccepted.refused(422, "acceptance_required");
    let account = app.confirm(&ada.token, &codes[2].to_lowercase().replace('-', " ")).await.is(200);
    assert_eq!(account["missing"], json!(["second_passkey"]));
    app.session(&ada.token).await.refused(403, "enrollment_required");
    app.recover("ada", &codes[0]).await.refused(401, "invalid_code");

    app.call("DELETE /v1/session", &ada.token).await.is(204);
    ada.token = app.sign_in(&ada.devices[0]).await.token();
    app.add_device(&mut ada).await;
    let session = app.session(&ada.token).await.is(200);
    assert_eq!((&session["customer_id"], &session["handle"]), (&json!(ada.id), &json!("ada")));
    let issued_at = app.payload(&ada.id, 3).await["at"].take();
    assert_eq!(
        app.account(&ada.token).await["backup_codes"],
        json!({ "remaining": 10, "confirmed": true, "signed": true, "batch": 1, "issued_at": issued_at })
    );
}

async fn a_recovery_can_be_paused_and_replaces_every_passkey(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("Ada@Example.com").await;
    let token = app.recover(" ada@EXAMPLE.com\n", &ada.codes[3]).await.token();
    for route in [
        "GET /v1/session",
        "GET /v1/sessions",
        "GET /v1/account/timeline",
        "POST /v1/backup-codes",
        "DELETE /v1/account",
    ] {
        app.call(route, &token).await.refused(403, "recovery_required");
    }
    let (mut first, mut second) = (app.device(), app.device());
    app.add_passkey(&token, &mut first).await.is(201);
    app.complete(&token).await.refused(409, "min_passkeys");
    app.call("DELETE /v1/session", &token).await.is(204);

    let resumed = app.sign_in(&first).await;
    assert_eq!(resumed.body["scope"], "recovery");
    let token = resumed.token();
    app.add_passkey(&token, &mut second).await.is(201);
    assert_eq!(app.account(&ada.token).await["warnings"], json!(["recovery_open"]));
    let full = app.complete(&token).await.token();

    app.session(&full).await.is(200);
    assert_eq!(list(&app.account(&full).await["passkeys"]).len(), 2);
    for ended in [&token, &ada.token] {
        app.call("GET /v1/account", ended).await.refused(401, "unauthenticated");
    }
    app.sign_in(&ada.devices[0]).await.refused(401, "invalid_passkey");
    app.recover(&ada.handle, &ada.codes[4]).await.is(200);
}

async fn new_codes_cancel_a_recovery_and_void_the_old(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let (thief, mut device) = (app.recover("ada", &ada.codes[0]).await.token(), app.device());
    app.add_passkey(&thief, &mut device).await.is(201);

    let fresh = app.issue_codes(&ada.token).await;
    app.call("GET /v1/account", &thief).await.refused(401, "unauthenticated");
    app.sign_in(&device).await.refused(401, "invalid_passkey");
    app.recover("ada", &ada.codes[1]).await.refused(401, "invalid_code");
    assert_eq!(app.account(&ada.token).await["warnings"], json!(["backup_codes_unconfirmed"]));
    app.recover("ada", &fresh[1]).await.is(200);
}

async fn a_lost_passkey_is_revoked_down_to_one(backend: Backend) {
    let app = App::start(backend).await;
    let mut ada = app.active("ada").await;
    let remove = format!("DELETE /v1/passkeys/{}", app.passkey_id(&ada.token, &ada.devices[1]).await);
    let (lost, stolen) = (format!("{remove}?reason=lost"), app.sign_in(&ada.devices[1]).await.token());
    app.call(&remove, &ada.token).await.refused(409, "min_passkeys");
    app.call(&lost, &stolen).await.refused(409, "passkey_in_use");
    app.call(&lost, &ada.token).await.is(204);

    app.session(&stolen).await.refused(401, "unauthenticated");
    app.session(&ada.token).await.refused(403, "enrollment_required");
    app.add_device(&mut ada).await;
    app.session(&ada.token).await.is(200);
}

async fn every_refused_code_gets_the_same_answer_and_is_recorded_within_a_limit(backend: Backend) {
    let mut app = App::start(backend).await;
    let ada = app.active("ada").await;
    app.recover("ada", &ada.codes[0]).await.is(200);
    let unknown = app.recover("nobody", &ada.codes[1]).await.text;
    for _ in 0..12 {
        assert_eq!(app.recover("ada", "0000-0000-0000-0000").await.text, unknown);
    }
    assert_eq!(app.recover("ada", &ada.codes[0]).await.text, unknown);

    let refusals = "events WHERE event_type = 'customer.backup_code.refused'";
    eventually("refusals are recorded", async || app.db.count(refusals).await >= 11).await;
    app.recover("ada", &ada.codes[1]).await.is(200);
    app.shut_down().await;
    assert_eq!(app.db.count(refusals).await, 11);
}

async fn a_live_credential_belongs_to_one_account_once(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, bob) = (app.pending("ada").await, app.pending("bob").await);
    let mut copy = ada.devices[0].clone();
    app.add_passkey(&ada.token, &mut copy).await.refused(409, "passkey_exists");
    app.add_passkey(&bob.token, &mut copy).await.refused(409, "passkey_exists");
    app.sign_up("eve", &mut copy).await.refused(409, "passkey_exists");
    assert_eq!(app.db.count("events WHERE aggregate_type = 'customer'").await, 4);
    assert_eq!(app.sign_in(&ada.devices[0]).await.is(200)["account"]["id"], ada.id);
}

async fn closing_frees_the_handle_for_a_new_customer(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    app.send("POST /v1/signup/options", "", &json!({ "handle": "ＡＤＡ" }))
        .await
        .refused(409, "handle_taken");
    app.call("DELETE /v1/account", &ada.token).await.is(204);

    app.session(&ada.token).await.refused(401, "unauthenticated");
    app.sign_in(&ada.devices[0]).await.refused(401, "invalid_passkey");
    app.recover("ada", &ada.codes[0]).await.refused(401, "invalid_code");
    assert_ne!(app.pending("ada").await.id, ada.id);
}
