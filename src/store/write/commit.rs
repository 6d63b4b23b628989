//! Every row that commits with a command's events: their details, the snapshot, claims, sessions and projections.

use cqrs_es::DomainEvent;
use jiff::Timestamp;
use keyledger_aggregates::{SessionId, customer::Session};
use keyledger_projections::{AppEffect, Effects, EventOf, HistoryRow, Projection, Supplied};
use keyledger_proofs::{
    chain::Chain,
    details::Details,
    event::{StoredEvent, canonical},
    parts::{Parts, salt},
    signatures::Message,
};

use super::evidence::BroughtKeys;
use crate::{
    clock::later,
    error::{Error, Result},
    keys::{Nonce, PrivateKey, Purpose},
    store::{
        Grant, Store, Stream,
        db::{Write, row},
        projections::entry_row,
        tables,
    },
};

/// What commits with a command's events.
#[derive(Clone, Default)]
pub struct Change {
    pub details: Supplied,
    /// The ceremonies and tickets that it uses up.
    pub spends: Vec<Nonce>,
    /// When the ceremony that it answers began. The command must not be dated earlier.
    pub ceremony_began: Option<Timestamp>,
    /// The sessions that must still exist: the caller's, and one that it names.
    pub needs: Vec<(SessionId, Error)>,
    /// For the session that it opens.
    pub grant: Option<Grant>,
    /// The session, live or not, whose apps that one takes over.
    pub inherits: Option<SessionId>,
    pub keys: BroughtKeys,
    pub act: RecordedAct,
}

/// The rows that put an operator's act on the record, so that they commit with the act itself.
#[derive(Clone, Default)]
pub struct RecordedAct(pub(super) Write);

pub struct Committed<P> {
    pub stream: Stream<P>,
    pub opened: Option<Session>,
}

/// One attempt to append a command's events to a stream.
pub(super) struct Commit<'a, P> {
    pub store: &'a Store,
    pub stream: &'a Stream<P>,
    pub change: &'a Change,
    /// Whether another command was ahead of it on this stream.
    pub is_busy: bool,
}

