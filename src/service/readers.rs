//! What staff and API tokens may read. A read of an account is in the reader's own stream before
//! anything is handed over.

use std::str::FromStr;

use keyledger_aggregates::{
    CustomerId, Handle,
    staff::{Action, Command, Power, Standing},
};
use keyledger_projections::{Account, CustomerRecord, CustomerSummary, StaffRecord, TimelineEntry};

use super::{Caller, Service, replay::no_customer};
use crate::{
    error::{Error, Result},
    keys::{Purpose, token::Token},
    store::{Change, Stream},
    typed::{TypedHandle, trim},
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
    fn of(mut rows: Vec<T>, limit: u64, cursor: impl Fn(&T) -> String) -> Self {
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
        routine: bool,
        limit: u64,
    ) -> Result<(Account, Page<TimelineEntry>)> {
        let stream = self.read(reader, customer, Power::Timeline).await?;
        Ok((stream.account(), self.timeline(&stream, before, routine, limit).await?))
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

    /// By id, or by how the handle begins. With no text, everyone.
    pub async fn search(
        &self,
        reader: &Reader,
        text: &str,
        after: Option<CustomerId>,
        limit: u64,
    ) -> Result<Page<CustomerSummary>> {
        reader.require(Power::Account)?;
        let text = trim(text);
        if let Ok(CustomerId(id)) = text.parse()
            && let stream = self.store.load::<CustomerRecord>(id).await?
            && stream.exists()
        {
            let account = stream.account();
            let (handle, status) = (account.handle.unwrap_or_default(), account.status.as_str().to_owned());
            return Ok(Page {
                rows: vec![CustomerSummary { id: id.to_string(), handle, status }],
                next: None,
            });
        }
        let prefix = if text.is_empty() { None } else { Some(self.listed_spelling(text).await?) };
        Ok(Page::of(self.store.search(prefix.as_ref(), after, limit + 1).await?, limit, |row| row.id.clone()))
    }

    /// The first reading of `text` that some handle begins with, or else the exact one.
    async fn listed_spelling(&self, text: &str) -> Result<Handle> {
        let typed = TypedHandle::read(text).map_err(|cause| Error::invalid("the search", cause))?;
        for spelling in typed.spellings() {
            if !self.store.search(Some(spelling), None, 1).await?.is_empty() {
                return Ok(spelling.clone());
            }
        }
        Ok(typed.exact().clone())
    }

    pub async fn own_timeline(
        &self,
        caller: &Caller,
        before: Option<u64>,
        routine: bool,
        limit: u64,
    ) -> Result<Page<TimelineEntry>> {
        caller.scope.require_management()?;
        self.timeline(&caller.stream, before, routine, limit).await
    }

    async fn timeline(
        &self,
        customer: &Stream<CustomerRecord>,
        before: Option<u64>,
        routine: bool,
        limit: u64,
    ) -> Result<Page<TimelineEntry>> {
        let rows = self
            .store
            .timeline(CustomerId(customer.id), before.unwrap_or(u64::MAX), routine, limit + 1)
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
