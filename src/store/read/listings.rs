//! Reads from the projections that admit nobody: one customer's timeline, and the record of reads and acts.

use std::collections::HashMap;

use keyledger_aggregates::{CustomerId, Staff, StaffId, customer::Event};
use keyledger_projections::{RecordedRead, TimelineEntry};
use keyledger_proofs::{
    details::{Context, Identity},
    parts::unsalted,
};

use super::activity::Spot;
use crate::{
    clock::from_millis,
    error::Result,
    store::{
        Store,
        db::{Value, row},
    },
};

#[derive(Clone, Copy)]
pub struct TimelineFilter<'a> {
    pub routine: bool,
    /// None is all.
    pub types: &'a [&'a str],
}

impl TimelineFilter<'_> {
    pub const ALL: Self = Self { routine: true, types: &[] };
}

pub(super) fn timeline_entry(
    (sequence, event_type, at, summary): (i64, String, i64, String),
) -> TimelineEntry {
    TimelineEntry { sequence: sequence as u64, event_type, at: from_millis(at), summary }
}

impl Store {
    /// Newest first, from below the sequence `before`.
    pub async fn timeline(
        &self,
        id: CustomerId,
        before: u64,
        filter: TimelineFilter<'_>,
        limit: u64,
    ) -> Result<Vec<TimelineEntry>> {
        let mut params = row![id.0, before, limit];
        if !filter.types.is_empty() {
            params.push(Value::Texts(filter.types.iter().map(ToString::to_string).collect()));
        }
        // Joined to nothing, the type can't tempt a planner to the index of every customer's events.
        let sql = format!(
            "SELECT sequence, event_type, at, summary FROM timeline WHERE stream_id = $1 AND sequence < $2 {} {}
             ORDER BY sequence DESC LIMIT $3",
            if filter.routine { "" } else { "AND routine = 0" },
            if filter.types.is_empty() { "" } else { "AND event_type || '' = ANY($4)" },
        );
        Ok(self.db.all(&sql, &params).await?.into_iter().map(timeline_entry).collect())
    }

    /// Where these events came from, by sequence.
    pub async fn sources(&self, id: CustomerId, entries: &[TimelineEntry]) -> Result<HashMap<u64, Context>> {
        let sql = "SELECT sequence, context FROM details WHERE stream_id = $1 AND sequence = ANY($2)";
        let params = [id.0.into(), Value::Ints(entries.iter().map(|entry| entry.sequence as i64).collect())];
        let source =
            |(sequence, context): (i64, Option<String>)| Some((sequence as u64, unsalted(&context?)?));
        Ok(self.db.all(sql, &params).await?.into_iter().filter_map(source).collect())
    }

    /// The events that added or renamed a passkey, oldest first, each with the name that it gave.
    pub async fn passkey_namings(&self, id: CustomerId) -> Result<Vec<(Event, Option<Identity>)>> {
        let sql = "SELECT CAST(e.payload AS text), d.identity FROM timeline t
            JOIN events e ON e.aggregate_type = 'customer' AND e.aggregate_id = t.stream_id AND e.sequence = t.sequence
            LEFT JOIN details d ON d.stream_id = t.stream_id AND d.sequence = t.sequence
            WHERE t.stream_id = $1 AND t.routine = 0 AND t.event_type || '' IN ('customer.passkey.added', 'customer.passkey.renamed')
            ORDER BY t.sequence LIMIT 1000";
        let naming = |(payload, identity): (String, Option<String>)| {
            Some((serde_json::from_str(&payload).ok()?, identity.as_deref().and_then(unsalted)))
        };
        Ok(self.db.all(sql, &row![id.0]).await?.into_iter().filter_map(naming).collect())
    }

    /// Newest first, with operators' acts on that customer.
    pub async fn reads_of(&self, customer: CustomerId, limit: u64) -> Result<Vec<RecordedRead>> {
        self.reads("customer_id = $1 ORDER BY at DESC LIMIT $2", &row![customer.0, limit]).await
    }

    /// The newest queries across accounts.
    pub async fn reads_across(&self, limit: u64) -> Result<Vec<RecordedRead>> {
        self.reads("customer_id = '' AND sequence > 1 ORDER BY at DESC LIMIT $1", &row![limit]).await
    }

    /// Newest first.
    pub async fn acts(&self, before: Spot, limit: u64) -> Result<Vec<RecordedRead>> {
        let which = "sequence = 1 AND (at, stream_id) < ($1, $2) ORDER BY at DESC, stream_id DESC LIMIT $3";
        self.reads(which, &row![before.millis, before.stream, limit]).await
    }

    async fn reads(&self, which: &str, params: &[Value]) -> Result<Vec<RecordedRead>> {
        let sql = format!("SELECT stream_id, at, customer_id, what FROM reads WHERE {which}");
        let read = |(by, at, subject, what): (String, _, _, _)| RecordedRead {
            by: by.parse().unwrap_or_default(),
            at: from_millis(at),
            subject,
            what,
        };
        Ok(self.db.all(&sql, params).await?.into_iter().map(read).collect())
    }

    /// Every member of staff, API token and client there has been.
    pub async fn staff_ids(&self) -> Result<Vec<StaffId>> {
        let sql = "SELECT aggregate_id FROM events WHERE aggregate_type = $1 AND sequence = 1 AND event_type <> 'staff.operator.acted'";
        self.ids(sql, &row![<Staff as cqrs_es::Aggregate>::TYPE]).await
    }

    pub(in crate::store) async fn ids<T: std::str::FromStr>(
        &self,
        sql: &str,
        params: &[Value],
    ) -> Result<Vec<T>> {
        Ok(self.db.all::<(String,)>(sql, params).await?.iter().filter_map(|(id,)| id.parse().ok()).collect())
    }

    pub async fn scrub(&self) -> Result<()> {
        self.db.scrub().await
    }
}
