//! Checks one stream of an export: its hash chain, its details and the policy.

use cqrs_es::Aggregate;
use keyledger_aggregates::{Customer, Staff};
use serde_json::value::RawValue;

use super::{
    format::{End, Entry},
    json::{as_written, made_canonical},
};
use crate::{
    audit::Audited,
    chain::Chain,
    error::{Damage, Result},
    event::StoredEvent,
    parts::{DetailsCheck, Parts},
};

#[derive(Default)]
pub(super) struct StreamCheck {
    pub chain: Chain,
    details: DetailsCheck,
    saw_details: bool,
    customer: <Customer as Audited>::Audit,
    staff: <Staff as Audited>::Audit,
    /// The last event, with its position.
    pub last: Option<(u64, StoredEvent)>,
}

impl StreamCheck {
    pub fn follow(&mut self, event: StoredEvent, entry: &Entry) -> Result<()> {
        let committed = Parts { verifier: None, ..self.chain.follow(&event)? };
        if self.last.as_ref().is_some_and(|(position, _)| entry.position <= *position) {
            return Err(event.damage("its position is not after that of the event before").into());
        }
        let parts = |form: fn(&RawValue) -> Result<String>| -> Result<Parts> {
            Ok(Parts {
                identity: entry.identity.map(form).transpose()?,
                verifier: None,
                context: entry.context.map(form).transpose()?,
            })
        };
        let flaw = if parts(as_written)?.flaw(&committed).is_some() {
            parts(made_canonical)?.flaw(&committed)
        } else {
            None
        };
        self.details.see(&event, flaw)?;
        self.saw_details |= entry.identity.or(entry.context).is_some();
        match event.kind.as_str() {
            Customer::TYPE => Customer::check(&mut self.customer, &event, &event.parse()?)?,
            Staff::TYPE => Staff::check(&mut self.staff, &event, &event.parse()?)?,
            _ => return Err(event.damage("this release knows no such kind of stream").into()),
        }
        self.last = Some((entry.position, event));
        Ok(())
    }

    pub fn finish(self, end: &End) -> Result<()> {
        let lacking =
            |sequence| Damage::at(&end.aggregate_type, &end.aggregate_id, sequence, "the event is missing");
        let (_, last) = self.last.as_ref().ok_or_else(|| lacking(1))?;
        if end.aggregate_id == last.stream && end.sequence > last.sequence {
            return Err(lacking(last.sequence + 1).into());
        }
        self.details.finish()?;
        let erased = self.details.is_erased();
        if *end != End::new(last, &self.chain.head, erased) {
            return Err(last.damage("the stream does not end as its closing line says").into());
        }
        if erased && self.saw_details {
            return Err(last.damage("the file has details that it says were left out").into());
        }
        Customer::finish(&self.customer, last)?;
        Ok(())
    }
}

/// We write canonical JSON, so it is made canonical again only if some tool has since laid it out anew.
pub(super) fn stored_event(Entry { event, hash, .. }: &Entry) -> Result<StoredEvent> {
    let mut stored = StoredEvent {
        kind: event.aggregate_type.clone(),
        stream: event.aggregate_id.clone(),
        sequence: event.sequence,
        event_type: event.event_type.clone(),
        version: event.event_version.clone(),
        payload: as_written(event.payload)?,
        metadata: as_written(event.metadata)?,
    };
    if stored.hash() != *hash {
        (stored.payload, stored.metadata) = (made_canonical(event.payload)?, made_canonical(event.metadata)?);
        if stored.hash() != *hash {
            return Err(stored.damage("the event was changed: it does not match its hash").into());
        }
    }
    Ok(stored)
}
