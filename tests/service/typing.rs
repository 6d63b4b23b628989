//! What keyboards and clipboards do to a handle or a code, when it is the last way in.

use serde_json::Value;

use crate::harness::{App, Backend, text};

on_both_stores!(
    an_altered_handle_and_a_numbered_code_open_the_recovery,
    handles_that_differ_only_in_such_a_way_both_work,
    a_misshapen_code_is_told_so_whether_or_not_the_account_exists,
    the_time_that_replay_prints_takes_in_its_event,
);

async fn an_altered_handle_and_a_numbered_code_open_the_recovery(backend: Backend) {
    let app = App::start(backend).await;
    let (owner, token) = (app.active("o'neil@example.com").await, app.api_token("support"));
    app.pending("o’neil@example.com").await;
    let handles = ["O’Neil@example.com", "\u{202A}o'neil@example.com\u{202C}", "<o‘neil@example. com>"];
    for (n, (handle, code)) in handles.iter().zip(&owner.codes).enumerate() {
        let opened = app.recover(handle, &format!("{}. {code}", n + 1)).await.is(200);
        assert_eq!(opened["account"]["id"], owner.id);
    }
    assert!(app.cli(&["replay", handles[1]]).ok().contains(&owner.id));
    let found = app.call("GET /v1/customers?q=o%E2%80%98ne", &token).await.is(200);
    assert_eq!(found["customers"][0]["id"], owner.id);
}

async fn handles_that_differ_only_in_such_a_way_both_work(backend: Backend) {
    let app = App::start(backend).await;
    for twin in [app.active("o'neil").await, app.active("o’neil").await] {
        assert_eq!(app.recover(&twin.handle, &twin.codes[0]).await.is(200)["account"]["id"], twin.id);
    }
}

async fn a_misshapen_code_is_told_so_whether_or_not_the_account_exists(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    for (code, cause) in [(&ada.codes[0][1..], "this has 15"), (&ada.codes.join("\n"), "more than one")] {
        let detail = app.recover("ada", code).await.refused(401, "invalid_code");
        assert!(detail.contains(cause), "{detail}");
        assert_eq!(app.recover("nobody", code).await.refused(401, "invalid_code"), detail);
        assert_eq!(app.confirm(&ada.token, code).await.refused(422, "code_mismatch"), detail);
    }
    assert_eq!(app.account(&ada.token).await["backup_codes"]["remaining"], 10);
}

async fn the_time_that_replay_prints_takes_in_its_event(backend: Backend) {
    let app = App::start(backend).await;
    app.active("ada").await;
    let printed = app.cli(&["replay", "ada"]).ok();
    let at = printed.lines().next().unwrap().split_once(", at ").unwrap().1;
    let then: Value = serde_json::from_str(&app.cli(&["replay", "ada", "--at", at, "--json"]).ok()).unwrap();
    assert_eq!(text(&then["account"]["status"]), "active");
}