impl<P: Projection> Commit<'_, P> {
    pub async fn write(&self, events: &[EventOf<P>]) -> Result<Committed<P>> {
        let (write, next) = self.rows(events).await?;
        if !write.is_empty() {
            self.store.commits.commit(self.stream.id, write, self.is_busy).await?;
        }
        Ok(next)
    }

    pub async fn rows(&self, events: &[EventOf<P>]) -> Result<(Write, Committed<P>)> {
        let mut next = Committed { stream: self.stream.clone(), opened: None };
        let Some(first) = events.first() else { return Ok((Write::default(), next)) };
        let (mut write, id, from) =
            (self.change.act.0.clone(), self.stream.id, self.stream.chain.sequence + 1);
        for event in events {
            self.append(event, &mut next, &mut write)?;
        }
        if let Some((session, grant)) = next.opened.zip(self.change.grant.as_ref()) {
            let expires_at = later(grant.expires_at, next.stream.record.extra_lifetime(session));
            let grant = Grant { expires_at, ..grant.clone() };
            write.add(tables::OPEN_SESSION, grant.row(&self.store.keys, Stream::<P>::KIND, id, session));
        }
        let effects = P::effects(first, from);
        write.add(
            tables::ENQUEUE,
            row![effects.at, id, from, next.stream.chain.sequence, Stream::<P>::KIND, self.store.fence],
        );
        write.add(tables::PUT_SNAPSHOT, next.stream.snapshot(&self.store.keys)?);
        next.stream.write_lookups(self.stream, self.store.has_terms, &mut write);
        for nonce in &self.change.spends {
            write.add(tables::SPEND, row![nonce.expires_at, &nonce.bytes[..]]);
        }
        let effects =
            Effects { apps: effects.apps.or(self.change.inherits.map(AppEffect::Replaces)), ..effects };
        if effects.apps.is_some() && next.stream.record.has_apps() {
            Box::pin(self.store.write_apps(&next.stream, effects, &mut write)).await?;
        }
        if effects.erases {
            Box::pin(self.erase(&mut write)).await?;
        }
        Ok((write, next))
    }

    fn append(&self, event: &EventOf<P>, next: &mut Committed<P>, write: &mut Write) -> Result<()> {
        let (keys, stream) = (&self.store.keys, &mut next.stream);
        let (stored, parts, details) = self.stored(event, stream)?;
        stream.chain = Chain { sequence: stored.sequence, head: stored.hash() };

        let effects = P::effects(event, stored.sequence);
        if let Some(entry) = stream.apply(event, &details).filter(|entry| self.keeps(entry)) {
            let (op, row) = entry_row(&stored, effects.at, entry);
            write.add(op, row);
        }
        if let Some(milestone) = effects.milestone.filter(|_| self.store.has_terms) {
            stream.count_milestone(milestone, effects.at, 1, write);
        }
        if let Some(session) = effects.ends {
            write.add(tables::END_SESSION, row![stream.id, session.0]);
        }
        next.opened = next.opened.or(effects.opens);
        if !parts.is_empty() {
            self.store.contexts.add((stream.id, stored.sequence), parts, write)?;
        }
        let StoredEvent { kind, stream: id, sequence, event_type, version, payload, metadata } = stored;
        let mac = keys.mac(Purpose::Events, &[&stream.chain.head]);
        write
            .add(tables::APPEND_EVENT, row![kind, id, sequence, event_type, version, payload, metadata, mac]);
        Ok(())
    }

    /// The release that still serves a ledger of format 1 expects every row.
    fn keeps(&self, entry: &HistoryRow) -> bool {
        entry.is_kept() || !self.store.has_terms
    }

    /// The event in its stored form, with its details. The last part holds a signature over all the rest.
    fn stored(&self, event: &EventOf<P>, stream: &Stream<P>) -> Result<(StoredEvent, Parts, Details)> {
        let mut details = P::details_for(event, &self.change.details);
        let mut stored = StoredEvent {
            kind: Stream::<P>::KIND.to_owned(),
            stream: stream.id.to_string(),
            sequence: stream.chain.sequence + 1,
            event_type: event.event_type(),
            version: event.event_version(),
            payload: canonical(event)?,
            metadata: String::new(),
        };
        let (identity, verifier) =
            (salt(details.identity.as_ref(), rand::random)?, salt(details.verifier.as_ref(), rand::random)?);
        let mut parts = Parts { identity, verifier, context: None };

        let effects = P::effects(event, stored.sequence);
        if let Some(signer) = effects.signer {
            let granted = self.change.grant.as_ref().map(|grant| grant.secret.signing_key()).transpose()?;
            let session_key = effects.opens.and(granted.as_ref()).map(PrivateKey::public_key);
            let message = Message {
                log: &self.store.log_name,
                event: &stored,
                previous: &stream.chain.head,
                committed: &parts.commitments(),
                session_key: session_key.as_deref(),
            };
            let evidence = self.change.keys.evidence(signer, granted.as_ref(), &message)?;
            details.context.get_or_insert_default().evidence = Some(evidence.into());
        }
        parts.context = salt(details.context.as_ref(), rand::random)?;
        stored.metadata = stream.chain.metadata(&parts)?;
        Ok((stored, parts, details))
    }

    /// Deletes all that is personal, and tells the timeline again without it.
    async fn erase(&self, write: &mut Write) -> Result<()> {
        tables::line_up_with_erasures(write);
        for table in ["details", "sessions", "snapshots", "timeline"]
            .into_iter()
            .chain(tables::lookups(self.store.has_terms))
        {
            write.add(tables::clear(table), row![self.stream.id]);
        }
        let mut bare = Stream::<P>::empty(self.stream.id);
        let history = self.store.history(Stream::<P>::KIND, bare.id).await?;
        for mut record in history.into_iter().take(self.stream.chain.sequence as usize) {
            record.details = Parts::default();
            let followed = bare.follow(&self.store.keys, &record)?;
            let Effects { at, milestone, .. } = P::effects(&followed.event, record.event.sequence);
            if let Some(milestone) = milestone.filter(|_| self.store.has_terms) {
                bare.count_milestone(milestone, at, -1, write);
            }
            if let Some(entry) = followed.entry.filter(|entry| self.keeps(entry)) {
                let (op, row) = entry_row(&record.event, at, entry);
                write.add(op, row);
            }
        }
        Ok(())
    }
}
