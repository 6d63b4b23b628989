//! One customer's timeline. It admits nobody, so nothing here is checked.

use std::collections::HashMap;

use keyledger_aggregates::{CustomerId, customer::Event};
use keyledger_projections::{CustomerRecord, HistoryRow, Projection, TimelineEntry};
use keyledger_proofs::{
    details::{Context, Details},
    error::Damage,
    parts::unsalted,
};

use crate::{
    clock::from_millis,
    error::Result,
    store::{
        Store,
        contexts::unpack,
        db::{Value, row},
    },
};

const MOST_NAMINGS: u64 = 10_000;
const WITH_NAME: &str = "LEFT JOIN details d ON d.stream_id = e.aggregate_id AND d.sequence = e.sequence";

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

/// An event, with the name that it gives.
fn named(payload: &str, identity: Option<String>) -> Option<(Event, Details)> {
    let details = Details { identity: identity.as_deref().and_then(unsalted), ..Details::default() };
    Some((serde_json::from_str(payload).ok()?, details))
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
        let of_types = if filter.types.is_empty() { "" } else { "AND event_type || '' = ANY($4)" };
        let page = format!("sequence < $2 {of_types} ORDER BY sequence DESC LIMIT $3");
        if filter.routine {
            return self.with_routine(id, &page, &params).await;
        }
        let sql = format!(
            "SELECT sequence, event_type, at, summary FROM timeline WHERE stream_id = $1 AND routine = 0 AND {page}"
        );
        Ok(self.db.all(&sql, &params).await?.into_iter().map(timeline_entry).collect())
    }

    /// A routine event has no row, and is told from what its passkey was called at the time.
    async fn with_routine(&self, id: CustomerId, page: &str, params: &[Value]) -> Result<Vec<TimelineEntry>> {
        let sql = format!(
            "SELECT e.sequence, CAST(e.payload AS text), d.identity, t.summary
             FROM (SELECT * FROM events WHERE aggregate_type = 'customer' AND aggregate_id = $1 AND {page}) e {WITH_NAME}
             LEFT JOIN timeline t ON t.stream_id = e.aggregate_id AND t.sequence = e.sequence ORDER BY e.sequence"
        );
        let rows: Vec<(i64, String, Option<String>, Option<String>)> = self.db.all(&sql, params).await?;
        let has_routine = rows.iter().any(|(.., summary)| summary.is_none());
        let mut namings =
            if has_routine { self.passkey_namings(id).await? } else { vec![] }.into_iter().peekable();

        let mut record = CustomerRecord::default();
        let tell = |(sequence, payload, identity, kept): (i64, String, _, Option<String>)| {
            let sequence = sequence as u64;
            let unreadable = || Damage::at("customer", id.0, sequence, "the event can't be read");
            let (event, details) = named(&payload, identity).ok_or_else(unreadable)?;
            while let Some((_, naming, name)) = namings.next_if(|(earlier, ..)| *earlier < sequence) {
                record.apply(&naming, &name);
            }
            let event_type = event.fact.name().to_owned();
            let summary = kept.unwrap_or_else(|| match record.clone().apply(&event, &details) {
                Some(HistoryRow::Timeline { summary, routine: true }) => summary,
                // Its row is lost, until a rebuild.
                _ => event_type.clone(),
            });
            Ok(TimelineEntry { sequence, event_type, at: event.at, summary })
        };
        let oldest_first = rows.into_iter().map(tell).collect::<Result<Vec<_>, Damage>>()?;
        Ok(oldest_first.into_iter().rev().collect())
    }

    /// The events that added, renamed or established a passkey, oldest first, each with its sequence and the name that it gave.
    pub async fn passkey_namings(&self, id: CustomerId) -> Result<Vec<(u64, Event, Details)>> {
        let sql = format!(
            "SELECT t.sequence, CAST(e.payload AS text), d.identity FROM timeline t
             JOIN events e ON e.aggregate_type = 'customer' AND e.aggregate_id = t.stream_id AND e.sequence = t.sequence {WITH_NAME}
             WHERE t.stream_id = $1
                AND t.event_type IN ('customer.passkey.added', 'customer.passkey.renamed', 'customer.recovery.completed')
             ORDER BY t.sequence LIMIT {MOST_NAMINGS}"
        );
        let naming = |(sequence, payload, identity): (i64, String, _)| {
            named(&payload, identity).map(|(event, details)| (sequence as u64, event, details))
        };
        Ok(self.db.all(&sql, &row![id.0]).await?.into_iter().filter_map(naming).collect())
    }

    /// Where these events came from, by sequence.
    pub async fn sources(&self, id: CustomerId, entries: &[TimelineEntry]) -> Result<HashMap<u64, Context>> {
        let sql = format!(
            "SELECT sequence, {} FROM details WHERE stream_id = $1 AND sequence = ANY($2)",
            self.contexts.column
        );
        let params = [id.0.into(), Value::Ints(entries.iter().map(|entry| entry.sequence as i64).collect())];
        let source = |(sequence, context): (i64, Option<Vec<u8>>)| {
            Some((sequence as u64, unsalted(&unpack(context?))?))
        };
        Ok(self.db.all(&sql, &params).await?.into_iter().filter_map(source).collect())
    }
}
