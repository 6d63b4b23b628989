//! Gives each committed event its position in the Merkle tree.
//!
//! It drains a queue that is written in each command's commit, so a commit that lands late is not
//! skipped. Any number may run at once: positions are a primary key, and the loser starts again.

use std::{collections::HashMap, time::Duration};

use keyledger_proofs::{
    event::StoredEvent,
    tree::{self, Frontier},
};

use super::tree::head_row;
use crate::{
    error::{Conflict, Error, Result},
    keys::Purpose,
    store::{
        Store,
        db::{Write, row},
        read::history::{EVENT, stored_event},
        tables,
    },
};

const COMMANDS_AT_ONCE: usize = 1000;
const ATTEMPTS: u64 = 30;

/// A row's key in the queue: time, stream and first sequence. A stream's times never fall, so this
/// order keeps each stream's own.
type QueueKey = (i64, String, i64);

/// The events of one command, which are sealed together.
struct Queued {
    key: QueueKey,
    last: u64,
    sealed_before: u64,
    events: Vec<(StoredEvent, String)>,
}

impl Store {
    /// Seals everything that was committed before the call, and gives the number of commands that
    /// it passed over as damaged.
    pub async fn seal(&self) -> Result<usize> {
        let (mut after, mut passed_over, mut attempts) = ((i64::MIN, String::new(), 0), 0, 0);
        loop {
            // The head first: whoever seals some of these rows meanwhile takes our positions too.
            let head = self.head(&mut self.db.live()).await?;
            let mut queued = self.queued(&after).await?;
            let (write, damaged) = self.append(head, &queued)?;
            match self.db.commit(&[&write]).await {
                Err(Error::Conflict(Conflict::Race)) if attempts < ATTEMPTS => {
                    attempts += 1;
                    tokio::time::sleep(Duration::from_millis(rand::random_range(0..=attempts * 4))).await;
                    continue;
                }
                outcome => outcome?,
            }
            (passed_over, attempts) = (passed_over + damaged, 0);
            match (queued.len(), queued.pop()) {
                (COMMANDS_AT_ONCE, Some(last)) => after = last.key,
                _ => return Ok(passed_over),
            }
        }
    }

    /// Ends once this process has committed something to seal.
    pub async fn until_queued(&self) {
        self.commits.committed().await;
    }

    /// When the oldest unsealed command happened, in milliseconds.
    pub async fn oldest_unsealed(&self) -> Result<Option<i64>> {
        Ok(self.db.one("SELECT at FROM log_queue ORDER BY at LIMIT 1", &[]).await?.map(|(at,)| at))
    }

    async fn queued(&self, (at, stream, first): &QueueKey) -> Result<Vec<Queued>> {
        let sql = format!(
            "SELECT q.at, q.first_sequence, q.last_sequence,
                (SELECT coalesce(max(l.sequence), 0) FROM log l WHERE l.stream_id = q.stream_id), e.mac, {EVENT}
             FROM (SELECT * FROM log_queue WHERE (at, stream_id, first_sequence) > ($1, $2, $3)
                ORDER BY at, stream_id, first_sequence LIMIT {COMMANDS_AT_ONCE}) q
             JOIN events e ON e.aggregate_type = q.aggregate_type AND e.aggregate_id = q.stream_id
                AND e.sequence BETWEEN q.first_sequence AND q.last_sequence
             ORDER BY q.at, q.stream_id, q.first_sequence, e.sequence"
        );
        let rows: Vec<(i64, i64, i64, i64, String, _, _, _, _, _, _, _)> =
            self.db.all(&sql, &row![*at, stream.as_str(), *first]).await?;
        let mut queued: Vec<Queued> = vec![];
        for (at, first, last, sealed_before, mac, a, b, c, d, e, f, g) in rows {
            let event = stored_event((a, b, c, d, e, f, g));
            let key = (at, event.stream.clone(), first);
            match queued.last_mut() {
                Some(command) if command.key == key => command.events.push((event, mac)),
                _ => queued.push(Queued {
                    key,
                    last: last as u64,
                    sealed_before: sealed_before as u64,
                    events: vec![(event, mac)],
                }),
            }
        }
        Ok(queued)
    }

    /// A damaged command holds up its own stream, and no other.
    fn append(&self, mut head: Frontier, queued: &[Queued]) -> Result<(Write, usize)> {
        let (mut write, mut damaged, mut sealed) = (Write::default(), 0, HashMap::new());
        for Queued { key: (at, stream, first), last, sealed_before, events } in queued {
            let sealed = sealed.entry(stream).or_insert(*sealed_before);
            let hashes: Vec<_> = events.iter().map(|(event, _)| event.hash()).collect();
            let genuine = events
                .iter()
                .zip(&hashes)
                .all(|((_, mac), hash)| self.keys.verify(Purpose::Events, &[hash], mac));
            if !genuine || !events.iter().map(|(event, _)| event.sequence).eq(*sealed + 1..=*last) {
                damaged += 1;
                continue;
            }
            for ((event, _), hash) in events.iter().zip(&hashes) {
                let (position, stored) = (head.size(), head.push(tree::leaf(hash))?);
                write.add(
                    tables::APPEND_LEAF,
                    row![position, event.kind.as_str(), stream.as_str(), event.sequence, stored],
                );
            }
            write.add(tables::DEQUEUE, row![*at, stream.as_str(), *first]);
            *sealed = *last;
        }
        if !write.is_empty() {
            write.add(tables::PUT_LOG_HEAD, head_row(&self.keys, &head));
        }
        Ok((write, damaged))
    }
}
