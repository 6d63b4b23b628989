//! The mark: the event from which signatures are required. It is sequence 1 of one fixed stream, so there
//! can be no second.

use cqrs_es::Aggregate;
use keyledger_aggregates::{Staff, staff};
use serde::{Deserialize, Serialize};

use crate::{error::Damage, event::StoredEvent};

const EVENT_TYPE: &str = "staff.signatures.required";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    pub position: u64,
    pub rp_id: String,
    pub at: jiff::Timestamp,
}

impl Mark {
    pub const STREAM: &str = "00000000-0000-8000-8000-000000000001";

    /// The mark, if this event is it. Its type in another place is damage, and so is another event in its place.
    pub fn read(event: &StoredEvent, position: u64) -> Result<Option<Self>, Damage> {
        let is_in_place =
            (event.kind.as_str(), event.stream.as_str(), event.sequence) == (Staff::TYPE, Self::STREAM, 1);
        if !is_in_place && event.event_type != EVENT_TYPE {
            return Ok(None);
        }
        match event.parse()? {
            _ if !is_in_place => Err(event.damage("it is a second mark, and a log has only one")),
            staff::Event { at, fact: staff::Fact::SignaturesRequired { rp_id } } => {
                Ok(Some(Self { position, rp_id, at }))
            }
            _ => Err(event.damage("it stands in the place of the mark from which signatures are required")),
        }
    }

    /// An event that is not yet sealed has no position, and will come later.
    pub fn is_before(&self, position: Option<u64>) -> bool {
        position.is_none_or(|position| position > self.position)
    }
}
