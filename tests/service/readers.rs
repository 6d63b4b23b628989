//! What API tokens read, and the record that it leaves.

use serde_json::{Value, json};

use crate::harness::{App, Backend, DAY, Device, list, text};

on_both_stores!(
    each_role_reads_what_it_may_and_each_read_is_recorded,
    the_timeline_is_plain_sentences_in_pages,
    a_sign_in_has_no_row_and_is_told_by_its_passkeys_name_at_the_time,
    search_finds_by_id_or_prefix_and_takes_text_as_text,
    replay_gives_the_state_at_any_moment_from_the_log_alone,
);

async fn each_role_reads_what_it_may_and_each_read_is_recorded(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    let routes = ["", "/timeline", "/replay"].map(|part| format!("GET /v1/customers/{}{part}", ada.id));
    for (role, expected) in [("app", [200, 403, 403]), ("support", [200, 200, 403]), ("compliance", [200; 3])]
    {
        let token = app.api_token(role);
        for (route, status) in routes.iter().zip(expected) {
            app.call(route, &token).await.is(status);
            app.call(route, &ada.token).await.refused(401, "unauthenticated");
        }
        app.call("GET /v1/customers?q=ada", &token).await.is(200);
        app.call(&format!("GET /v1/customers/{}", uuid::Uuid::nil()), &token).await.refused(404, "not_found");
        app.cli(&["token", "revoke", role]).ok();
        app.call(&routes[0], &token).await.refused(401, "unauthenticated");
    }
    assert_eq!(app.db.count("events WHERE event_type = 'staff.history.read'").await, 6);
}

async fn the_timeline_is_plain_sentences_in_pages(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, support) = (app.pending("ada").await, app.api_token("support"));
    let mut device = Device { aaguid: 0xbada5566_a7aa_401f_bd96_45619a55120d, ..app.device() };
    let mut body = device.create(&app.options("passkeys", &ada.token, json!({})).await);
    body["name"] = " Work laptop ".into();
    app.send("POST /v1/passkeys", &ada.token, &body).await.is(201);
    let rename = format!("PATCH /v1/passkeys/{}", app.passkey_id(&ada.token, &ada.devices[0]).await);
    app.send(&rename, &ada.token, &json!({ "name": "Phone'; --" })).await.is(200);

    let (mut summaries, mut cursor) = (vec![], json!(""));
    while let Value::String(next) = cursor {
        let route = format!("GET /v1/customers/{}/timeline?limit=2&cursor={next}", ada.id);
        let mut page = app.call(&route, &support).await.is(200);
        summaries.extend(list(&page["entries"]).iter().map(|entry| text(&entry["summary"])));
        cursor = page["next"].take();
    }
    let expected = [
        "Renamed the passkey “Passkey 1” to “Phone'; --”",
        "Added the passkey “Work laptop” (1Password)",
        "Added the passkey “Passkey 1”",
        "Started signing up",
    ];
    assert_eq!(summaries, expected);
}

async fn search_finds_by_id_or_prefix_and_takes_text_as_text(backend: Backend) {
    let app = App::start(backend).await;
    let token = app.api_token("support");
    let ada = app.pending("Ada").await;
    for handle in ["adam", "adé", "a%", "bob"] {
        app.pending(handle).await;
    }
    let find = async |query: &str| {
        let page = app.call(&format!("GET /v1/customers?{query}"), &token).await.is(200);
        (
            list(&page["customers"]).iter().map(|row| text(&row["handle"])).collect::<Vec<_>>(),
            page["next"].clone(),
        )
    };
    assert_eq!(find("q=+AD").await.0, ["Ada", "adam", "adé"]);
    assert_eq!(find("q=a%25").await.0, ["a%"]);
    assert_eq!(find(&format!("q={}", ada.id.to_uppercase())).await.0, ["Ada"]);
    let (_, next) = find("limit=3").await;
    assert_eq!(
        find(&format!("limit=3&cursor={}", text(&next))).await,
        (vec!["adé".into(), "bob".into()], Value::Null)
    );
}

async fn replay_gives_the_state_at_any_moment_from_the_log_alone(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, token) = (app.active("ada").await, app.api_token("compliance"));
    let activated = app.account(&ada.token).await;
    app.pass(3 * DAY);
    let recovering = app.recover("ada", &ada.codes[0]).await.is(200)["account"].take();
    app.db.run("DELETE FROM snapshots; DELETE FROM timeline").await;

    let replay =
        async |query: &str| app.call(&format!("GET /v1/customers/{}/replay?{query}", ada.id), &token).await;
    let tomorrow = (jiff::Timestamp::now() + jiff::SignedDuration::from_hours(24)).strftime("%F");
    assert_eq!(replay("sequence=2").await.is(200)["account"]["status"], "pending");
    assert_eq!(replay(&format!("at={tomorrow}")).await.is(200)["account"], activated);
    assert_eq!(replay("at=2999-01-01T00:00:00+01:00").await.is(200)["account"], recovering);
    assert!(replay("at=2001-01-01").await.refused(404, "not_found").contains("did not exist then"));
    assert!(replay("sequence=8").await.refused(404, "not_found").contains("1 to 7"));
    assert!(replay("at=03/04/2026").await.refused(400, "invalid_request").contains("2026-04-03"));
}

async fn a_sign_in_has_no_row_and_is_told_by_its_passkeys_name_at_the_time(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, support) = (app.active("ada").await, app.api_token("support"));
    let rename = format!("PATCH /v1/passkeys/{}", app.passkey_id(&ada.token, &ada.devices[0]).await);
    for name in ["Phone", "Old phone"] {
        app.sign_in(&ada.devices[0]).await.is(200);
        app.send(&rename, &ada.token, &json!({ "name": name })).await.is(200);
    }
    let (recovery, devices) = app.begin_recovery("ada", &ada.codes[0]).await;
    app.sign_in(&devices[0]).await.is(200);
    app.complete(&recovery).await.is(200);
    app.call("DELETE /v1/session", &app.sign_in(&devices[0]).await.token()).await.is(204);
    assert_eq!(app.db.count("timeline WHERE routine = 1").await, 0);

    let told = async || {
        let page = app.call(&format!("GET /v1/customers/{}/timeline", ada.id), &support).await.is(200);
        let all = list(&page["entries"]).iter().rev().map(|entry| text(&entry["summary"]));
        all.filter(|summary| summary.starts_with("Signed"))
            .collect::<Vec<_>>()
            .join("; ")
            .replace("Signed in with the passkey ", "")
    };
    assert_eq!(told().await, "“Passkey 1”; “Phone”; “Passkey 3”; Signed out");
    app.cli(&["close", &ada.id, "--reason=fraud"]).ok();
    app.cli(&["erase", &ada.id, "--reason=fraud"]).ok();
    assert_eq!(told().await, "“Passkey 1”; “Passkey 1”; “Passkey 3”; Signed out");
    app.cli(&["verify"]).ok();
}
