//! The two ways through the whole log: by sorting in a temporary file, and by the indexes.

use std::{
    fs,
    process::{Command, Stdio},
};

use serde_json::json;
use sqlx::{Connection, Executor, PgConnection};

use crate::harness::{App, Backend, Customer, Ran, eventually};

const PAGE: usize = 1000;

impl App {
    /// With nowhere to sort, so that it follows the indexes.
    pub fn cli_without_room(&self, arguments: &[&str]) -> Ran {
        Ran::of(self.command(arguments).env("TMPDIR", self.path("nowhere")))
    }

    pub async fn veteran(&self, handle: &str, events: usize) -> Customer {
        let customer = self.pending(handle).await;
        let rename =
            format!("PATCH /v1/passkeys/{}", self.passkey_id(&customer.token, &customer.devices[0]).await);
        let name = json!({ "name": format!("{handle}'s phone") });
        for _ in self.events(&customer.id).await.len()..events {
            self.send(&rename, &customer.token, &name).await.is(200);
        }
        customer
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn both_give_the_same_wherever_a_page_ends() {
    let mut app = App::start(Backend::Postgres).await;
    tokio::join!(app.veteran("ada", PAGE), app.veteran("bob", PAGE));
    let walks = [App::cli_without_room, App::cli];

    // First each stream ends with its page, and then a newcomer shifts them.
    for newcomer in ["cleo", "dan"] {
        let events = app.db.count("events WHERE aggregate_type = 'customer'").await;
        // Each export is an event too, so only the customers' lines can be the same.
        let [joined, sorted] = walks.map(|cli| {
            let file = cli(&app, &["export", "--out", "-"]).ok();
            app.verify_offline(&file, &[]).ok();
            let entries: Vec<_> = file
                .lines()
                .filter(|line| line.starts_with("{\"entry\"") && line.contains("\"customer."))
                .collect();
            assert_eq!(entries.len(), events);
            entries.concat()
        });
        assert!(joined == sorted);
        let [joined, sorted] = walks.map(|cli| [cli(&app, &["verify"]).ok(), cli(&app, &["rebuild"]).ok()]);
        assert!(joined == sorted && sorted[1].contains("needed it: 0"), "{joined:?} {sorted:?}");
        app.active(newcomer).await;
    }

    app.shut_down().await;
    for cli in walks {
        let streams = app.db.count("events WHERE sequence = 1").await;
        app.db.run("DELETE FROM timeline WHERE sequence IN (1, 1000); DELETE FROM snapshots").await;
        assert!(cli(&app, &["rebuild"]).ok().contains(&format!("needed it: {streams}")));
        cli(&app, &["verify"]).ok();
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn postgres_is_read_in_the_order_of_its_files_when_there_is_room() {
    let app = App::start(Backend::Postgres).await;
    app.active("ada").await;
    let scanned = async || {
        app.db.count("pg_stat_user_tables WHERE relname = 'details' AND seq_tup_read > 0").await == 1
    };
    assert!(!scanned().await);
    assert!(!app.cli(&["export", "--out", "-"]).err.contains("TMPDIR"));
    eventually("the details were scanned", scanned).await;
    assert!(app.cli_without_room(&["export", "--out", "-"]).err.contains("can't be sorted in TMPDIR"));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn both_see_every_row_that_a_query_would() {
    let mut app = App::start(Backend::Postgres).await;
    app.active("ada").await;
    app.shut_down().await;
    let walks = [App::cli_without_room, App::cli];

    app.db
        .run(
            "ALTER TABLE details RENAME TO whole;
             CREATE TABLE details (LIKE whole INCLUDING ALL) PARTITION BY HASH (stream_id);
             CREATE TABLE part PARTITION OF details FOR VALUES WITH (MODULUS 1, REMAINDER 0);
             INSERT INTO details SELECT * FROM whole",
        )
        .await;
    for cli in walks {
        cli(&app, &["verify"]).ok();
    }

    // A child table is not held to its parent's key, so it can give a row a twin.
    for table in ["timeline", "log", "snapshots"] {
        let twin = format!(
            "CREATE TABLE twin () INHERITS ({table}); INSERT INTO twin SELECT * FROM {table} LIMIT 1"
        );
        app.db.run(&twin).await;
        for cli in walks {
            cli(&app, &["verify"]).fails(1, "problem");
            if table == "timeline" {
                cli(&app, &["rebuild"]).fails(1, "out of place");
            }
        }
        app.db.run("DROP TABLE twin").await;
    }
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn an_interrupted_export_leaves_no_file() {
    let app = App::start(Backend::Postgres).await;
    app.active("ada").await;
    fs::create_dir(app.path("out")).unwrap();
    let files = || fs::read_dir(app.path("out")).unwrap().count();
    // Holds the export up in the middle.
    let mut holder = PgConnection::connect(&app.db.url).await.unwrap();
    holder.execute("BEGIN; LOCK details").await.unwrap();

    for signal in ["-INT", "-TERM"] {
        let export = app.command(&["export", "--out", "out/log"]).stderr(Stdio::piped()).spawn().unwrap();
        eventually("the export began", async || files() == 1).await;
        Ran::of(Command::new("sh").args(["-c", &format!("kill {signal} {}", export.id())])).ok();
        let output = export.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &output.stderr[..], files()),
            (Some(1), &b"error: interrupted\n"[..], 0)
        );
    }
}
