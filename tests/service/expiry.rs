//! Everything that runs out, on a clock that the test moves.

use serde_json::json;

use crate::harness::{App, Backend, DAY, HOUR, MINUTE, eventually, list};

on_both_stores!(
    sensitive_changes_need_a_fresh_session,
    an_enrollment_is_judged_at_its_start,
    a_ceremony_lasts_five_minutes,
    a_session_ends_when_idle_or_old,
    a_recovery_session_has_no_idle_limit,
    an_untouched_signup_is_closed_and_what_expired_is_swept,
    time_stepping_back_disorders_no_stream,
);

async fn sensitive_changes_need_a_fresh_session(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    app.sign_in(&ada.devices[1]).await.is(200);
    let revoke =
        format!("DELETE /v1/passkeys/{}?reason=lost", app.passkey_id(&ada.token, &ada.devices[1]).await);
    app.pass(5 * MINUTE + 1);
    for route in [
        "POST /v1/passkeys/options",
        &revoke,
        "POST /v1/backup-codes",
        "DELETE /v1/sessions/7",
        "DELETE /v1/account",
    ] {
        app.call(route, &ada.token).await.refused(403, "reauth_required");
    }

    let fresh = app.step_up(&ada.token, &ada.devices[0]).await.token();
    app.session(&ada.token).await.refused(401, "unauthenticated");
    app.call(&revoke, &fresh).await.is(204);
}

async fn an_enrollment_is_judged_at_its_start(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    app.pass(4 * MINUTE);
    let options = app.options("passkeys", &ada.token, json!({})).await;
    app.pass(4 * MINUTE);
    app.send("POST /v1/passkeys", &ada.token, &app.device().create(&options)).await.is(201);
}

async fn a_ceremony_lasts_five_minutes(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    let answer = async || ada.devices[0].get(&app.options("signin", "", json!({})).await);
    let (prompt, late) = (answer().await, answer().await);
    app.pass(4 * MINUTE);
    app.send("POST /v1/signin", "", &prompt).await.is(200);
    app.pass(MINUTE);
    assert!(
        app.send("POST /v1/signin", "", &late).await.refused(400, "invalid_ceremony").contains("5 minutes")
    );
}

async fn a_session_ends_when_idle_or_old(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    let idle = app.sign_in(&ada.devices[0]).await.token();
    for _ in 0..28 {
        app.pass(50 * MINUTE);
        app.account(&ada.token).await;
    }
    app.call("GET /v1/account", &idle).await.refused(401, "unauthenticated");
    assert_eq!(list(&app.call("GET /v1/sessions", &ada.token).await.is(200)["sessions"]).len(), 1);
    app.pass(40 * MINUTE);
    app.call("GET /v1/account", &ada.token).await.refused(401, "unauthenticated");
}

async fn a_recovery_session_has_no_idle_limit(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let token = app.recover("ada", &ada.codes[0]).await.token();
    app.pass(23 * HOUR);
    app.add_passkey(&token, &mut app.device()).await.is(201);
    app.pass(HOUR);
    app.call("GET /v1/account", &token).await.refused(401, "unauthenticated");
}

async fn an_untouched_signup_is_closed_and_what_expired_is_swept(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, bob, cleo) = (app.pending("ada").await, app.pending("bob").await, app.active("cleo").await);
    app.pass(29 * DAY);
    app.sign_in(&bob.devices[0]).await.is(200);
    app.pass(DAY + 2 * HOUR);

    eventually("the signup is closed", async || app.events(&ada.id).await.contains(&"closed".into())).await;
    eventually("the rest is swept", async || {
        app.db.count("sessions").await + app.db.count("spent").await == 0
    })
    .await;
    app.sign_in(&ada.devices[0]).await.refused(401, "invalid_passkey");
    app.pending("ada").await;
    for kept in [bob, cleo] {
        app.sign_in(&kept.devices[0]).await.is(200);
    }
}

async fn time_stepping_back_disorders_no_stream(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    app.pass(-2 * HOUR);
    let token = app.sign_in(&ada.devices[0]).await.token();
    app.add_passkey(&token, &mut app.device()).await.is(201);

    let timeline = app.call("GET /v1/account/timeline", &token).await.is(200);
    let entries = list(&timeline["entries"]);
    assert_eq!(entries.len(), 4);
    assert!(entries.iter().all(|entry| entry["at"] == entries[0]["at"]), "{timeline}");
}
