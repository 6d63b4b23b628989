//! Group commit. Commands that arrive while a commit is being synced share the next one. Each is
//! still answered only once it is durable, and a caller that hangs up can't cut a commit short.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use tokio::sync::{Semaphore, mpsc, oneshot};
use uuid::Uuid;

use super::db::{Db, Write, timed_out};
use crate::error::{Error, Result};

const QUEUE: usize = 1024;
const GROUP: usize = 64;
/// A commit that takes longer, as when it waits for a row, no longer holds up the next.
const OVERTAKE_AFTER: Duration = Duration::from_millis(25);
const IN_FLIGHT: usize = 4;

struct Job {
    stream: Uuid,
    write: Write,
    answer: oneshot::Sender<Result<()>>,
}

pub struct Writer {
    queue: mpsc::Sender<Job>,
    patience: Duration,
    failing: AtomicBool,
}

impl Writer {
    pub fn start(db: Db) -> Self {
        let (queue, jobs) = mpsc::channel(QUEUE);
        let patience = db.patience();
        tokio::spawn(dispatch(db, jobs));
        Self { queue, patience, failing: AtomicBool::new(false) }
    }

    pub async fn commit(&self, stream: Uuid, write: Write) -> Result<()> {
        let (answer, answered) = oneshot::channel();
        self.queue
            .try_send(Job { stream, write, answer })
            .map_err(|_| Error::Overloaded("too many writes are waiting"))?;
        let outcome = tokio::time::timeout(self.patience, answered)
            .await
            .ok()
            .and_then(Result::ok)
            .unwrap_or_else(|| Err(timed_out()));
        self.failing.store(matches!(outcome, Err(Error::Database(_))), Ordering::Relaxed);
        outcome
    }

    /// Whether the database failed the last commit.
    pub fn is_failing(&self) -> bool {
        self.failing.load(Ordering::Relaxed)
    }

    pub fn has_recovered(&self) {
        self.failing.store(false, Ordering::Relaxed);
    }
}

async fn dispatch(db: Db, mut jobs: mpsc::Receiver<Job>) {
    let slots = Arc::new(Semaphore::new(IN_FLIGHT));
    while let Ok(slot) = slots.clone().acquire_owned().await {
        let mut group = Vec::new();
        if jobs.recv_many(&mut group, GROUP).await == 0 {
            return;
        }
        let db = db.clone();
        let committing = tokio::spawn(async move {
            commit_group(&db, group).await;
            drop(slot);
        });
        let _ = tokio::time::timeout(OVERTAKE_AFTER, committing).await;
    }
}

async fn commit_group(db: &Db, mut group: Vec<Job>) {
    // What nobody waits for is not begun: it might spend a code whose session no one receives.
    group.retain(|job| !job.answer.is_closed());
    // Nodes take rows in one order, so they seldom deadlock.
    group.sort_by_key(|job| job.stream);
    let outcome = db.commit(&group.iter().map(|job| &job.write).collect::<Vec<_>>()).await;

    // One command's conflict rolled back all of them, so each now goes alone.
    let alone = group.len() > 1 && matches!(outcome, Err(Error::Conflict(_)));
    for job in group {
        let outcome = if alone { db.commit(&[&job.write]).await } else { outcome.clone() };
        let _ = job.answer.send(outcome);
    }
}
