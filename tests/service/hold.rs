//! The recovery hold, and what tells an app how far to trust a session.

use jiff::{SignedDuration, Timestamp};
use serde_json::json;

use crate::harness::{App, Backend, DAY, HOUR, Reply, time};

on_both_stores!(
    a_held_recovery_completes_on_time_and_not_a_second_early,
    a_second_code_starts_the_wait_again_and_the_owner_can_cancel,
    no_restart_and_no_other_node_shortens_it,
    a_session_says_when_it_began_and_when_the_account_was_recovered,
);

const HELD: [&str; 4] = ["--recovery-hold", "24h", "--rate-limit", "off"];
const SECOND: SignedDuration = SignedDuration::from_secs(1);

async fn completes_at(app: &App, token: &str) -> Timestamp {
    time(&app.account(token).await["recovery"]["completes_at"])
}

async fn a_held_recovery_completes_on_time_and_not_a_second_early(backend: Backend) {
    let app = App::start_with(backend, &HELD).await;
    let ada = app.active("ada").await;
    let (token, devices) = app.begin_recovery("ada", &ada.codes[0]).await;
    let (until, opened) =
        (completes_at(&app, &token).await, time(&app.account(&token).await["recovery"]["opened_at"]));
    assert_eq!(until.duration_since(opened).as_secs(), DAY);
    assert_eq!(app.events(&ada.id).await[6..8], ["backup_code.used", "recovery.held"]);

    app.stop_clock_at(until - SECOND);
    for token in [&token, &app.sign_in(&devices[0]).await.token()] {
        app.complete(token).await.refused(409, "recovery_held");
    }
    let owner = app.sign_in(&ada.devices[0]).await.token();
    app.session(&owner).await.is(200);
    assert!(app.call("GET /account", &owner).await.text.contains("You have 1 second left"));
    app.stop_clock_at(until);
    app.complete(&app.sign_in(&devices[1]).await.token()).await.is(200);
    app.session(&owner).await.is(401);
    assert_eq!(app.watcher().alarms(&app, &HELD[..2]), [""; 0]);

    // The code's own session, and its cookie, last for the hold and then their usual day.
    let body = json!({ "handle": "ada", "code": ada.codes[1] }).to_string();
    let reply = Reply::to(app.request("POST /v1/recovery").body(body)).await;
    let (cookie, attributes) = reply.headers["set-cookie"].to_str().unwrap().split_once(';').unwrap();
    assert!(attributes.contains(&format!("Max-Age={}", 2 * DAY)), "{attributes}");
    for (seconds, status) in [(2 * DAY - 1, 200), (2 * DAY, 401)] {
        app.stop_clock_at(until + SignedDuration::from_secs(seconds));
        app.call("GET /v1/account", cookie.split_once('=').unwrap().1).await.is(status);
    }
}

async fn a_second_code_starts_the_wait_again_and_the_owner_can_cancel(backend: Backend) {
    let app = App::start_with(backend, &HELD).await;
    let ada = app.active("ada").await;
    assert!(app.call("GET /recover", "").await.text.contains("Another code starts the wait again"));
    let first = completes_at(&app, &app.begin_recovery("ada", &ada.codes[0]).await.0).await;
    app.stop_clock_at(first - SECOND);
    let (thief, devices) = app.begin_recovery("ada", &ada.codes[1]).await;
    let second = completes_at(&app, &thief).await;
    assert_eq!(second.duration_since(first).as_secs(), DAY - 1);
    app.stop_clock_at(first);
    app.complete(&thief).await.refused(409, "recovery_held");

    let owner = app.sign_in(&ada.devices[0]).await.token();
    assert!(
        app.call("GET /continue?return_to=/healthz", &owner).await.headers["location"]
            .as_bytes()
            .starts_with(b"/account")
    );
    app.issue_codes(&owner).await;
    app.stop_clock_at(second);
    app.complete(&thief).await.refused(401, "unauthenticated");
    app.sign_in(&devices[0]).await.refused(401, "invalid_passkey");
    app.assert_honest();
}

