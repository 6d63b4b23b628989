//! The record of what staff have read and operators have done.

use keyledger_aggregates::{CustomerId, Staff, StaffId};
use keyledger_projections::RecordedRead;

use super::activity::Spot;
use crate::{
    clock::from_millis,
    error::Result,
    store::{
        Store,
        db::{Value, row},
    },
};

impl Store {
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
