//! An operator's slip stops with its cause, and never loses data or serves the wrong ledger.

use std::{
    fs,
    os::unix::fs::{MetadataExt, PermissionsExt, chown},
};

use crate::harness::{App, Backend, Database, Ran};

on_both_stores!(
    a_new_ledger_is_announced_and_can_be_pinned,
    rotation_takes_no_earlier_or_guessable_secret,
    files_keep_their_owner_and_mode,
);

const SERVE: [&str; 3] = ["serve", "--listen", "127.0.0.1:0"];
const FIRST: [&str; 6] = ["token", "create", "--role", "app", "--name", "shop"];

async fn postgres() -> Database {
    Database::create(Backend::Postgres, "".as_ref()).await
}

async fn a_new_ledger_is_announced_and_can_be_pinned(backend: Backend) {
    let (app, other) = (App::stopped(backend).await, App::stopped(backend).await);
    let (made, name) = (app.cli(&FIRST), fs::read_to_string(app.path("data/ledger")).unwrap());
    let name = name.lines().next().unwrap();
    assert!(made.err.contains(&format!("Created a new, empty ledger, {name}")), "{made:?}");
    assert_eq!(Ran::of(app.command(&FIRST).env("KEYLEDGER_LEDGER", name)).err, "");

    Ran::of(other.command(&SERVE).env("KEYLEDGER_LEDGER", name)).fails(1, "holds no ledger");
    assert!(!other.path("data").exists());
    other.cli(&FIRST).ok();
    Ran::of(other.command(&SERVE).env("KEYLEDGER_LEDGER", name)).fails(1, "holds the ledger keyledger/");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_lost_emptied_or_swapped_file_is_not_served() {
    let (app, other) = (App::stopped(Backend::Sqlite).await, App::stopped(Backend::Sqlite).await);
    let (file, _, _) = (app.path("data/keyledger.db"), app.cli(&FIRST).ok(), other.cli(&FIRST).ok());
    fs::rename(&file, app.path("kept")).unwrap();
    assert!(app.cli(&SERVE).fails(1, "keyledger.db is missing or empty").contains("start afresh"));
    assert!(!file.exists());
    fs::copy(other.path("data/keyledger.db"), &file).unwrap();
    app.cli(&SERVE).fails(1, "this data folder belongs to keyledger/");

    // As format 1 left the folder.
    fs::remove_file(app.path("data/ledger")).unwrap();
    fs::write(&file, "").unwrap();
    app.cli(&FIRST).fails(1, "missing or empty");
    fs::rename(app.path("kept"), &file).unwrap();
    assert!(app.cli(&["token", "list"]).ok().contains("shop"));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn the_wrong_database_is_left_untouched() {
    let mut app = App::stopped(Backend::Postgres).await;
    app.cli(&["migrate"]).ok();
    app.db = postgres().await;
    app.cli(&SERVE).fails(1, "holds no ledger; check --database-url");
    assert!(app.db.tables().await.is_empty());
    app.db.backend = Backend::Sqlite;
    app.cli(&SERVE).fails(1, "is in PostgreSQL at 127.0.0.1");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn a_latin1_database_stops_the_start() {
    let mut app = App::stopped(Backend::Postgres).await;
    let name = app.db.url.rsplit('/').next().unwrap();
    app.db.run(&format!("CREATE DATABASE {name}_l ENCODING LATIN1 LOCALE 'C' TEMPLATE template0")).await;
    app.db.url += "_l";
    app.cli(&SERVE).fails(1, "encoding is LATIN1");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn a_copy_is_a_rehearsal_until_it_is_served_with_the_folder() {
    let mut app = App::start(Backend::Sqlite).await;
    let (ada, rehearsal, real) = (app.active("ada").await, postgres().await, postgres().await);
    // `migrate` from this folder makes the schema alone, and from another a ledger that nothing has used.
    app.cli(&["migrate", "--database-url", &real.url]).ok();
    App::stopped(Backend::Sqlite).await.cli(&["migrate", "--database-url", &rehearsal.url]).ok();
    app.cli(&["copy", "--to", &rehearsal.url]).ok();
    app.cli(&["verify", "--database-url", &rehearsal.url]).ok();
    app.cli(&["rotate-secret", "--database-url", &rehearsal.url]).fails(2, "belongs to the SQLite ledger");
    let serve_rehearsal = |flag| app.cli(&[&SERVE[..], &["--database-url", &rehearsal.url, flag]].concat());
    serve_rehearsal("--origin=https://staging.example.com").fails(1, "RP ID");
    app.recover("ada", &ada.codes[0]).await.is(200);
    serve_rehearsal("--signup=open").fails(1, "has changed since this copy was made");

    app.cli(&["copy", "--to", &real.url]).ok();
    app.sign_in(&ada.devices[0]).await.is(200);
    app.shut_down().await;
    let sqlite = std::mem::replace(&mut app.db, real);
    app.serve(&[]).await;
    app.recover("ada", &ada.codes[0]).await.refused(401, "invalid_code");
    app.db = rehearsal;
    app.cli(&SERVE).fails(1, "another copy");
    app.db = sqlite;
    assert!(app.cli(&SERVE).fails(1, "has moved to PostgreSQL at 127.0.0.1").contains("--undo-move"));
    fs::remove_file(app.path("data/ledger")).unwrap();
    app.cli(&FIRST).fails(1, "has moved to PostgreSQL at 127.0.0.1");

    app.cli(&["copy", "--undo-move"]).ok();
    app.serve(&[]).await;
    app.recover("ada", &ada.codes[1]).await.is(200);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn a_move_that_fails_is_undone() {
    let app = App::stopped(Backend::Sqlite).await;
    app.cli(&FIRST).ok();
    app.db.run("DELETE FROM details").await;
    app.cli(&["copy", "--move", "--to", &postgres().await.url]).fails(1, "The move is undone");
    app.cli(&FIRST).ok();
}

async fn rotation_takes_no_earlier_or_guessable_secret(backend: Backend) {
    let app = App::stopped(backend).await;
    app.cli(&FIRST).ok();
    fs::copy(app.path("data/secret"), app.path("first")).unwrap();
    app.cli(&["rotate-secret", "--new-secret-file", "second"]).ok();
    let rotate_to = |file| app.cli(&["rotate-secret", "--secret-file", "second", "--new-secret-file", file]);
    rotate_to("first").fails(2, "an earlier secret");
    for weak in ["00".repeat(32), "deadbeef".repeat(8), hex::encode((0..32).collect::<Vec<u8>>())] {
        fs::write(app.path("weak"), weak).unwrap();
        rotate_to("weak").fails(2, "could be guessed");
    }
    rotate_to("third").ok();
}

async fn files_keep_their_owner_and_mode(backend: Backend) {
    let app = App::stopped(backend).await;
    fs::create_dir(app.path("data")).unwrap();
    // Only root can give the folder away. For anyone else the mode is still put to the test.
    let _ = chown(app.path("data"), Some(4321), Some(4321));
    app.cli(&FIRST).ok();
    fs::set_permissions(app.path("data/secret"), fs::Permissions::from_mode(0o640)).unwrap();
    app.cli(&["rotate-secret"]).ok();

    let folder = app.path("data").metadata().unwrap();
    for file in fs::read_dir(app.path("data")).unwrap().map(Result::unwrap) {
        let about = file.metadata().unwrap();
        assert_eq!((about.uid(), about.gid()), (folder.uid(), folder.gid()), "{file:?}");
    }
    assert_eq!(app.path("data/secret").metadata().unwrap().mode() & 0o777, 0o640);
}
