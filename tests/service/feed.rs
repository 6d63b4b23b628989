//! A reader of the feed misses nothing, and sees each stream in order.

use std::{collections::HashMap, process::Stdio};

use futures_util::future::join_all;
use serde_json::json;
use sqlx::{Connection, Executor, PgConnection};

use crate::harness::{App, Backend, eventually, list, text};

on_both_stores!(
    the_feed_is_whole_and_ordered_with_rollbacks_and_rival_sequencers,
    a_killed_sequencer_loses_nothing
);

struct Follower {
    token: String,
    cursor: String,
    position: Option<u64>,
    seen: HashMap<String, u64>,
}

impl Follower {
    fn new(app: &App) -> Self {
        Self { token: app.api_token("app"), cursor: String::new(), position: None, seen: HashMap::new() }
    }

    async fn poll(&mut self, app: &App) {
        let page =
            app.call(&format!("GET /v1/events?limit=7&after={}", self.cursor), &self.token).await.is(200);
        for event in list(&page["events"]) {
            let seen = self.seen.entry(text(&event["customer_id"])).or_default();
            *seen += 1;
            assert!(event["sequence"] == *seen && event["position"].as_u64() > self.position, "{event}");
            self.position = event["position"].as_u64();
        }
        self.cursor = text(&page["next"]);
    }

    async fn catch_up(&mut self, app: &App) {
        let (committed, this) = (
            app.db.count("events WHERE aggregate_type = 'customer'").await as u64,
            tokio::sync::Mutex::new(self),
        );
        let caught_up = async || {
            let mut this = this.lock().await;
            this.poll(app).await;
            this.seen.values().sum::<u64>() == committed
        };
        eventually("the feed has every event", caught_up).await;
    }
}

async fn the_feed_is_whole_and_ordered_with_rollbacks_and_rival_sequencers(backend: Backend) {
    let app = App::start(backend).await;
    let mut follower = Follower::new(&app);
    for round in 0..8 {
        let mut rivals =
            [(); 2].map(|()| app.command(&["checkpoint"]).stdout(Stdio::null()).spawn().unwrap());
        let handle = format!("customer {round}");
        let too_late = app.device().create(&app.options("signup", "", json!({ "handle": handle })).await);
        let customer = app.pending(&handle).await;
        app.send("POST /v1/signup", "", &too_late).await.refused(409, "handle_taken");
        tokio::join!(join_all((0..6).map(|_| app.sign_in(&customer.devices[0]))), follower.poll(&app));
        assert!(rivals.iter_mut().all(|rival| rival.wait().unwrap().success()));
    }
    follower.catch_up(&app).await;
    assert_eq!(follower.seen.values().collect::<Vec<_>>(), [&8; 8]);
    app.call("GET /v1/events", &app.api_token("support")).await.refused(403, "forbidden");
    app.cli(&["verify"]).ok();
}

async fn a_killed_sequencer_loses_nothing(backend: Backend) {
    let mut app = App::start(backend).await;
    let mut follower = Follower::new(&app);
    join_all((0..20).map(async |n| app.pending(&format!("customer {n}")).await)).await;
    app.shut_down().await;
    // Unseals everything, so that each sequencer below has work to be killed in.
    app.db.allow_rewriting_history().await;
    let unseal = "DELETE FROM log; DELETE FROM log_head; INSERT INTO log_queue (at, stream_id, first_sequence, last_sequence, aggregate_type)
        SELECT 0, aggregate_id, 1, max(sequence), aggregate_type FROM events GROUP BY aggregate_type, aggregate_id";
    app.db.run(unseal).await;
    for wait in (0..).step_by(2) {
        let mut sequencer = app.command(&["checkpoint"]).stdout(Stdio::null()).spawn().unwrap();
        tokio::time::sleep(std::time::Duration::from_millis(wait)).await;
        sequencer.kill().unwrap();
        sequencer.wait().unwrap();
        if app.db.count("log").await > 0 {
            break;
        }
    }
    assert_eq!(app.db.count("log").await, 43);
    app.serve(&[]).await;
    follower.catch_up(&app).await;
    app.cli(&["verify"]).ok();
}

/// SQLite has one writer, so nothing can overtake there.
#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn a_slow_commit_that_is_overtaken_is_not_skipped() {
    let app = App::start(Backend::Postgres).await;
    let (mut follower, slow, fast) =
        (Follower::new(&app), app.pending("slow").await, app.pending("fast").await);
    let mut obstacle = PgConnection::connect(&app.db.url).await.unwrap();
    obstacle
        .execute(
            format!("BEGIN; SELECT 1 FROM snapshots WHERE stream_id = '{}' FOR UPDATE", slow.id).as_str(),
        )
        .await
        .unwrap();

    let overtake = async {
        let waiting = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
        eventually("the slow commit waits", async || app.db.count(waiting).await == 1).await;
        app.sign_in(&fast.devices[0]).await.is(200);
        follower.catch_up(&app).await;
        assert_eq!((follower.seen[&slow.id], follower.seen[&fast.id]), (2, 3));
        obstacle.execute("ROLLBACK").await.unwrap();
    };
    tokio::join!(app.sign_in(&slow.devices[0]), overtake);
    eventually("the slow commit lands", async || app.events(&slow.id).await.len() == 3).await;
    follower.catch_up(&app).await;
    assert_eq!(follower.seen[&slow.id], 3);
}
