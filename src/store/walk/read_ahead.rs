//! Reads the pages of a walk ahead of whoever works on them, by the quickest way that is open.

use std::sync::Arc;

use keyledger_proofs::progress::Observer;
use tokio::{
    sync::{Mutex, mpsc},
    task::{JoinHandle, spawn_blocking},
};

use super::{Plan, Walked, by_index, by_sorting};
use crate::{
    error::{Doing, Result},
    store::db::Querier,
};

const AHEAD: usize = 3;
const READ: &str = "read the log";

/// Streams in the order of their ids.
pub struct Walk {
    ahead: mpsc::Receiver<Read>,
    reading: Option<JoinHandle<Result<()>>>,
}

enum Read {
    Page(Vec<Walked>),
    CannotSort,
}

impl Walk {
    pub(super) fn start(querier: Arc<Mutex<Querier>>, plan: Plan) -> Self {
        let (pages, ahead) = mpsc::channel(AHEAD);
        Self { ahead, reading: Some(tokio::spawn(read(querier, plan, pages))) }
    }

    pub async fn next(&mut self, observer: &mut impl Observer) -> Result<Option<Vec<Walked>>> {
        while let Some(read) = self.ahead.recv().await {
            match read {
                Read::CannotSort => {
                    let folder = std::env::temp_dir();
                    observer.remark(&format!(
                        "The log can't be sorted in TMPDIR ({}), so this takes longer.",
                        folder.display()
                    ));
                }
                Read::Page(page) => {
                    observer.advance(page.len() as u64);
                    return Ok(Some(page));
                }
            }
        }
        // A walk that failed must not pass for one that ended.
        if let Some(reading) = self.reading.take() {
            reading.await.doing(READ)??;
        }
        Ok(None)
    }
}

async fn read(querier: Arc<Mutex<Querier>>, plan: Plan, pages: mpsc::Sender<Read>) -> Result<()> {
    // Staff are few, so the rows of each lie close together.
    if plan.kind == "customer" && plan.only.is_none() {
        let gather = async |querier: &mut Querier| {
            let Some(bulk) = querier.bulk() else { return Ok(None) };
            let sorter = by_sorting::gather(bulk, plan).await?;
            if sorter.is_none() {
                let _ = pages.send(Read::CannotSort).await;
            }
            Ok(sorter)
        };
        if let Some(sorter) = at_one_moment(&querier, gather).await? {
            let deliver = move |page| pages.blocking_send(Read::Page(page)).is_ok();
            return spawn_blocking(move || by_sorting::regroup(sorter, plan, deliver)).await.doing(READ)?;
        }
    }
    let mut after = Some(by_index::start(plan));
    while let Some(from) = after
        && let Ok(place) = pages.reserve().await
    {
        let (page, next) =
            at_one_moment(&querier, async |querier| by_index::page(querier, plan, from).await).await?;
        place.send(Read::Page(page));
        after = next;
    }
    Ok(())
}

/// Even a live walk sees no stream's rows half before a commit and half after.
async fn at_one_moment<T>(
    querier: &Mutex<Querier>,
    work: impl AsyncFnOnce(&mut Querier) -> Result<T>,
) -> Result<T> {
    match &mut *querier.lock().await {
        Querier::Live(db) => work(&mut db.frozen().await?).await,
        frozen => work(frozen).await,
    }
}
