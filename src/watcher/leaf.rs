//! A leaf as the server gave it, and whether its date is believable.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    SessionId,
    customer::{self, Actor, Fact},
    staff,
};
use keyledger_proofs::{
    details::Evidence, error::Damage, event::StoredEvent, export::format, log_page::LogLeaf,
    signatures::Signer,
};

use super::{
    alarm::{Alarm, Kind},
    sessions::{key_of, open, used},
};

/// An enrollment is judged by when it began, which is at most this long before its event.
const CEREMONY: SignedDuration = SignedDuration::from_mins(5);

pub struct Leaf {
    pub position: u64,
    pub stored: StoredEvent,
    pub event: Event,
    pub verifier: Option<String>,
    pub evidence: Option<Evidence>,
    pub is_erased: bool,
}

pub enum Event {
    Customer(customer::Event),
    Staff(staff::Event),
    /// It may be a later release's, or junk that a forger hopes will stop us.
    Unreadable(Damage),
}

/// The dates that a new event may have.
#[derive(Clone, Copy)]
pub struct Window(Timestamp, Timestamp);

impl Leaf {
    pub fn read(leaf: &LogLeaf) -> Result<Self, Alarm> {
        let not_event =
            |error| Alarm::general(Kind::Unreadable, format!("leaf {} is no event: {error}", leaf.position));
        let stored = serde_json::from_str::<format::Event>(leaf.event.get()).map_err(not_event)?.stored();
        let event = if stored.kind == "customer" {
            stored.parse().map(Event::Customer)
        } else {
            stored.parse().map(Event::Staff)
        };
        Ok(Self {
            position: leaf.position,
            event: event.unwrap_or_else(Event::Unreadable),
            stored,
            verifier: leaf.verifier.as_ref().map(|part| part.get().to_owned()),
            evidence: leaf.evidence.as_ref().and_then(|evidence| serde_json::from_str(evidence.get()).ok()),
            is_erased: leaf.erased,
        })
    }

    /// The names of the sessions and keys that its audit may read.
    pub fn needs(&self) -> Vec<String> {
        let actor = match &self.event {
            Event::Customer(customer::Event { by: Actor::Session(session), .. }) => Some(session.id),
            Event::Customer(customer::Event { fact: Fact::PasskeyAdded { .. }, .. }) => Some(SessionId(1)),
            _ => None,
        };
        let keys =
            self.evidence.iter().flat_map(|evidence| [&evidence.session_key, &evidence.signer_key]).flatten();
        actor.into_iter().flat_map(|id| [open(id), key_of(id)]).chain(keys.map(|key| used(key))).collect()
    }

    pub fn is_signed(&self) -> bool {
        matches!(&self.event, Event::Customer(event) if Signer::of(event).is_some())
    }

    pub fn changes_ways_in(&self) -> bool {
        matches!(&self.event, Event::Customer(event) if matches!(Signer::of(event), Some(Signer::Code(_) | Signer::Session(_))))
    }

    pub fn alarm(&self, kind: Kind, cause: impl ToString) -> Alarm {
        Alarm::about(kind, &self.stored.damage(cause))
    }
}

impl Window {
    pub fn new(caught_up_at: Timestamp, now: Timestamp, tolerance: SignedDuration) -> Self {
        Self(caught_up_at - tolerance, now + tolerance)
    }

    /// Step-up is judged by an event's date, so a token of long ago could otherwise sign for good.
    pub fn check(self, leaf: &Leaf) -> Option<Alarm> {
        let (at, began) = match leaf.event {
            Event::Customer(customer::Event { at, fact: Fact::PasskeyAdded { started_at, .. }, .. }) => {
                (at, started_at)
            }
            Event::Customer(customer::Event { at, .. }) | Event::Staff(staff::Event { at, .. }) => (at, at),
            Event::Unreadable(_) => return None,
        };
        let wrong = if !(self.0..=self.1).contains(&at) {
            at
        } else {
            (began < self.0 - CEREMONY).then_some(began)?
        };
        Some(leaf.alarm(Kind::Misdated, format!("it is dated {wrong}, far from when it appeared in the log")))
    }
}
