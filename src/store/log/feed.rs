//! Events in the tree's order: the feed for the host app, and the leaves for a watcher.

use std::{fmt, str::FromStr};

use cqrs_es::Aggregate;
use keyledger_aggregates::Customer;
use keyledger_proofs::{event::StoredEvent, parts::Parts, tree::Question};

use crate::{
    error::{Error, Result},
    store::{
        Store,
        db::row,
        read::history::{EVENT, stored_event, stored_parts},
    },
};

/// How far a reader of the feed has come. The root tells this log from one that was restored and
/// has grown differently since.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    pub size: u64,
    root: [u8; 12],
}

pub struct Feed {
    /// Customers' events only, with their positions.
    pub events: Vec<(u64, StoredEvent)>,
    pub next: Cursor,
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.size, hex::encode(self.root))
    }
}

impl FromStr for Cursor {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (size, root) = text.split_once('-').ok_or(())?;
        Ok(Self { size: size.parse().map_err(drop)?, root: hex::FromHex::from_hex(root).map_err(drop)? })
    }
}

impl Store {
    pub async fn cursor_at(&self, size: u64) -> Result<Cursor> {
        let root = self.ask(Question::Root { size }).await?;
        Ok(Cursor {
            size,
            root: root.first().and_then(|root| root.0.first_chunk().copied()).unwrap_or_default(),
        })
    }

    /// Every kind of event between two positions, with the details that a watcher needs. Unchecked.
    pub async fn leaves(&self, from: u64, to: u64) -> Result<Vec<(u64, StoredEvent, Parts)>> {
        let context = self.contexts.column;
        let sql = format!(
            "SELECT l.position, d.verifier, {context}, {EVENT} FROM log l
             JOIN events e ON e.aggregate_type = l.aggregate_type AND e.aggregate_id = l.stream_id AND e.sequence = l.sequence
             LEFT JOIN details d ON d.stream_id = l.stream_id AND d.sequence = l.sequence
             WHERE l.position >= $1 AND l.position < $2 ORDER BY l.position"
        );
        let rows: Vec<(i64, _, _, _, _, _, _, _, _, _)> = self.db.all(&sql, &row![from, to]).await?;
        let leaf = |(position, verifier, context, a, b, c, d, e, f, g): (i64, _, _, _, _, _, _, _, _, _)| {
            (position as u64, stored_event((a, b, c, d, e, f, g)), stored_parts(None, verifier, context))
        };
        Ok(rows.into_iter().map(leaf).collect())
    }

    pub async fn feed(&self, after: Option<Cursor>, limit: u64) -> Result<Feed> {
        let (from, size) =
            (after.map_or(0, |after| after.size), self.head(&mut self.db.live()).await?.size());
        match after {
            Some(after) if from > size || self.cursor_at(from).await? != after => {
                let cause = "is not of this log, which may have been restored from a backup; read again from the start";
                return Err(Error::invalid("the cursor", cause));
            }
            Some(next) if from == size => return Ok(Feed { events: vec![], next }),
            _ => {}
        }
        let sql = format!(
            "SELECT l.position, {EVENT} FROM (SELECT * FROM log WHERE position >= $1 AND position < $2
                AND aggregate_type = $3 ORDER BY position LIMIT $4) l
             JOIN events e ON e.aggregate_type = l.aggregate_type AND e.aggregate_id = l.stream_id AND e.sequence = l.sequence
             ORDER BY l.position"
        );
        let rows: Vec<(i64, _, _, _, _, _, _, _)> =
            self.db.all(&sql, &row![from, size, Customer::TYPE, limit]).await?;
        let events: Vec<_> = rows
            .into_iter()
            .map(|(position, a, b, c, d, e, f, g)| (position as u64, stored_event((a, b, c, d, e, f, g))))
            .collect();
        let reached = events.get(limit as usize - 1).map_or(size, |(position, _)| position + 1);
        Ok(Feed { events, next: self.cursor_at(reached).await? })
    }
}
