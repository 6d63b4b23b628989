//! The two ways through the whole log: by sorting in a temporary file, and by the indexes.

use serde_json::json;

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
        let events = app.db.count("events").await;
        let [joined, sorted] = walks.map(|cli| {
            let file = cli(&app, &["export", "--out", "-"]).ok();
            app.verify_offline(&file, &[]).ok();
            let entries: Vec<_> = file.lines().filter(|line| line.starts_with("{\"entry\"")).collect();
            assert_eq!(entries.len(), events);
            [entries.concat(), cli(&app, &["verify"]).ok(), cli(&app, &["rebuild"]).ok()]
        });
        assert!(joined == sorted && sorted[2].contains("needed it: 0"), "{:?}", [&joined[1..], &sorted[1..]]);
        app.active(newcomer).await;
    }

    app.shut_down().await;
    for cli in walks {
        app.db.run("DELETE FROM timeline WHERE sequence IN (1, 1000); DELETE FROM snapshots").await;
        assert!(cli(&app, &["rebuild"]).ok().contains("needed it: 4"));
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
    app.cli(&["export", "--out", "-"]).ok();
    eventually("the details were scanned", scanned).await;
}
