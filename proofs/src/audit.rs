//! The checks that a history must pass beyond its hashes, whether it comes from the database or from a file.

use cqrs_es::Aggregate;
use keyledger_aggregates::{Staff, customer, staff};
use keyledger_projections::{CustomerRecord, EventOf, Projection, StaffRecord};

use crate::{
    error::Damage,
    store::{Flaw, StoredEvent},
};

pub const ERASED: &str = "customer.erased";

/// Asks the aggregate whether its rules could have produced a stream.
pub trait Audited: Projection {
    type Audit: Default + Send;

    fn check(audit: &mut Self::Audit, stored: &StoredEvent, event: &EventOf<Self>) -> Result<(), Damage>;

    fn finish(audit: &Self::Audit, last: &StoredEvent) -> Result<(), Damage>;
}

impl Audited for CustomerRecord {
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

impl Audited for StaffRecord {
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

/// Details may never change, and may be missing only if the stream goes on to an erasure.
#[derive(Default)]
pub struct DetailsCheck {
    missing: Option<Damage>,
    erased: bool,
}

impl DetailsCheck {
    pub fn see(&mut self, event: &StoredEvent, flaw: Option<Flaw>) -> Result<(), Damage> {
        self.erased |= event.event_type == ERASED;
        match flaw {
            Some(changed @ Flaw::Changed(_)) => return Err(event.damage(changed)),
            Some(missing) if self.missing.is_none() => self.missing = Some(event.damage(missing)),
            _ => {}
        }
        Ok(())
    }

    pub fn is_erased(&self) -> bool {
        self.erased
    }

    pub fn finish(&self) -> Result<(), Damage> {
        self.missing.clone().filter(|_| !self.erased).map_or(Ok(()), Err)
    }
}