async fn no_restart_and_no_other_node_shortens_it(backend: Backend) {
    let mut app = App::start_with(backend, &HELD).await;
    let (ada, bob, unheld) = (app.active("ada").await, app.active("bob").await, app.node(&[]).await);
    let token = app.begin_recovery("ada", &ada.codes[0]).await.0;
    let until = completes_at(&app, &token).await;
    unheld.complete(&token).await.refused(409, "recovery_held");
    // The node that takes the code decides.
    let bobs = unheld.begin_recovery("bob", &bob.codes[0]).await.0;
    assert_eq!(app.account(&bobs).await["recovery"]["completes_at"], json!(null));
    app.complete(&bobs).await.is(200);

    app.shut_down().await;
    app.serve(&["--recovery-hold", "1s", "--origin", &unheld.origin]).await;
    app.pass(HOUR);
    app.complete(&token).await.refused(409, "recovery_held");
    for (node, code) in [(&app, &ada.codes[1]), (&unheld, &ada.codes[2])] {
        let token = node.begin_recovery("ada", code).await.0;
        assert_eq!(completes_at(node, &token).await, until);
        node.complete(&token).await.refused(409, "recovery_held");
    }
    app.assert_honest();

    let (newest, forger) = (app.payload(&ada.id, app.events(&ada.id).await.len()).await, app.insider().await);
    let early =
        json!({ "type": "customer.recovery.completed", "by": newest["by"], "passkey": newest["passkey"] });
    app.forge(&forger, &ada.id, early, None).await;
    let cause = "the rules refuse customer.recovery.completed: the recovery is held until";
    app.cli(&["verify"]).fails(1, cause);
    app.verify_offline(app.export(&[]), &[]).fails(1, cause);
    assert!(app.watcher().alarms(&app, &[])[0].contains(cause));
}

async fn a_session_says_when_it_began_and_when_the_account_was_recovered(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let session = app.session(&ada.token).await.is(200);
    assert_eq!(
        (&session["authenticated_at"], &session["recovered_at"]),
        (&app.payload(&ada.id, 1).await["at"], &json!(null))
    );

    app.pass(100);
    let (back, again) = (format!("{}/healthz", app.origin), "/signin?again=yes&return_to=");
    for (query, onward) in [
        ("max_age=200&return_to=/healthz".into(), &*back),
        ("max_age=100&return_to=/healthz".into(), again),
        ("return_to=/healthz&max_age=0".into(), again),
        (format!("return_to={back}&max_age=60"), again),
        (format!("return_to={back}?a&max_age=old"), &back),
    ] {
        let reply = app.call(&format!("GET /continue?{query}"), &ada.token).await;
        assert!(reply.headers["location"].to_str().unwrap().starts_with(onward), "{query}: {reply:?}");
    }
    assert!(
        app.call("GET /continue?max_age=-1", &ada.token)
            .await
            .refused(400, "invalid_request")
            .contains("max_age")
    );

    let (recovery, devices) = app.begin_recovery("ada", &ada.codes[0]).await;
    app.complete(&recovery).await.is(200);
    app.pass(HOUR);
    let session = app.session(&app.sign_in(&devices[0]).await.token()).await.is(200);
    assert_eq!(session["recovered_at"], app.payload(&ada.id, 10).await["at"]);
    assert!(
        time(&session["authenticated_at"]).duration_since(time(&session["recovered_at"])).as_secs() >= HOUR
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_recovery_from_before_the_snapshot_had_its_date_is_found_in_the_log() {
    let app = App::start(Backend::Sqlite).await;
    let ada = app.active("ada").await;
    let token = app.complete(&app.begin_recovery("ada", &ada.codes[0]).await.0).await.token();
    let known = app.session(&token).await.is(200);
    app.rewrite_snapshot(&ada.id, |snapshot| {
        snapshot.as_object_mut().unwrap().remove("format").unwrap();
        snapshot["record"].as_object_mut().unwrap().remove("recovered_at").unwrap();
    })
    .await;
    assert_eq!(app.session(&token).await.is(200), known);
    app.cli(&["verify"]).ok();
}

#[tokio::test(flavor = "multi_thread")]
async fn a_hold_that_is_too_long_is_refused() {
    let app = App::stopped(Backend::Sqlite).await;
    for hold in ["31d", "24mo", "24"] {
        app.cli(&["serve", "--recovery-hold", hold]).fails(2, "from 1s to 30d");
    }
}
