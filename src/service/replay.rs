//! An account as it was, from the log alone.

use jiff::Timestamp;
use keyledger_aggregates::{CustomerId, customer::Event};
use keyledger_projections::{Account, CustomerRecord, HistoryRow, Lifelines, TimelineEntry};
use keyledger_proofs::parts::DetailsCheck;
use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    error::{Error, Result},
    store::{Store, Stream},
    typed::moment,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Until {
    Now,
    Time(Timestamp),
    Sequence(u64),
}

#[derive(Serialize, ToSchema)]
pub struct Replay {
    /// Of the last event that was applied.
    pub sequence: u64,
    /// When that event happened.
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    pub account: Account,
    /// What led there, oldest first.
    #[serde(skip)]
    pub events: Vec<Replayed>,
    /// Of the whole history, past the chosen moment too.
    #[serde(skip)]
    pub lifelines: Lifelines,
    /// The whole history's last sequence.
    #[serde(skip)]
    pub last: u64,
}

#[derive(Serialize)]
pub struct Replayed {
    #[serde(flatten)]
    pub entry: TimelineEntry,
    pub payload: Event,
}

/// The whole stream is checked, however little of it is asked for.
pub async fn replay(store: &Store, id: CustomerId, until: Until) -> Result<Replay> {
    let (mut stream, mut then) = (Stream::<CustomerRecord>::empty(id.0), Stream::empty(id.0));
    let (mut events, mut details, mut began) = (vec![], DetailsCheck::default(), None);
    let mut lifelines = Lifelines::default();
    for record in store.history(Stream::<CustomerRecord>::KIND, id.0).await? {
        let followed = stream.follow(&store.keys, &record)?;
        details.see(&record.event, followed.flaw)?;
        let (sequence, at) = (record.event.sequence, followed.event.at);
        lifelines.apply(&followed.event, &stream.record);
        began = began.or(Some(at));
        let wanted = match until {
            Until::Now => true,
            Until::Time(time) => at <= time,
            Until::Sequence(last) => sequence <= last,
        };
        if let (true, Some(HistoryRow::Timeline { summary, .. })) = (wanted, followed.entry) {
            then.clone_from(&stream);
            let entry = TimelineEntry { sequence, event_type: record.event.event_type, at, summary };
            events.push(Replayed { entry, payload: followed.event });
        }
    }
    details.finish()?;

    let (began, last) = (began.ok_or_else(|| no_customer(id))?, stream.chain.sequence);
    match until {
        Until::Sequence(sequence) if !(1..=last).contains(&sequence) => {
            Err(Error::NotFound(format!("there is no event {sequence}: this history runs from 1 to {last}")))
        }
        _ if !then.exists() => Err(Error::NotFound(format!(
            "the account did not exist then: it began at {}",
            moment::show(began)
        ))),
        _ => Ok(Replay {
            sequence: then.chain.sequence,
            at: then.record.customer.last_event_at(),
            account: then.account(),
            events,
            lifelines,
            last,
        }),
    }
}

pub(super) fn no_customer(id: CustomerId) -> Error {
    Error::NotFound(format!("there is no customer {id}"))
}
