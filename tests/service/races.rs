//! Requests that arrive together.

use futures_util::future::join_all;
use serde_json::json;
use sqlx::{Connection, Executor, PgConnection};

use crate::harness::{App, Backend, Reply, list};

on_both_stores!(
    thirty_redemptions_of_one_code_open_one_session,
    two_revocations_never_leave_fewer_than_two,
    a_redemption_never_outlives_a_regeneration,
    one_handle_makes_one_account,
    one_ceremony_opens_one_session,
    conflicts_are_retried_and_never_shown,
    requests_that_share_a_look_up_each_get_their_own_answer,
);

fn statuses(replies: &[Reply]) -> Vec<u16> {
    let mut statuses: Vec<_> = replies.iter().map(|reply| reply.status).collect();
    statuses.sort_unstable();
    statuses
}

async fn thirty_redemptions_of_one_code_open_one_session(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let replies = join_all((0..30).map(|_| app.recover("ada", &ada.codes[0]))).await;
    assert_eq!(statuses(&replies), [&[200][..], &[401; 29]].concat());
    assert_eq!(app.db.count("sessions WHERE passkey_id IS NULL").await, 1);
    assert_eq!(app.account(&ada.token).await["backup_codes"]["remaining"], 9);
}

async fn two_revocations_never_leave_fewer_than_two(backend: Backend) {
    let app = App::start(backend).await;
    let mut ada = app.active("ada").await;
    for _ in 0..8 {
        app.add_device(&mut ada).await;
        let account = app.account(&ada.token).await;
        let routes: Vec<_> = list(&account["passkeys"])[1..]
            .iter()
            .map(|key| format!("DELETE /v1/passkeys/{}", key["id"].as_str().unwrap()))
            .collect();
        assert_eq!(
            statuses(&join_all(routes.iter().map(|route| app.call(route, &ada.token))).await),
            [204, 409]
        );
        assert_eq!(list(&app.account(&ada.token).await["passkeys"]).len(), 2);
    }
}

async fn a_redemption_never_outlives_a_regeneration(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    // Regenerating costs ten hashes, so ten redemptions at once land on both sides of it.
    let redemptions = join_all(ada.codes.iter().cycle().take(14).map(|code| app.recover("ada", code)));
    let (replies, _) = tokio::join!(redemptions, app.issue_codes(&ada.token));
    for reply in replies {
        if reply.status == 200 {
            app.call("GET /v1/account", &reply.token()).await.refused(401, "unauthenticated");
        } else {
            reply.refused(401, "invalid_code");
        }
    }
    let events = app.events(&ada.id).await;
    assert!(
        !events
            .iter()
            .skip_while(|name| *name != "backup_codes.regenerated")
            .any(|name| name == "backup_code.used")
    );
    let account = app.account(&ada.token).await;
    assert_eq!((&account["recovery"], &account["backup_codes"]["remaining"]), (&json!(null), &json!(10)));
}

async fn one_handle_makes_one_account(backend: Backend) {
    let app = App::start(backend).await;
    let mut bodies = vec![];
    for handle in ["straße", "STRASSE", " Strasse", "ｓｔｒａｓｓｅ"] {
        bodies.push(app.device().create(&app.options("signup", "", json!({ "handle": handle })).await));
    }
    let replies = join_all(bodies.iter().map(|body| app.send("POST /v1/signup", "", body))).await;
    assert_eq!(statuses(&replies), [201, 409, 409, 409]);
    assert!(replies.iter().all(|reply| reply.status == 201 || reply.body["code"] == "handle_taken"));
    assert_eq!(
        (
            app.db.count("events WHERE aggregate_type = 'customer'").await,
            app.db.count("credential_claims").await
        ),
        (2, 1)
    );
}

async fn one_ceremony_opens_one_session(backend: Backend) {
    let app = App::start(backend).await;
    let mut device = app.device();
    let signup = device.create(&app.options("signup", "", json!({ "handle": "ada" })).await);
    device.counter = 1;
    let signin = device.get(&app.options("signin", "", json!({})).await);
    for (route, body) in [("POST /v1/signup", signup), ("POST /v1/signin", signin)] {
        let replies = join_all((0..10).map(|_| app.send(route, "", &body))).await;
        assert_eq!(replies.iter().filter(|reply| reply.body["code"] == "invalid_ceremony").count(), 9);
    }
    assert_eq!(app.db.count("sessions").await, 2);
}

async fn conflicts_are_retried_and_never_shown(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    assert_eq!(statuses(&join_all((0..40).map(|_| app.sign_in(&ada.devices[0]))).await), [200; 40]);
    assert_eq!(app.events(&ada.id).await.len(), 42);
}

async fn requests_that_share_a_look_up_each_get_their_own_answer(backend: Backend) {
    let (app, mut callers) = (App::start(backend).await, vec![]);
    for n in 0..7 {
        let customer = app.pending(&format!("customer {n}")).await;
        let stays = n % 3 > 0;
        if !stays {
            app.call("DELETE /v1/session", &customer.token).await.is(204);
        }
        callers.push((customer.token, stays.then_some(customer.id)));
    }
    let crowd = || callers.iter().cycle().take(150);
    let replies = join_all(crowd().map(|(token, _)| app.call("GET /v1/account", token))).await;
    for ((_, id), reply) in crowd().zip(replies) {
        assert_eq!(reply.is(if id.is_some() { 200 } else { 401 })["id"], json!(id));
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn a_locked_row_refuses_nobody_else() {
    let (app, mut customers) = (App::start(Backend::Postgres).await, vec![]);
    for n in 0..12 {
        customers.push(app.pending(&format!("customer {n}")).await);
    }
    let mut obstacle = PgConnection::connect(&app.db.url).await.unwrap();
    let lock = format!("BEGIN; SELECT 1 FROM snapshots WHERE stream_id = '{}' FOR UPDATE", customers[6].id);
    obstacle.execute(lock.as_str()).await.unwrap();
    let replies = join_all(customers.iter().map(|customer| app.sign_in(&customer.devices[0]))).await;
    assert_eq!((statuses(&replies), replies[6].status), ([&[200; 11][..], &[503]].concat(), 503));
}
