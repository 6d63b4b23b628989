//! Checks one stream of an export: its hash chain, its details and the policy.

use serde_json::value::RawValue;

use super::{
    format::{End, Entry},
    json::{as_written, made_canonical},
};
use crate::{
    audit::{Link, StreamAudit},
    chain::Chain,
    details::Context,
    error::{Damage, Result},
    event::StoredEvent,
    parts::{DetailsCheck, Parts, unsalted},
    signatures::{Checks, KeysInMemory},
};

#[derive(Default)]
pub(super) struct StreamCheck {
    pub chain: Chain,
    details: DetailsCheck,
    saw_details: bool,
    audit: Option<StreamAudit>,
    sessions: KeysInMemory,
    /// The last event, with its position.
    pub last: Option<(u64, StoredEvent)>,
}

impl StreamCheck {
    /// `checks` is for a file of format 2.
    pub fn follow(&mut self, event: StoredEvent, entry: &Entry, checks: Option<&mut Checks>) -> Result<()> {
        let (previous, position) = (self.chain.head, Some(entry.position));
        let committed = self.chain.follow(&event)?;
        if self.last.as_ref().is_some_and(|(position, _)| entry.position <= *position) {
            return Err(event.damage("its position is not after that of the event before").into());
        }
        let has_keys =
            checks.as_ref().is_some_and(|checks| has_public_keys(&event, checks.is_past_mark(position)));
        if entry.verifier.is_some() && !has_keys {
            return Err(event.damage("it has verifier details, which this format leaves out").into());
        }
        let expected =
            Parts { verifier: committed.verifier.clone().filter(|_| has_keys), ..committed.clone() };
        let mut parts = parts(entry, as_written)?;
        let mut flaw = parts.flaw(&expected);
        if flaw.is_some() {
            parts = self::parts(entry, made_canonical)?;
            flaw = parts.flaw(&expected);
        }
        self.details.see(&event, flaw)?;
        self.saw_details |= !parts.is_empty();

        let verifier = parts.verifier.as_deref().and_then(unsalted);
        let context: Option<Context> =
            parts.context.as_deref().filter(|_| checks.is_some()).and_then(unsalted);
        let evidence = context.as_ref().and_then(|context| context.evidence.as_deref());
        let link = Link {
            stored: &event,
            position,
            previous: &previous,
            committed: &committed,
            identity: parts.identity.as_deref(),
            verifier: verifier.as_ref(),
            evidence,
            is_erased: flaw.is_some(),
        };
        let audit = self.audit.take().map_or_else(|| StreamAudit::begin(&event), Ok)?;
        self.audit.insert(audit).follow(&link, &mut self.sessions, checks)?;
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
        Ok(self.audit.map_or(Ok(()), |audit| audit.finish(last))?)
    }
}

fn has_public_keys(event: &StoredEvent, is_past_mark: bool) -> bool {
    match event.event_type.as_str() {
        "customer.passkey.added" | "customer.approval.granted" | "staff.enrolled" => true,
        "customer.backup_codes.issued" | "customer.backup_codes.regenerated" => is_past_mark,
        _ => false,
    }
}

fn parts(entry: &Entry, form: fn(&RawValue) -> Result<String>) -> Result<Parts> {
    let [identity, verifier, context] =
        [entry.identity, entry.verifier, entry.context].map(|part| part.map(form).transpose());
    Ok(Parts { identity: identity?, verifier: verifier?, context: context? })
}

/// We write canonical JSON, so it is made canonical again only if some tool has since laid it out anew.
pub(super) fn stored_event(Entry { event, hash, .. }: &Entry) -> Result<StoredEvent> {
    let mut stored = event.stored();
    if stored.hash() != *hash {
        (stored.payload, stored.metadata) = (made_canonical(event.payload)?, made_canonical(event.metadata)?);
        if stored.hash() != *hash {
            return Err(stored.damage("the event was changed: it does not match its hash").into());
        }
    }
    Ok(stored)
}
