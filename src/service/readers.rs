//! What staff and API tokens may read. A read of an account, or across accounts, is in the reader's own stream before
//! anything is handed over.

use std::str::FromStr;

use keyledger_aggregates::{
    CustomerId,
    staff::{Action, Command, Power, Standing},
};
use keyledger_projections::{Account, CustomerRecord, RecordedRead, StaffRecord, TimelineEntry};

use super::{Caller, Service, replay::no_customer};
use crate::{
    error::{Error, Result},
    keys::{Purpose, token::Token},
    store::{Change, Stream, TimelineFilter},
};

/// An API token, or a member of staff, that has not been revoked.
pub struct Reader {
    pub(super) stream: Stream<StaffRecord>,
}

/// Some rows, and the cursor for those after them.
pub struct Page<T> {
    pub rows: Vec<T>,
    pub next: Option<String>,
}

impl Reader {
    pub fn record(&self) -> &StaffRecord {
        &self.stream.record
    }

    pub fn require(&self, power: Power) -> Result<()> {
        Ok(self.stream.record.staff.require(power)?)
    }
}

impl<T> Page<T> {
    /// `rows` was read with one to spare, which tells whether there are more.
    pub(super) fn of(mut rows: Vec<T>, limit: u64, cursor: impl Fn(&T) -> String) -> Self {
        let more = rows.len() as u64 > limit;
        rows.truncate(limit as usize);
        Self { next: rows.last().filter(|_| more).map(cursor), rows }
    }
}

impl Service {
    pub async fn authenticate_token(&self, token: &Token) -> Result<Reader> {
        let stream = self.holder(token).await?;
        match stream.record.staff.member() {
            Some((_, Standing::Token)) => Ok(Reader { stream }),
            _ => Err(Error::Unauthenticated),
        }
    }

    /// The stream that an API token or an invitation belongs to.
    pub(super) async fn holder(&self, token: &Token) -> Result<Stream<StaffRecord>> {
        let stream = self.store.load::<StaffRecord>(token.stream).await?;
        let matches = |mac: &String| {
            self.store.keys.verify_with_any(Purpose::Tokens, &[token.expose().as_bytes()], mac)
        };
        if stream.record.token.as_ref().is_some_and(matches) {
            Ok(stream)
        } else {
            Err(Error::Unauthenticated)
        }
    }

    pub async fn account(&self, reader: &Reader, customer: CustomerId) -> Result<Account> {
        Ok(self.read(reader, customer, Power::Account).await?.account())
    }

    pub async fn customer_timeline(
        &self,
        reader: &Reader,
        customer: CustomerId,
        before: Option<u64>,
        limit: u64,
    ) -> Result<Page<TimelineEntry>> {
        let stream = self.read(reader, customer, Power::Timeline).await?;
        self.timeline(&stream, before, TimelineFilter::ALL, limit).await
    }

    /// Records the read, and gives the account that may now be read.
    pub(super) async fn read(
        &self,
        reader: &Reader,
        customer: CustomerId,
        what: Power,
    ) -> Result<Stream<CustomerRecord>> {
        reader.require(what)?;
        let stream = self.existing(customer).await?;
        let command = Command { at: self.store.now(), action: Action::Read { customer, what } };
        self.store.execute(&reader.stream, command, &Change::default()).await.map(|_| stream)
    }

    pub(super) async fn existing(&self, customer: CustomerId) -> Result<Stream<CustomerRecord>> {
        Some(self.store.load(customer.0).await?).filter(Stream::exists).ok_or_else(|| no_customer(customer))
    }

    /// Records one query across accounts.
    pub(super) async fn read_across(&self, reader: &Reader, what: Power) -> Result<()> {
        let command = Command { at: self.store.now(), action: Action::ReadAcross(what) };
        self.store.execute(&reader.stream, command, &Change::default()).await.map(drop)
    }

    /// Each with the stream of whoever it was.
    pub(super) async fn attribute(
        &self,
        reads: Vec<RecordedRead>,
    ) -> Result<Vec<(RecordedRead, StaffRecord)>> {
        let mut known: Vec<(RecordedRead, StaffRecord)> = vec![];
        for read in reads {
            let record = match known.iter().find(|(earlier, _)| earlier.by == read.by) {
                Some((_, record)) => record.clone(),
                None => self.store.load(read.by.0).await?.record,
            };
            known.push((read, record));
        }
        Ok(known)
    }

    pub async fn own_timeline(
        &self,
        caller: &Caller,
        before: Option<u64>,
        limit: u64,
    ) -> Result<Page<TimelineEntry>> {
        caller.scope.require_management()?;
        self.timeline(&caller.stream, before, TimelineFilter::ALL, limit).await
    }

    pub(super) async fn timeline(
        &self,
        customer: &Stream<CustomerRecord>,
        before: Option<u64>,
        filter: TimelineFilter<'_>,
        limit: u64,
    ) -> Result<Page<TimelineEntry>> {
        let rows = self
            .store
            .timeline(CustomerId(customer.id), before.unwrap_or(u64::MAX), filter, limit + 1)
            .await?;
        Ok(Page::of(rows, limit, |entry| entry.sequence.to_string()))
    }
}

/// An empty cursor is the start.
pub fn cursor<T: FromStr>(text: Option<&str>) -> Result<Option<T>> {
    let parse = |text: &str| {
        text.parse().map_err(|_| Error::invalid("the cursor", "is not one that this route gave"))
    };
    text.filter(|text| !text.is_empty()).map(parse).transpose()
}
