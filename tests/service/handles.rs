//! Changing a handle, without making the sheet of codes useless.

use futures_util::future::join_all;
use serde_json::json;

use crate::harness::{App, Backend, MINUTE, Reply, text};

on_both_stores!(
    the_handle_on_the_sheet_works_until_the_next_sheet,
    a_change_needs_a_step_up_and_a_free_handle,
    a_handle_that_many_want_goes_to_one,
    where_signup_needs_a_ticket_so_does_a_change,
    closing_and_erasing_leave_no_earlier_handle,
);

impl App {
    pub async fn change_handle(&self, token: &str, handle: &str) -> Reply {
        self.send("PATCH /v1/account", token, &json!({ "handle": handle })).await
    }

    async fn is_free(&self, handle: &str) -> bool {
        self.send("POST /v1/signup/options", "", &json!({ "handle": handle })).await.status == 200
    }
}

async fn the_handle_on_the_sheet_works_until_the_next_sheet(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada@exmaple.com").await;
    for handle in ["second", "ada@example.com"] {
        assert_eq!(app.change_handle(&ada.token, handle).await.is(200)["handle"], handle);
    }
    assert_eq!(app.session(&ada.token).await.is(200)["handle"], "ada@example.com");
    app.cli(&["rebuild"]).ok();
    assert_eq!((app.is_free("second").await, app.is_free("ada@exmaple.com").await), (true, false));
    app.recover("second", &ada.codes[0]).await.refused(401, "invalid_code");
    app.recover("<ADA@exmaple.com>", &ada.codes[0]).await.is(200);
    app.recover("ada@example.com", &ada.codes[1]).await.is(200);

    let codes = app.issue_codes(&ada.token).await;
    assert!(app.is_free("ada@exmaple.com").await);
    app.recover("ada@exmaple.com", &codes[0]).await.refused(401, "invalid_code");
    for handle in ["elsewhere", "Ada@Example.com", "ADA@example.com"] {
        app.change_handle(&ada.token, handle).await.is(200);
    }
    assert_eq!(app.db.count("handle_claims").await, 1);
    app.recover("ada@example.com", &codes[0]).await.is(200);
    app.assert_honest();
}

async fn a_change_needs_a_step_up_and_a_free_handle(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, bob) = (app.active("ada").await, app.pending("bob").await);
    app.change_handle(&ada.token, " BOB").await.refused(409, "handle_taken");
    for bad in ["", "a\nb", &"x".repeat(255)] {
        assert!(app.change_handle(&ada.token, bad).await.refused(400, "invalid_request").contains("handle"));
    }
    // With no sheet yet, nothing is kept.
    app.change_handle(&bob.token, "robert").await.is(200);
    let recovery = app.recover("ada", &ada.codes[0]).await.token();
    app.change_handle(&recovery, "bob").await.refused(403, "recovery_required");
    app.pass(6 * MINUTE);
    app.change_handle(&ada.token, "bob").await.refused(403, "reauth_required");
    app.change_handle(&app.step_up(&ada.token, &ada.devices[0]).await.token(), "bob").await.is(200);
    assert_eq!(app.events(&ada.id).await.last().unwrap(), "handle.changed");
}

async fn a_handle_that_many_want_goes_to_one(backend: Backend) {
    let (app, mut customers) = (App::start(backend).await, vec![]);
    for n in 0..8 {
        customers.push(app.pending(&format!("customer {n}")).await);
    }
    let signup = app.device().create(&app.options("signup", "", json!({ "handle": "STRASSE" })).await);
    let changes = join_all(customers.iter().map(|customer| app.change_handle(&customer.token, "straße")));
    let (changes, newcomer) = tokio::join!(changes, app.send("POST /v1/signup", "", &signup));
    let refused = changes.iter().chain([&newcomer]).filter(|reply| reply.body["code"] == "handle_taken");
    assert_eq!(refused.count(), 8);
    for (customer, reply) in customers.iter().zip(&changes) {
        assert_eq!(app.is_free(&customer.handle).await, reply.status == 200);
    }

    // Two who want each other's are both refused, unless they share a commit.
    let (ada, bob) = (app.pending("ada").await, app.pending("bob").await);
    let swap = tokio::join!(app.change_handle(&ada.token, "bob"), app.change_handle(&bob.token, "ada"));
    assert!(matches!((swap.0.status, swap.1.status), (409, 409) | (200, 200)), "{swap:?}");
    app.assert_honest();
}

async fn where_signup_needs_a_ticket_so_does_a_change(backend: Backend) {
    let mut app = App::start(backend).await;
    let (ada, shop) = (app.active("ada").await, app.api_token("app"));
    app.shut_down().await;
    app.serve(&["--signup=ticket"]).await;
    let refusal = app.change_handle(&ada.token, "ceo@example.com").await;
    assert!(refusal.status == 403 && refusal.text.contains("needs a ticket"), "{refusal:?}");

    let ticket_for = async |handle: &str| {
        let body = json!({ "handle": handle, "customer_id": ada.id });
        app.send("POST /v1/signup/tickets", &shop, &body).await.is(201)
    };
    let issued = ticket_for("ada@example.com").await;
    let ticket = text(&issued["ticket"]);
    assert!(text(&issued["url"]).contains("/account?ticket="));
    app.send("POST /v1/signup/options", "", &json!({ "ticket": ticket })).await.refused(403, "forbidden");
    let page = app.call(&format!("GET /account?ticket={ticket}"), &ada.token).await.text;
    assert!(page.contains("Change your user name or email to <bdi>ada@example.com</bdi>?"), "{page}");
    let change = async || app.send("PATCH /v1/account", &ada.token, &json!({ "ticket": ticket })).await;
    assert_eq!(change().await.is(200)["handle"], "ada@example.com");
    assert!(change().await.text.contains("was used"));
    // The one on her sheet is reserved, but not against her.
    app.send("PATCH /v1/account", &ada.token, &json!({ "ticket": ticket_for("ada").await["ticket"] }))
        .await
        .is(200);
}

async fn closing_and_erasing_leave_no_earlier_handle(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("lovelace one").await;
    app.change_handle(&ada.token, "lovelace two").await.is(200);
    app.call("DELETE /v1/account", &ada.token).await.is(204);
    assert!(app.is_free("lovelace one").await && app.is_free("lovelace two").await);
    app.cli(&["erase", &ada.id, "--reason", "retention"]).ok();
    assert!(!app.export(&["--signatures"]).contains("lovelace"));
    assert_eq!(app.db.count("snapshots WHERE state LIKE '%lovelace%'").await, 0);
    app.cli(&["verify"]).ok();
}
