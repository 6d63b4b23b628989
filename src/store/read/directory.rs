//! Finding customers: by how a handle or an id begins, and by their terms.

use jiff::Timestamp;
use keyledger_aggregates::{
    CustomerId, Handle,
    customer::{Status, Warning},
};
use keyledger_projections::{CustomerSummary, Term, search_key};

use crate::{
    error::Result,
    store::{
        Store,
        db::{Value, row},
    },
};

const SELECT: &str = "SELECT d.stream_id, d.handle, d.status";

/// What every account in a list must have.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Tags {
    pub status: Option<Status>,
    pub warning: Option<Warning>,
}

impl Tags {
    /// The rarer kind first.
    fn terms(self) -> impl Iterator<Item = Term> {
        self.warning.map(Term::warning).into_iter().chain(self.status.map(Term::status))
    }
}

/// A condition on `d` for each term, which it adds to `params`.
fn having(terms: impl Iterator<Item = Term>, params: &mut Vec<Value>) -> String {
    let condition = |term: Term| {
        params.push(term.as_str().into());
        format!(
            " AND (SELECT 1 FROM terms h WHERE h.term = ${} AND h.stream_id = d.stream_id) IS NOT NULL",
            params.len()
        )
    };
    terms.map(condition).collect()
}

fn past(prefix: &str) -> String {
    format!("{prefix}{}", char::MAX)
}

impl Store {
    /// Customers whose handle begins so, in the handles' order, from after the customer `after`. With tags and
    /// no prefix, they are in the order of their ids.
    pub async fn search(
        &self,
        prefix: Option<&Handle>,
        tags: Tags,
        after: Option<CustomerId>,
        limit: u64,
    ) -> Result<Vec<CustomerSummary>> {
        if let (None, Some(first)) = (prefix, tags.terms().next()) {
            let mut params = row![first.as_str(), after.map(|id| id.to_string()).unwrap_or_default(), limit];
            let sql = format!(
                "{SELECT} FROM terms t CROSS JOIN directory d WHERE t.term = $1 AND t.stream_id > $2
                    AND d.stream_id = t.stream_id {} ORDER BY t.stream_id LIMIT $3",
                having(tags.terms().skip(1), &mut params)
            );
            return self.summaries(&sql, &params).await;
        }
        let prefix = prefix.map(search_key).unwrap_or_default();
        let mut from = (prefix.clone(), String::new());
        if let Some(after) = after {
            let sql = "SELECT search_key, stream_id FROM directory WHERE stream_id = $1";
            from = from.max(self.db.one(sql, &row![after.0]).await?.unwrap_or_default());
        }
        let mut params = row![from.0, from.1, past(&prefix), limit];
        let sql = format!(
            "{SELECT} FROM directory d WHERE (d.search_key, d.stream_id) > ($1, $2) AND d.search_key < $3 {}
             ORDER BY d.search_key, d.stream_id LIMIT $4",
            having(tags.terms(), &mut params)
        );
        self.summaries(&sql, &params).await
    }

    /// Those with a term that begins so. One with several comes as often.
    pub async fn with_term_like(&self, term: &Term, limit: u64) -> Result<Vec<CustomerSummary>> {
        self.with_term_in(term.as_str(), &past(term.as_str()), limit).await
    }

    async fn with_term_in(&self, first: &str, last: &str, limit: u64) -> Result<Vec<CustomerSummary>> {
        let sql = format!(
            "{SELECT} FROM (SELECT * FROM terms WHERE term >= $1 AND term <= $2 ORDER BY term, stream_id LIMIT $3) t
             CROSS JOIN directory d WHERE d.stream_id = t.stream_id ORDER BY t.term, t.stream_id"
        );
        self.summaries(&sql, &row![first, last, limit]).await
    }

    pub async fn with_id_like(&self, prefix: &str, limit: u64) -> Result<Vec<CustomerSummary>> {
        let sql = format!(
            "{SELECT} FROM directory d WHERE d.stream_id >= $1 AND d.stream_id < $2 ORDER BY d.stream_id LIMIT $3"
        );
        self.summaries(&sql, &row![prefix, past(prefix), limit]).await
    }

    /// Closed accounts among them: they have freed the handle, but are still known by it.
    pub async fn ever_called(&self, handle: &Handle) -> Result<Vec<CustomerId>> {
        self.ids("SELECT stream_id FROM directory WHERE search_key = $1 LIMIT 20", &row![search_key(handle)])
            .await
    }

    /// The accounts that have this handle, or had it before they closed or changed it.
    pub async fn namesakes(&self, handle: &Handle, limit: u64) -> Result<Vec<CustomerSummary>> {
        let (sql, earlier) =
            (format!("{SELECT} FROM directory d WHERE d.search_key = $1 LIMIT $2"), Term::earlier(handle));
        let mut found = self.summaries(&sql, &row![search_key(handle), limit]).await?;
        found.extend(self.with_term_in(earlier.as_str(), earlier.as_str(), limit).await?);
        Ok(found)
    }

    pub async fn expired_signups(&self, now: Timestamp, limit: u64) -> Result<Vec<CustomerId>> {
        self.ids("SELECT stream_id FROM directory WHERE signup_expires_at <= $1 LIMIT $2", &row![now, limit])
            .await
    }

    async fn summaries(&self, sql: &str, params: &[Value]) -> Result<Vec<CustomerSummary>> {
        let rows = self.db.all(sql, params).await?;
        Ok(rows.into_iter().map(|(id, handle, status)| CustomerSummary { id, handle, status }).collect())
    }
}
