//! Finding accounts.

use std::collections::HashSet;

use keyledger_aggregates::{CustomerId, Handle, staff::Power};
use keyledger_projections::{CustomerRecord, CustomerSummary, Term};

use super::{Page, Reader, Service};
use crate::{
    error::{Error, Result},
    store::Tags,
    typed::{TypedHandle, trim},
};

/// Fewer digits are more likely a word, such as "ada".
const SHORTEST_ID: usize = 4;

impl Service {
    /// By id, or by how the handle begins. With no text, everyone who has the tags.
    pub async fn search(
        &self,
        reader: &Reader,
        text: &str,
        tags: Tags,
        after: Option<CustomerId>,
        limit: u64,
    ) -> Result<Page<CustomerSummary>> {
        reader.require(Power::Account)?;
        if tags != Tags::default() {
            self.store.require_counted().await?;
        }
        let page = match self.by_id(trim(text), tags).await? {
            Some(rows) => Page { rows, next: None },
            None => {
                let rows = self
                    .store
                    .search(self.listed_spelling(trim(text)).await?.as_ref(), tags, after, limit + 1)
                    .await?;
                Page::of(rows, limit, |row| row.id.clone())
            }
        };
        // An app may look a handle up on each request, and its reads must not depend on a write.
        if tags != Tags::default() || reader.require(Power::Overview).is_ok() {
            self.read_across(reader, Power::Account).await?;
        }
        Ok(page)
    }

    /// The first page of a search, and beside it those whose id begins so, or who have or had a handle with that
    /// in it. These have a `next` if there are more, but no further page.
    pub async fn search_widely(
        &self,
        reader: &Reader,
        text: &str,
        limit: u64,
    ) -> Result<[Page<CustomerSummary>; 2]> {
        let (first, mut others) = (self.search(reader, text, Tags::default(), None, limit).await?, vec![]);
        if let Ok(said) = Handle::parse(trim(text)) {
            if let Some(prefix) = id_prefix(&said) {
                others = self.store.with_id_like(&prefix, limit + 1).await?;
            }
            others.extend(self.store.namesakes(&said, limit).await?);
            for term in Term::spoken(&said) {
                others.extend(self.store.with_term_like(&term, limit * 3).await?);
            }
        }
        let mut seen: HashSet<_> = first.rows.iter().map(|row| row.id.clone()).collect();
        others.retain(|row| seen.insert(row.id.clone()));
        Ok([first, Page::of(others, limit, |_| String::new())])
    }

    /// `None` unless the text is the id of an account, which may be an erased one.
    async fn by_id(&self, text: &str, tags: Tags) -> Result<Option<Vec<CustomerSummary>>> {
        let Ok(CustomerId(id)) = text.parse() else { return Ok(None) };
        let stream = self.store.load::<CustomerRecord>(id).await?;
        let account = stream.account();
        let has_tags = tags.status.is_none_or(|status| status == account.status)
            && tags.warning.is_none_or(|warning| account.warnings.contains(&warning));
        let (handle, status) = (account.handle.unwrap_or_default(), account.status.as_str().to_owned());
        let summary = has_tags.then(|| CustomerSummary { id: id.to_string(), handle, status });
        Ok(stream.exists().then(|| summary.into_iter().collect()))
    }

    /// The first reading of `text` that some handle begins with, or else the exact one.
    async fn listed_spelling(&self, text: &str) -> Result<Option<Handle>> {
        if text.is_empty() {
            return Ok(None);
        }
        let typed = TypedHandle::read(text).map_err(|cause| Error::invalid("the search", cause))?;
        for spelling in typed.spellings() {
            if !self.store.search(Some(spelling), Tags::default(), None, 1).await?.is_empty() {
                return Ok(Some(spelling.clone()));
            }
        }
        Ok(Some(typed.exact().clone()))
    }
}

/// The start of an id, with its hyphens where they belong however it was read out.
fn id_prefix(said: &Handle) -> Option<String> {
    let digits: Vec<_> = said.key().chars().filter(|c| c.is_alphanumeric()).collect();
    let is_id = (SHORTEST_ID..=32).contains(&digits.len()) && digits.iter().all(char::is_ascii_hexdigit);
    let hyphenated = |(n, digit)| [8, 12, 16, 20].contains(&n).then_some('-').into_iter().chain([digit]);
    is_id.then(|| digits.into_iter().enumerate().flat_map(hyphenated).collect())
}
