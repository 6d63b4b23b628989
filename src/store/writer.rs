//! Group commit. Commands that arrive while a commit is being synced share the next one. Each is
//! still answered only once it is durable.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use uuid::Uuid;

use super::{
    batches::{Batches, Job},
    db::{Db, Write},
};
use crate::error::{Error, Result};

/// Most of a commit's cost is the same for one command as for ten.
const LINGER: Duration = Duration::from_millis(4);

pub struct Writer {
    groups: Batches<(Uuid, Write), ()>,
    failing: AtomicBool,
}

impl Writer {
    pub fn start(db: Db) -> Self {
        let groups = Batches::start(db.patience(), LINGER, move |group| commit_group(db.clone(), group));
        Self { groups, failing: AtomicBool::new(false) }
    }

    pub async fn commit(&self, stream: Uuid, write: Write) -> Result<()> {
        let outcome = self.groups.ask((stream, write)).await;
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

async fn commit_group(db: Db, mut group: Vec<Job<(Uuid, Write), ()>>) {
    // Nodes take rows in one order, so they seldom deadlock.
    group.sort_by_key(|job| job.question.0);
    let outcome = db.commit(&group.iter().map(|job| &job.question.1).collect::<Vec<_>>()).await;

    // One command's conflict rolled back all of them, so each now goes alone.
    let alone = group.len() > 1 && matches!(outcome, Err(Error::Conflict(_)));
    for Job { question: (_, write), answer } in group {
        let _ = answer.send(if alone { db.commit(&[&write]).await } else { outcome.clone() });
    }
}
