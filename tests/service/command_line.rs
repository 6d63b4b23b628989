//! The binary, beside a running server.

use std::{fs, os::unix::fs::PermissionsExt};

use serde_json::Value;

use crate::harness::{App, Backend, Ran, list};

on_both_stores!(
    replay_takes_a_handle_and_says_which_moment_it_used,
    tokens_are_listed_without_their_secrets,
    another_secret_or_rp_id_is_refused_with_the_reason,
    a_mistyped_place_does_not_become_a_ledger,
);

async fn replay_takes_a_handle_and_says_which_moment_it_used(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("Ada").await;
    let ran = app.cli(&["replay", "ada", "--at", "2999-03-01"]);
    assert!(ran.err.contains("2999-03-01T23:59:59.999Z"), "{ran:?}");
    assert!(ran.ok().contains("The account became active"));

    let then: Value =
        serde_json::from_str(&app.cli(&["replay", &ada.id, "--sequence", "3", "--json"]).ok()).unwrap();
    assert_eq!((then["sequence"].as_u64(), list(&then["events"]).len()), (Some(3), 3));
    assert_eq!(then["account"]["status"], "pending");

    app.cli(&["replay", "ada", "--at", "03/04/2026"]).fails(2, "3 April or 4 March");
    assert_eq!(app.cli(&["replay", "nobody"]).fails(1, "no customer").lines().count(), 1);
    app.call("DELETE /v1/account", &ada.token).await.is(204);
    assert!(app.cli(&["replay", "ada"]).ok().contains("Closed the account"));
}

async fn tokens_are_listed_without_their_secrets(backend: Backend) {
    let app = App::stopped(backend).await;
    let token = app.api_token("support");
    let listed = app.cli(&["token", "list"]).ok();
    assert!(listed.contains("support") && !listed.contains(&token[40..]));
    app.cli(&["token", "revoke", &listed[..36]]).ok();
    assert_eq!(app.cli(&["token", "list"]).ok(), "");
    app.cli(&["token", "create", "--role", "admin", "--name", "x"]).fails(2, "compliance");
}

async fn another_secret_or_rp_id_is_refused_with_the_reason(backend: Backend) {
    let app = App::start(backend).await;
    let serve = ["serve", "--listen", "127.0.0.1:0"];
    Ran::of(app.command(&serve).env("KEYLEDGER_SECRET", "ab".repeat(32))).fails(1, "another secret");
    Ran::of(app.command(&serve).env("KEYLEDGER_SECRET", "short")).fails(2, "64 hex digits");
    Ran::of(app.command(&serve).env("KEYLEDGER_ORIGIN", "https://example.com")).fails(1, "RP ID localhost");

    let kept = app.path("data/secret");
    assert_eq!(fs::metadata(&kept).unwrap().permissions().mode() & 0o777, 0o600);
    let from_notepad = format!("\u{FEFF}{}\r\n", fs::read_to_string(&kept).unwrap().trim().to_uppercase());
    fs::write(
        app.path("secret.txt"),
        from_notepad.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    fs::remove_file(&kept).unwrap();
    app.cli(&serve).fails(1, "put it back");
    app.cli(&["token", "list", "--secret-file", "secret.txt"]).ok();
}

async fn a_mistyped_place_does_not_become_a_ledger(backend: Backend) {
    let app = App::stopped(backend).await;
    app.cli(&["replay", "ada"]).fails(1, "no ledger here");
    assert!(!app.path("data").exists());
}
