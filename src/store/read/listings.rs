//! Reads from the projections that admit nobody: the directory, the timeline and the record of reads.

use jiff::Timestamp;
use keyledger_aggregates::{CustomerId, Handle, Staff, StaffId, customer::Event};
use keyledger_projections::{CustomerSummary, RecordedRead, TimelineEntry};
use keyledger_proofs::{details::Identity, parts::unsalted};

use crate::{
    clock::from_millis,
    error::Result,
    store::{Store, db::row, projections::search_key},
};

impl Store {
    /// Customers whose handle begins so, in the handles' order, from after the customer `after`.
    pub async fn search(
        &self,
        prefix: Option<&Handle>,
        after: Option<CustomerId>,
        limit: u64,
    ) -> Result<Vec<CustomerSummary>> {
        let prefix = prefix.map(search_key).unwrap_or_default();
        let mut from = (prefix.clone(), String::new());
        if let Some(after) = after {
            let sql = "SELECT search_key, stream_id FROM directory WHERE stream_id = $1";
            from = from.max(self.db.one(sql, &row![after.0]).await?.unwrap_or_default());
        }
        let sql = "SELECT stream_id, handle, status FROM directory
            WHERE (search_key, stream_id) > ($1, $2) AND search_key < $3 ORDER BY search_key, stream_id LIMIT $4";
        let rows = self.db.all(sql, &row![from.0, from.1, format!("{prefix}{}", char::MAX), limit]).await?;
        Ok(rows.into_iter().map(|(id, handle, status)| CustomerSummary { id, handle, status }).collect())
    }

    /// Closed accounts among them: they have freed the handle, but are still known by it.
    pub async fn ever_called(&self, handle: &Handle) -> Result<Vec<CustomerId>> {
        self.ids("SELECT stream_id FROM directory WHERE search_key = $1 LIMIT 20", &row![search_key(handle)])
            .await
    }

    pub async fn expired_signups(&self, now: Timestamp, limit: u64) -> Result<Vec<CustomerId>> {
        self.ids("SELECT stream_id FROM directory WHERE signup_expires_at <= $1 LIMIT $2", &row![now, limit])
            .await
    }

    /// Newest first, from below the sequence `before`.
    pub async fn timeline(
        &self,
        id: CustomerId,
        before: u64,
        routine: bool,
        limit: u64,
    ) -> Result<Vec<TimelineEntry>> {
        let sql = format!(
            "SELECT sequence, event_type, at, summary FROM timeline WHERE stream_id = $1 AND sequence < $2 {}
             ORDER BY sequence DESC LIMIT $3",
            if routine { "" } else { "AND routine = 0" }
        );
        let entry = |(sequence, event_type, at, summary): (i64, _, _, _)| TimelineEntry {
            sequence: sequence as u64,
            event_type,
            at: from_millis(at),
            summary,
        };
        Ok(self.db.all(&sql, &row![id.0, before, limit]).await?.into_iter().map(entry).collect())
    }

    /// The events that added or renamed a passkey, oldest first, each with the name that it gave.
    pub async fn passkey_namings(&self, id: CustomerId) -> Result<Vec<(Event, Option<Identity>)>> {
        let sql = "SELECT CAST(e.payload AS text), d.identity FROM timeline t
            JOIN events e ON e.aggregate_type = 'customer' AND e.aggregate_id = t.stream_id AND e.sequence = t.sequence
            LEFT JOIN details d ON d.stream_id = t.stream_id AND d.sequence = t.sequence
            WHERE t.stream_id = $1 AND t.routine = 0 AND t.event_type IN ('customer.passkey.added', 'customer.passkey.renamed')
            ORDER BY t.sequence LIMIT 1000";
        let naming = |(payload, identity): (String, Option<String>)| {
            Some((serde_json::from_str(&payload).ok()?, identity.as_deref().and_then(unsalted)))
        };
        Ok(self.db.all(sql, &row![id.0]).await?.into_iter().filter_map(naming).collect())
    }

    /// Newest first.
    pub async fn reads_of(&self, customer: CustomerId, limit: u64) -> Result<Vec<RecordedRead>> {
        let sql = "SELECT stream_id, at, what FROM reads WHERE customer_id = $1 ORDER BY at DESC LIMIT $2";
        let read = |(by, at, what): (String, _, _)| RecordedRead {
            by: by.parse().unwrap_or_default(),
            at: from_millis(at),
            what,
        };
        Ok(self.db.all(sql, &row![customer.0, limit]).await?.into_iter().map(read).collect())
    }

    /// Every member of staff and API token there has been.
    pub async fn staff_ids(&self) -> Result<Vec<StaffId>> {
        let sql = "SELECT aggregate_id FROM events WHERE aggregate_type = $1 AND sequence = 1";
        self.ids(sql, &row![<Staff as cqrs_es::Aggregate>::TYPE]).await
    }

    async fn ids<T: std::str::FromStr>(
        &self,
        sql: &str,
        params: &[crate::store::db::Value],
    ) -> Result<Vec<T>> {
        Ok(self.db.all::<(String,)>(sql, params).await?.iter().filter_map(|(id,)| id.parse().ok()).collect())
    }

    pub async fn scrub(&self) -> Result<()> {
        self.db.scrub().await
    }
}
