//! Group commit. Commands that arrive while a commit is being synced share the next one. Each is
//! still answered only once it is durable.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use futures_util::{StreamExt, stream};
use tokio::sync::Notify;
use uuid::Uuid;

use crate::{
    error::{Error, Result},
    store::{
        batching::{Batcher, Job, Pace},
        db::{Db, Write},
    },
};

/// Most of a commit's cost is the same for one command as for ten.
const PACE: Pace = Pace { crowd: 5, gap: Duration::from_millis(10) };
const QUEUE: usize = 1024;
const ALONE_AT_ONCE: usize = 3;

pub struct GroupCommit {
    groups: Batcher<(Uuid, Write), ()>,
    failing: AtomicBool,
    committed: Notify,
}

impl GroupCommit {
    pub fn start(db: Db) -> Self {
        let groups =
            Batcher::start(db.patience(), PACE.on(&db), QUEUE, move |group| commit_group(db.clone(), group));
        Self { groups, failing: AtomicBool::new(false), committed: Notify::new() }
    }

    /// Commands on a busy stream take turns, so one that waited for company would hold up all the rest.
    pub async fn commit(&self, stream: Uuid, write: Write, is_busy: bool) -> Result<()> {
        let committing = self.groups.ask((stream, write));
        if is_busy {
            self.groups.hurry();
        }
        let outcome = committing.await;
        self.failing.store(matches!(outcome, Err(Error::Database(_))), Ordering::Relaxed);
        self.committed.notify_one();
        outcome
    }

    /// Ends once there has been a commit since the last call.
    pub async fn committed(&self) {
        self.committed.notified().await;
    }

    /// Whether the database failed the last commit.
    pub fn is_failing(&self) -> bool {
        self.failing.load(Ordering::Relaxed)
    }

    pub fn has_recovered(&self) {
        self.failing.store(false, Ordering::Relaxed);
    }
}

async fn commit_group(db: Db, mut group: Vec<Job<(Uuid, Write), ()>>) {
    // Nodes take rows in one order, so they seldom deadlock.
    group.sort_by_key(|job| job.question.0);
    let outcome = db.commit(&group.iter().map(|job| &job.question.1).collect::<Vec<_>>()).await;

    let again = match outcome {
        Err(Error::Conflict(_)) => group.len() > 1,
        Err(Error::Overloaded(_)) => true,
        _ => false,
    };
    if !again {
        return group.into_iter().for_each(|job| drop(job.answer.send(outcome.clone())));
    }
    // One command's conflict or locked row rolled back all of them, so each now goes alone.
    let db = &db;
    let alone = |Job { question: (_, write), answer }: Job<(Uuid, Write), ()>| async move {
        if !answer.is_closed() {
            let _ = answer.send(db.commit(&[&write]).await);
        }
    };
    stream::iter(group).for_each_concurrent(ALONE_AT_ONCE, alone).await;
}
