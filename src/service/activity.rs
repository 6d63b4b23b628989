//! What all customers did in a period.

use std::{fs::File, io::Write};

use jiff::Timestamp;
use keyledger_aggregates::{customer::Fact, staff::Power};
use keyledger_projections::ActivityEvent;

use super::{Page, Reader, Service, cursor, export::cells};
pub use crate::store::ActivityFilter;
use crate::{
    error::{Doing, Error, Result},
    store::{Spot, Store},
    typed::{moment, trim},
};

const AT_ONCE: u64 = 2000;
const WRITE: &str = "write the activity";

/// The first two are always routine, and an erased customer is in no list across accounts.
const NEVER_LISTED: [&str; 3] = ["customer.approval.requested", "customer.app.signed_in", "customer.erased"];

pub fn types() -> impl Iterator<Item = &'static str> {
    Fact::NAMES.iter().copied().filter(|name| !NEVER_LISTED.contains(name))
}

/// From what was typed. Whatever is blank sets no limit.
pub fn filter([event_type, from, to]: [Option<&str>; 3]) -> Result<ActivityFilter> {
    let [event_type, from, to] =
        [event_type, from, to].map(|text| text.map(trim).filter(|text| !text.is_empty()));
    let period = |name, text: Option<_>| {
        text.map(moment::period).transpose().map_err(|cause| Error::invalid(name, cause))
    };
    let from = period("from:", from)?.map_or(Timestamp::MIN, |period| *period.start());
    let to = period("to:", to)?.map_or(Timestamp::MAX, |period| *period.end());
    if from > to {
        return Err(Error::invalid(
            "from",
            format!("is later than to: {} and {}", moment::show(from), moment::show(to)),
        ));
    }
    Ok(ActivityFilter { event_type: event_type.map(known_type).transpose()?, from, to })
}

fn known_type(typed: &str) -> Result<&'static str> {
    let short = |name: &str| name.to_lowercase().trim_start_matches("customer.").to_owned();
    types().find(|name| short(name) == short(typed)).ok_or_else(|| {
        let (typed, all): (String, Vec<_>) = (typed.chars().take(64).collect(), types().map(short).collect());
        Error::invalid("type:", format!("{typed:?} can't be listed; give one of {}", all.join(", ")))
    })
}

/// The whole period, a page at a time. Gives the number of events.
pub(super) async fn each(
    store: &Store,
    filter: ActivityFilter,
    mut take: impl FnMut(&ActivityEvent) -> Result<()>,
) -> Result<u64> {
    let (mut before, mut events) = (Spot::LAST, 0);
    while let page @ [.., last] = &store.activity(filter, before, AT_ONCE).await?[..] {
        page.iter().try_for_each(&mut take)?;
        (before, events) = (Spot::of(last), events + page.len() as u64);
    }
    Ok(events)
}

pub(super) async fn write_csv(store: &Store, filter: ActivityFilter, out: impl Write) -> Result<u64> {
    let mut csv =
        cells::sheet(out, &["customer_id", "handle", "sequence", "type", "at", "summary"]).doing(WRITE)?;
    let row = |ActivityEvent { customer_id, handle, entry }: &ActivityEvent| {
        let [id, handle, kind, summary] =
            [customer_id, handle, &entry.event_type, &entry.summary].map(|text| cells::as_text(text));
        csv.write_record([id, handle, entry.sequence.to_string(), kind, entry.at.to_string(), summary])
            .doing(WRITE)
    };
    let events = each(store, filter, row).await?;
    csv.flush().doing(WRITE).map(|()| events)
}

impl Service {
    pub async fn activity(
        &self,
        reader: &Reader,
        filter: ActivityFilter,
        after: Option<&str>,
        limit: u64,
    ) -> Result<Page<ActivityEvent>> {
        let before = cursor(after)?.unwrap_or(Spot::LAST);
        self.read_across(reader, Power::Activity).await?;
        Ok(Page::of(self.store.activity(filter, before, limit + 1).await?, limit, |event| {
            Spot::of(event).to_string()
        }))
    }

    pub async fn activity_csv(&self, reader: &Reader, filter: ActivityFilter) -> Result<File> {
        self.read_across(reader, Power::Activity).await?;
        let file = tempfile::tempfile().doing("make a temporary file")?;
        self.long_read(write_csv(&self.store, filter, &file)).await.map(|_| file)
    }
}
