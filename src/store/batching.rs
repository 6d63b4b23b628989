//! Lets requests that arrive together share one trip to the database. A job joins only a batch that
//! has not set out, so it sees all that was committed before it came.

use std::{sync::Arc, time::Duration};

use tokio::{
    sync::{Notify, Semaphore, mpsc, oneshot},
    time::Instant,
};

use super::db::{Db, timed_out};
use crate::error::{Error, Result};

const BATCH: usize = 64;
/// A batch that takes longer, as when it waits for a row, no longer holds up the next.
const OVERTAKE_AFTER: Duration = Duration::from_millis(25);
const IN_FLIGHT: usize = 4;

/// After a batch of at least `crowd` jobs, the next waits up to `gap` for company. Fewer callers
/// than that would lose more by the wait than the database gains.
#[derive(Clone, Copy)]
pub struct Pace {
    pub crowd: usize,
    pub gap: Duration,
}

impl Pace {
    /// SQLite has no round trip to save.
    pub fn on(self, db: &Db) -> Option<Self> {
        db.postgres().map(|_| self)
    }
}

pub struct Job<Q, A> {
    pub question: Q,
    pub answer: oneshot::Sender<Result<A>>,
}

pub struct Batcher<Q, A> {
    queue: mpsc::Sender<Job<Q, A>>,
    hurry: Arc<Notify>,
    patience: Duration,
}

impl<Q: Send + 'static, A: Send + 'static> Batcher<Q, A> {
    pub fn start<F>(
        patience: Duration,
        pace: Option<Pace>,
        waiting: usize,
        run: impl Fn(Vec<Job<Q, A>>) -> F + Send + 'static,
    ) -> Self
    where
        F: Future<Output = ()> + Send + 'static,
    {
        let (queue, mut jobs) = mpsc::channel::<Job<Q, A>>(waiting);
        let hurry = Arc::new(Notify::new());
        let hurried = hurry.clone();
        tokio::spawn(async move {
            let (slots, mut next) = (Arc::new(Semaphore::new(IN_FLIGHT)), None);
            while let Ok(slot) = slots.clone().acquire_owned().await {
                if let Some(next) = next.filter(|next| *next > Instant::now() && jobs.len() < BATCH / 2) {
                    let _ = tokio::time::timeout_at(next, hurried.notified()).await;
                }
                let mut batch = Vec::new();
                if jobs.recv_many(&mut batch, BATCH).await == 0 {
                    return;
                }
                next = pace.filter(|pace| batch.len() >= pace.crowd).map(|pace| Instant::now() + pace.gap);
                // What nobody waits for is not begun: it might spend a code whose session no one receives.
                batch.retain(|job| !job.answer.is_closed());
                if batch.is_empty() {
                    continue;
                }
                let work = run(batch);
                let running = tokio::spawn(async move {
                    work.await;
                    drop(slot);
                });
                let _ = tokio::time::timeout(OVERTAKE_AFTER, running).await;
            }
        });
        Self { queue, hurry, patience }
    }

    /// Joins the queue at once. A caller that hangs up can't cut a batch short.
    pub fn ask(&self, question: Q) -> impl Future<Output = Result<A>> {
        let (answer, answered) = oneshot::channel();
        let queued = self.queue.try_send(Job { question, answer }).is_ok();
        async move {
            if !queued {
                return Err(Error::Overloaded("too many requests are waiting for the database"));
            }
            let answer = tokio::time::timeout(self.patience, answered).await;
            answer.ok().and_then(Result::ok).unwrap_or_else(|| Err(timed_out()))
        }
    }

    /// The next batch waits for no more company.
    pub fn hurry(&self) {
        self.hurry.notify_one();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn only_crowds_are_paced_and_a_hurry_ends_the_wait() {
        let (patience, pace) = (Duration::from_secs(30), Pace { crowd: 4, gap: Duration::from_secs(3600) });
        // Each job is told the size of its batch.
        let batches = Batcher::start(patience, Some(pace), 8, async |jobs: Vec<Job<(), usize>>| {
            let size = jobs.len();
            jobs.into_iter().for_each(|job| drop(job.answer.send(Ok(size))));
        });
        for size in [1, 3, 1, 4] {
            let asked: Vec<_> = (0..size).map(|_| batches.ask(())).collect();
            assert_eq!(futures_util::future::try_join_all(asked).await.unwrap(), vec![size; size]);
        }

        let mut paced = std::pin::pin!(batches.ask(()));
        assert!(tokio::time::timeout(Duration::from_millis(50), &mut paced).await.is_err());
        batches.hurry();
        assert!(matches!(paced.await, Ok(1)));
    }
}
