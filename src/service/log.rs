//! Reads that go to the log itself: exports, replays and the feed.

use std::{fs::File, io::BufWriter, time::Duration};

use keyledger_aggregates::{CustomerId, staff::Power};
use keyledger_proofs::{
    event::StoredEvent,
    log_page::{LogLeaf, LogPage},
};

use super::{
    Reader, Service, cursor,
    export::{self, ExportPlan},
    replay::{Replay, Until, replay},
};
use crate::error::{Doing, Error, Result};

/// Reading a whole history holds a database connection, so few may do it at once.
pub const LONG_READS: usize = 2;
const MAX_PAGE_BYTES: usize = 4 << 20;
const LONG_READ_WITHIN: Duration = Duration::from_secs(120);

impl Service {
    /// Into a temporary file, so that a slow reader holds no connection, and a failure has a status.
    pub async fn export(&self, reader: &Reader, customer: CustomerId, signatures: bool) -> Result<File> {
        self.read(reader, customer, Power::Export).await?;
        let file = tempfile::tempfile().doing("make a temporary file")?;
        let plan = ExportPlan { customer: Some(customer), signatures, ..ExportPlan::default() };
        self.long_read(export::write_jsonl(&self.store, &plan, BufWriter::new(&file), &mut vec![])).await?;
        Ok(file)
    }

    pub async fn replay(&self, reader: &Reader, customer: CustomerId, until: Until) -> Result<Replay> {
        self.read(reader, customer, Power::Replay).await?;
        self.long_read(replay(&self.store, customer, until)).await
    }

    pub async fn checkpoint(&self) -> Result<String> {
        self.store.signed_checkpoint().await
    }

    /// Customers' events with their positions, and the cursor to ask with next. An empty cursor is the start.
    pub async fn feed(
        &self,
        reader: &Reader,
        after: Option<&str>,
        limit: u64,
    ) -> Result<(Vec<(u64, StoredEvent)>, String)> {
        let after = cursor(after)?;
        reader.require(Power::Feed)?;
        self.store.feed(after, limit).await.map(|feed| (feed.events, feed.next.to_string()))
    }

    /// Leaves in the tree's order, for a watcher.
    pub async fn log_page(&self, reader: &Reader, from: u64, limit: u64) -> Result<LogPage> {
        reader.require(Power::Export)?;
        let mut checkpoint = self.store.checkpoint().await?;
        let (mut leaves, mut bytes) = (vec![], 0);
        for (position, event, details) in
            self.store.leaves(from, checkpoint.size.min(from.saturating_add(limit))).await?
        {
            if bytes > MAX_PAGE_BYTES {
                break;
            }
            bytes += details.context.as_ref().map_or(0, String::len);
            leaves.push(LogLeaf::new(position, &event, &details)?);
        }
        if leaves.iter().any(|leaf| leaf.erased) {
            // Details go at once, and the watcher must also be led to the erasure that explains it.
            self.store.seal().await?;
            checkpoint = self.store.checkpoint().await?;
        }
        // A watcher that knows only a retired key goes on after a rotation.
        Ok(LogPage { checkpoint: checkpoint.sign(&self.store.signers(usize::MAX)?)?, leaves })
    }

    pub(super) async fn long_read<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let in_turn = async {
            let _turn = self.long_reads.acquire().await;
            work.await
        };
        tokio::time::timeout(LONG_READ_WITHIN, in_turn)
            .await
            .map_err(|_| Error::Overloaded("too many histories are being read"))?
    }
}
