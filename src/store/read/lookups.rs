//! The look-ups that nearly every request makes, each shared among the requests that arrive together.
//! The rows come back unchecked.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU32, Ordering::Relaxed},
    },
    time::Duration,
};

use super::stream::{SnapshotRow, snapshot_columns};
use crate::{
    error::Result,
    store::{
        batching::{Batcher, Job, Pace},
        db::{Columns, Db, Row, Type, Value, timed_out},
    },
};

/// A session is checked on each of the host app's requests. A claim, only as often as a person signs in.
const SESSION_PACE: Pace = Pace { crowd: 8, gap: Duration::from_millis(3) };
const CLAIM_PACE: Pace = Pace { crowd: 5, gap: Duration::from_millis(5) };
const QUEUE: usize = 4096;
/// After so many callers in a row have met no other, the next goes to the database by itself.
const QUIET_AFTER: u32 = 4;

type Int = Option<i64>;
type Text = Option<String>;

pub struct LookUp<T> {
    query: Arc<Query>,
    /// SQLite has no round trip to share.
    batches: Option<Batcher<Vec<Value>, T>>,
    /// Each caller holds a clone while it waits.
    callers: Arc<()>,
    lone_callers: AtomicU32,
}

struct Query {
    db: Db,
    columns: Columns,
    /// It gives one row for each key, in their order.
    sql: String,
}

/// Each row ends with its stream's snapshot, and is all nulls where nothing was found.
pub struct LookUps {
    /// By kind, stream, session id and the MAC of a snapshot whose text is not needed: when it opened, by which passkey, its expiry, last use and MAC.
    pub sessions: LookUp<SessionRow>,
    /// By kind and claimed value: the stream's id.
    pub handles: LookUp<ClaimRow>,
    pub credentials: LookUp<ClaimRow>,
    /// By kind and id: the snapshot alone.
    pub streams: LookUp<SnapshotRow>,
}

type SessionRow = (Int, Text, Int, Int, Text, Int, Text, Text, bool);
pub type ClaimRow = (Text, Int, Text, Text, bool);

impl LookUps {
    pub fn start(db: &Db) -> Self {
        const SESSION: Columns =
            &[("kind", Type::Text), ("stream", Type::Text), ("id", Type::Int), ("known", Type::Text)];
        const CLAIM: Columns = &[("kind", Type::Text), ("claim", Type::Bytes)];
        const STREAM: Columns = &[("kind", Type::Text), ("stream", Type::Text)];
        let snapshots = format!(
            "SELECT {} FROM given LEFT JOIN snapshots p ON p.stream_id = given.stream ORDER BY given.n",
            snapshot_columns("p.state")
        );
        let query = |columns: &str, state: &str, found: &str| {
            format!(
                "SELECT {columns}, {} FROM given LEFT JOIN {found}
                 LEFT JOIN snapshots p ON p.stream_id = f.stream_id ORDER BY given.n",
                snapshot_columns(state)
            )
        };
        let sessions = query(
            "f.opened_at, f.passkey_id, f.expires_at, f.last_seen_at, f.mac",
            "CASE WHEN p.mac = given.known THEN NULL ELSE p.state END",
            "sessions f ON f.stream_id = given.stream AND f.session_id = given.id",
        );
        let claims = |table| query("f.stream_id", "p.state", &format!("{table} f ON f.claim = given.claim"));
        Self {
            sessions: LookUp::start(db, SESSION_PACE, SESSION, sessions),
            handles: LookUp::start(db, CLAIM_PACE, CLAIM, claims("handle_claims")),
            credentials: LookUp::start(db, CLAIM_PACE, CLAIM, claims("credential_claims")),
            streams: LookUp::start(db, CLAIM_PACE, STREAM, snapshots),
        }
    }
}

impl<T: Row> LookUp<T> {
    fn start(db: &Db, pace: Pace, columns: Columns, sql: String) -> Self {
        let query = Arc::new(Query { db: db.clone(), columns, sql });
        let batches = pace.on(db).map(|pace| {
            let query = query.clone();
            Batcher::start(db.patience(), Some(pace), QUEUE, move |jobs| query.clone().answer(jobs))
        });
        Self { query, batches, callers: Arc::default(), lone_callers: AtomicU32::new(QUIET_AFTER) }
    }

    pub async fn ask(&self, key: Vec<Value>) -> Result<T> {
        let waiting = self.callers.clone();
        let lone = if Arc::strong_count(&waiting) > 2 {
            0
        } else {
            self.lone_callers.load(Relaxed).saturating_add(1)
        };
        self.lone_callers.store(lone, Relaxed);
        match self.batches.as_ref().filter(|_| lone < QUIET_AFTER) {
            Some(batches) => batches.ask(key).await,
            None => {
                let found =
                    tokio::time::timeout(self.query.db.patience(), Box::pin(self.query.run(&[&key]))).await;
                found.map_err(|_| timed_out())??.pop().ok_or_else(timed_out)
            }
        }
    }
}

impl Query {
    async fn run<T: Row>(&self, keys: &[&[Value]]) -> Result<Vec<T>> {
        self.db.all_given(&self.sql, self.columns, keys).await
    }

    async fn answer<T: Row>(self: Arc<Self>, jobs: Vec<Job<Vec<Value>, T>>) {
        match self.run(&jobs.iter().map(|job| job.question.as_slice()).collect::<Vec<_>>()).await {
            Ok(rows) => jobs.into_iter().zip(rows).for_each(|(job, row)| drop(job.answer.send(Ok(row)))),
            Err(error) => jobs.into_iter().for_each(|job| drop(job.answer.send(Err(error.clone())))),
        }
    }
}
