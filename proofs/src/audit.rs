//! The checks that a history must pass beyond its hashes, whether it comes from the database, a file or
//! a watcher: could the rules have produced it, and did the customer's own keys sign it?

use cqrs_es::Aggregate;
use keyledger_aggregates::{Customer, CustomerId, Staff, customer, staff};
use serde::{Deserialize, Serialize};

use crate::{
    approval::Statement,
    checkpoint::Checkpoint,
    details::{Evidence, Identity, Verifier},
    error::Damage,
    event::{Hash, StoredEvent},
    parts::{Parts, unsalted},
    signatures::{Checks, Mark, SessionKeys, SignatureReport, StreamKeys},
};

/// What was found sound.
pub struct Report {
    pub checkpoint: Checkpoint,
    pub events: u64,
    pub streams: u64,
    /// `None` for an export of format 1, which lacks the keys to check them by.
    pub signatures: Option<SignatureReport>,
}

/// An event whose chain has been checked, and what came with it.
pub struct Link<'a> {
    pub stored: &'a StoredEvent,
    /// `None` until it is sealed.
    pub position: Option<u64>,
    pub previous: &'a Hash,
    pub committed: &'a Parts,
    /// The salted part, which a watcher is not given.
    pub identity: Option<&'a str>,
    pub verifier: Option<&'a Verifier>,
    pub evidence: Option<&'a Evidence>,
    /// Whether details that it committed to are gone.
    pub is_erased: bool,
}

/// The audit of one stream.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[expect(clippy::large_enum_variant, reason = "nearly every stream is a customer's")]
pub enum StreamAudit {
    Customer(customer::Audit, StreamKeys),
    Staff(Staff),
}

impl StreamAudit {
    pub fn begin(first: &StoredEvent) -> Result<Self, Damage> {
        // Another spelling of a customer's id would be a new stream, whose signup is trusted.
        if !first.stream.parse().is_ok_and(|id: CustomerId| id.to_string() == first.stream) {
            return Err(first.damage("its stream's id is not a UUID in lower case, with hyphens"));
        }
        match first.kind.as_str() {
            Customer::TYPE => Ok(Self::Customer(customer::Audit::default(), StreamKeys::default())),
            Staff::TYPE => Ok(Self::Staff(Staff::default())),
            _ => Err(first.damage("this release knows no such kind of stream")),
        }
    }

    /// Without `checks`, only the policy is audited.
    pub fn customer(
        &mut self,
        link: &Link,
        event: &customer::Event,
        sessions: &mut impl SessionKeys,
        checks: Option<&mut Checks>,
    ) -> Result<(), Damage> {
        let Self::Customer(policy, keys) = self else { return Err(link.stored.damage(OTHER_KIND)) };
        policy.check(event).map_err(|violation| broken(link.stored, violation.sequence, &violation))?;
        if let customer::Fact::ApprovalRequested { .. } = event.fact {
            check_statement(link, event).map_err(|cause| link.stored.damage(cause))?;
        }
        checks.map_or(Ok(()), |checks| keys.follow(link, event, sessions, checks))
    }

    /// Gives the mark, if this is it.
    pub fn staff(&mut self, link: &Link, event: &staff::Event) -> Result<Option<Mark>, Damage> {
        let Self::Staff(staff) = self else { return Err(link.stored.damage(OTHER_KIND)) };
        let mark = Mark::read(link.stored, link.position.unwrap_or(u64::MAX))?;
        staff.audit(event).map_err(|refusal| broken(link.stored, link.stored.sequence, &refusal))?;
        staff.apply(event.clone());
        Ok(mark)
    }

    /// Either of the two, for an event that is not yet parsed.
    pub fn follow(
        &mut self,
        link: &Link,
        sessions: &mut impl SessionKeys,
        checks: Option<&mut Checks>,
    ) -> Result<(), Damage> {
        match link.stored.kind.as_str() {
            Customer::TYPE => self.customer(link, &link.stored.parse()?, sessions, checks),
            _ => self.staff(link, &link.stored.parse()?).map(drop),
        }
    }

    /// A history may not stop in the middle of a command.
    pub fn finish(&self, last: &StoredEvent) -> Result<(), Damage> {
        let Self::Customer(policy, _) = self else { return Ok(()) };
        policy.finish().map_err(|violation| broken(last, violation.sequence, &violation))
    }
}

/// Lets whoever has parsed an event of either kind have it audited.
pub trait Audited: Aggregate<Services = ()> + Clone {
    fn audit(
        audit: &mut StreamAudit,
        link: &Link,
        event: &Self::Event,
        sessions: &mut impl SessionKeys,
        checks: &mut Checks,
    ) -> Result<(), Damage>;
}

impl Audited for Customer {
    fn audit(
        audit: &mut StreamAudit,
        link: &Link,
        event: &customer::Event,
        sessions: &mut impl SessionKeys,
        checks: &mut Checks,
    ) -> Result<(), Damage> {
        audit.customer(link, event, sessions, Some(checks))
    }
}

impl Audited for Staff {
    fn audit(
        audit: &mut StreamAudit,
        link: &Link,
        event: &staff::Event,
        _: &mut impl SessionKeys,
        _: &mut Checks,
    ) -> Result<(), Damage> {
        audit.staff(link, event).map(drop)
    }
}

fn check_statement(link: &Link, event: &customer::Event) -> Result<(), &'static str> {
    match link.identity.map(unsalted) {
        Some(Some(Identity::Approval(content))) => {
            Statement::check(&content.statement, &link.stored.stream, event)
        }
        None if link.committed.identity.is_some() => Ok(()),
        _ => Err("it asks for an approval, and has no statement"),
    }
}

const OTHER_KIND: &str = "its stream began as another kind";

fn broken(stream: &StoredEvent, sequence: u64, cause: &dyn std::error::Error) -> Damage {
    Damage::at(&stream.kind, &stream.stream, sequence, format!("the policy was broken: {cause}"))
}
