//! Whether the rules could have produced a history, from the database or from a file.

use cqrs_es::Aggregate;
use keyledger_aggregates::{Customer, Staff, customer, staff};

use crate::{checkpoint::Checkpoint, error::Damage, event::StoredEvent};

/// What was found sound.
pub struct Report {
    pub checkpoint: Checkpoint,
    pub events: u64,
    pub streams: u64,
}

/// Asks the aggregate whether its rules could have produced a stream.
pub trait Audited: Aggregate<Services = ()> + Clone {
    type Audit: Default + Send;

    fn check(audit: &mut Self::Audit, stored: &StoredEvent, event: &Self::Event) -> Result<(), Damage>;

    fn finish(audit: &Self::Audit, last: &StoredEvent) -> Result<(), Damage>;
}

impl Audited for Customer {
    type Audit = customer::Audit;

    fn check(
        audit: &mut customer::Audit,
        stored: &StoredEvent,
        event: &customer::Event,
    ) -> Result<(), Damage> {
        audit.check(event).map_err(|violation| broken(stored, violation.sequence, &violation))
    }

    fn finish(audit: &customer::Audit, last: &StoredEvent) -> Result<(), Damage> {
        audit.finish().map_err(|violation| broken(last, violation.sequence, &violation))
    }
}

impl Audited for Staff {
    type Audit = Staff;

    fn check(staff: &mut Staff, stored: &StoredEvent, event: &staff::Event) -> Result<(), Damage> {
        staff
            .audit(event)
            .map(|()| staff.apply(event.clone()))
            .map_err(|refusal| broken(stored, stored.sequence, &refusal))
    }

    fn finish(_: &Staff, _: &StoredEvent) -> Result<(), Damage> {
        Ok(())
    }
}

fn broken(stream: &StoredEvent, sequence: u64, cause: &dyn std::error::Error) -> Damage {
    Damage::at(&stream.kind, &stream.stream, sequence, format!("the policy was broken: {cause}"))
}
