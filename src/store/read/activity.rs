//! Every customer's events in a period, newest first. Routine ones have no index, and erased customers no listing.

use std::{fmt, str::FromStr};

use jiff::Timestamp;
use keyledger_projections::ActivityEvent;
use uuid::Uuid;

use super::timeline::timeline_entry;
use crate::{
    error::Result,
    store::{Store, db::row},
};

#[derive(Clone, Copy)]
pub struct ActivityFilter {
    pub event_type: Option<&'static str>,
    /// Both are inside the period.
    pub from: Timestamp,
    pub to: Timestamp,
}

/// An event's place in the order of time, as a cursor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub(super) millis: i64,
    pub(super) stream: Uuid,
    sequence: u64,
}

impl Spot {
    pub const LAST: Self = Self { millis: i64::MAX, stream: Uuid::nil(), sequence: 0 };

    pub fn new(at: Timestamp, stream: Uuid, sequence: u64) -> Self {
        Self { millis: at.as_millisecond(), stream, sequence }
    }

    pub fn of(ActivityEvent { customer_id, entry, .. }: &ActivityEvent) -> Self {
        Self::new(entry.at, customer_id.parse().unwrap_or_default(), entry.sequence)
    }
}

impl fmt::Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}", self.millis, self.stream, self.sequence)
    }
}

impl FromStr for Spot {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let [millis, stream, sequence] = text.split('.').collect::<Vec<_>>()[..] else { return Err(()) };
        Ok(Self {
            millis: millis.parse().map_err(drop)?,
            stream: stream.parse().map_err(drop)?,
            sequence: sequence.parse().map_err(drop)?,
        })
    }
}

impl Store {
    pub async fn activity(
        &self,
        filter: ActivityFilter,
        before: Spot,
        limit: u64,
    ) -> Result<Vec<ActivityEvent>> {
        let Spot { millis, stream, sequence } = before.min(Spot::new(filter.to, Uuid::max(), 0));
        // Given a plain equality, PostgreSQL may pass over every other type's events in the index by time.
        let (of_type, by_type) = if filter.event_type.is_some() {
            ("AND t.event_type IN ($6, $6)", "t.event_type DESC,")
        } else {
            ("", "")
        };
        let sql = format!(
            "SELECT t.stream_id, d.handle, t.sequence, t.event_type, t.at, t.summary FROM timeline t CROSS JOIN directory d
             WHERE t.routine = 0 AND t.at >= $1 AND (t.at, t.stream_id, t.sequence) < ($2, $3, $4) {of_type}
                AND d.stream_id = t.stream_id ORDER BY {by_type} t.at DESC, t.stream_id DESC, t.sequence DESC LIMIT $5"
        );
        let mut params = row![filter.from, millis, stream, sequence, limit];
        params.extend(filter.event_type.map(Into::into));
        let event = |(customer_id, handle, a, b, c, d)| ActivityEvent {
            customer_id,
            handle,
            entry: timeline_entry((a, b, c, d)),
        };
        Ok(self.db.all(&sql, &params).await?.into_iter().map(event).collect())
    }
}
