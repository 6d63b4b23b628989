//! Walks the whole log, or one stream, a page at a time, so memory stays flat as the log grows. It may use `db`,
//! `read`, `projections` and `log`.
//!
//! | File | Holds |
//! |---|---|
//! | `verify`, `rebuild` | The two commands. `export` walks too, from `service` |
//! | `reconcile`, `orphans` | Comparing projections with a replay, and finding rows that belong to no event |
//! | `recount` | Comparing the counts with the rows that they count |
//! | `read_ahead` | Choosing a way to read, and keeping pages ready |
//! | `by_index`, `by_sorting`, `sorter` | The two ways: following the indexes, or reading each table once and sorting |

mod by_index;
mod by_sorting;
mod orphans;
mod read_ahead;
mod rebuild;
mod reconcile;
mod recount;
mod sorter;
mod verify;

use std::sync::Arc;

use keyledger_proofs::{
    checkpoint::Checkpoint,
    error::Damage,
    event::StoredEvent,
    parts::ERASED,
    signatures::Mark,
    tree::{Node, Question, leaf},
};
use tokio::sync::Mutex;
use uuid::Uuid;

pub use self::read_ahead::Walk;
use super::{
    Store,
    db::{Querier, Value, row},
    projections,
    read::{counts::is_counted, history::EventRecord},
};
use crate::error::{Conflict, Result};

pub const VANISHED: &str = "every event of the stream is gone";
const PAGE: usize = 1000;
const ATTEMPTS: usize = 20;

/// An event, with all that is stored about it.
pub struct Walked {
    pub record: EventRecord,
    /// Its position and leaf, once it is sealed.
    pub leaf: Option<(u64, Node)>,
    /// Its row of the timeline, or of the reads, less the key.
    entry: Option<Vec<Value>>,
    /// On a stream's last event.
    pub end: Option<Box<End>>,
}

/// What is stored about a stream as a whole.
#[derive(Default)]
pub struct End {
    sealed_to: u64,
    /// Commands in the sequencer's queue, and their events.
    queue_rows: u64,
    queued: u64,
    snapshot: Option<(i64, String, String)>,
    lookups: Vec<projections::Row>,
}

#[derive(Clone, Copy)]
struct Plan {
    kind: &'static str,
    only: Option<Uuid>,
    projections: bool,
    /// Whether `terms` is among them.
    terms: bool,
    /// How to select that part of the details.
    context: &'static str,
}

/// The database at one moment, and the checkpoint that it had then.
pub struct View {
    pub checkpoint: Checkpoint,
    /// The one stream to walk, if not all.
    only: Option<Uuid>,
    is_counted: bool,
    context: &'static str,
    querier: Arc<Mutex<Querier>>,
}

impl Store {
    /// Seals what is pending first.
    pub async fn sealed_view(&self, only: Option<Uuid>) -> Result<View> {
        // An erasure takes details away at once, so it must be inside the checkpoint that explains their absence.
        let sql = "SELECT q.at FROM log_queue q JOIN events e ON e.aggregate_type = q.aggregate_type
            AND e.aggregate_id = q.stream_id AND e.sequence = q.last_sequence WHERE e.event_type = $1 LIMIT 1";
        for _ in 0..ATTEMPTS {
            let damaged = match self.seal().await {
                Err(error) if self.db.check_writable().await.is_err() => {
                    tracing::warn!(
                        "the newest events are left out, since they can't be sealed here: {error}"
                    );
                    return self.view(only).await;
                }
                outcome => outcome?,
            };
            let view = self.view(only).await?;
            if damaged > 0 || view.querier.lock().await.one::<(i64,)>(sql, &row![ERASED]).await?.is_none() {
                return Ok(view);
            }
        }
        Err(Conflict::Race.into())
    }

    /// The mark in this view, with its event and its inclusion proof.
    pub async fn proved_mark(&self, view: &View) -> Result<Option<(Mark, StoredEvent, Vec<Node>)>> {
        let Some((mark, event)) = self.mark(&mut *view.querier.lock().await).await? else { return Ok(None) };
        let proof =
            self.ask(Question::Inclusion { size: view.checkpoint.size, position: mark.position }).await?;
        if !view.checkpoint.includes(mark.position, leaf(&event.hash()), &proof) {
            return Err(event.damage("the Merkle tree does not prove the mark").into());
        }
        Ok(Some((mark, event, proof)))
    }

    async fn view(&self, only: Option<Uuid>) -> Result<View> {
        let mut querier = self.db.frozen().await?;
        let checkpoint = Checkpoint::of(&self.log_name, &self.head(&mut querier).await?)?;

        let is_counted = is_counted(&mut querier).await?;
        Ok(View {
            checkpoint,
            only,
            is_counted,
            context: self.contexts.column,
            querier: Arc::new(querier.into()),
        })
    }
}

impl View {
    /// Events and details, without the projections.
    pub fn walk(&self, kind: &'static str) -> Walk {
        Walk::start(
            self.querier.clone(),
            Plan { kind, only: self.only, projections: false, terms: false, context: self.context },
        )
    }

    /// The kind and id of each stream that is in the tree, but has no event left for a walk to meet.
    pub async fn vanished_streams(&self) -> Result<Vec<(String, String)>> {
        let sql = "SELECT l.aggregate_type, l.stream_id FROM log l WHERE l.sequence = 1 AND NOT EXISTS
            (SELECT 1 FROM events e WHERE e.aggregate_type = l.aggregate_type AND e.aggregate_id = l.stream_id)";
        self.querier.lock().await.all(sql, &[]).await
    }
}

impl End {
    fn add_queued(&mut self, first: i64, last: i64) {
        self.queue_rows += 1;
        self.queued = self.queued.saturating_add(last.saturating_sub(first).saturating_add(1) as u64);
    }

    /// The tree remembers how long a stream was.
    pub fn check_whole(&self, last: &StoredEvent) -> Result<(), Damage> {
        if self.sealed_to <= last.sequence {
            return Ok(());
        }
        let cause = format!(
            "the event is gone: the stream was cut short, and the tree has it up to {}",
            self.sealed_to
        );
        Err(Damage::at(&last.kind, &last.stream, last.sequence + 1, cause))
    }
}
