//! The look-ups that nearly every request makes, each shared among the requests that arrive together.
//! Nothing is cached, and the rows come back unchecked.

use std::{sync::Arc, time::Duration};

use super::stream::{SnapshotRow, snapshot_columns};
use crate::store::{
    batching::{Batcher, Job, Pace},
    db::{Columns, Db, Row, Type, Value},
};

/// A session is checked on each of the host app's requests. A claim, only as often as a person signs in.
const SESSION_PACE: Pace = Pace { crowd: 8, gap: Duration::from_millis(3) };
const CLAIM_PACE: Pace = Pace { crowd: 5, gap: Duration::from_millis(5) };
const QUEUE: usize = 4096;

type Int = Option<i64>;
type Text = Option<String>;
pub type LookUp<T> = Batcher<Vec<Value>, T>;

/// Each row ends with its stream's snapshot, and is all nulls where nothing was found.
pub struct LookUps {
    /// By kind, stream and session id: when it opened, by which passkey, its expiry, last use and MAC.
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
        const SESSION: Columns = &[("kind", Type::Text), ("stream", Type::Text), ("id", Type::Int)];
        const CLAIM: Columns = &[("kind", Type::Text), ("claim", Type::Bytes)];
        const STREAM: Columns = &[("kind", Type::Text), ("stream", Type::Text)];
        let snapshots = format!(
            "SELECT {} FROM given LEFT JOIN snapshots p ON p.stream_id = given.stream ORDER BY given.n",
            snapshot_columns("given.kind")
        );
        let query = |columns: &str, found: &str| {
            format!(
                "SELECT {columns}, {} FROM given LEFT JOIN {found}
                 LEFT JOIN snapshots p ON p.stream_id = f.stream_id ORDER BY given.n",
                snapshot_columns("given.kind")
            )
        };
        let sessions = query(
            "f.opened_at, f.passkey_id, f.expires_at, f.last_seen_at, f.mac",
            "sessions f ON f.stream_id = given.stream AND f.session_id = given.id",
        );
        let claims = |table| query("f.stream_id", &format!("{table} f ON f.claim = given.claim"));
        Self {
            sessions: look_up(db, SESSION_PACE, SESSION, sessions),
            handles: look_up(db, CLAIM_PACE, CLAIM, claims("handle_claims")),
            credentials: look_up(db, CLAIM_PACE, CLAIM, claims("credential_claims")),
            streams: look_up(db, CLAIM_PACE, STREAM, snapshots),
        }
    }
}

/// `sql` gives one row for each key, in their order.
fn look_up<T: Row + 'static>(db: &Db, pace: Pace, columns: Columns, sql: String) -> LookUp<T> {
    let (db, sql) = (db.clone(), Arc::<str>::from(sql));
    Batcher::start(db.patience(), pace.on(&db), QUEUE, move |jobs: Vec<Job<Vec<Value>, T>>| {
        let (db, sql) = (db.clone(), sql.clone());
        async move {
            let keys: Vec<_> = jobs.iter().map(|job| job.question.as_slice()).collect();
            match db.all_given(&sql, columns, &keys).await {
                Ok(rows) => jobs.into_iter().zip(rows).for_each(|(job, row)| drop(job.answer.send(Ok(row)))),
                Err(error) => jobs.into_iter().for_each(|job| drop(job.answer.send(Err(error.clone())))),
            }
        }
    })
}
