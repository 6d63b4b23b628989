//! Runs a command through cqrs-es, and commits all that follows from it at once.
//!
//! cqrs-es's own snapshots apply events twice, and its views are written after the commit, so
//! this is an [`EventStore`] of our own.

use std::{collections::HashMap, sync::OnceLock, time::Duration};

use cqrs_es::{
    Aggregate, AggregateContext, AggregateError, CqrsFramework, DomainEvent, EventEnvelope, EventStore,
};
use jiff::Timestamp;
use keyledger_aggregates::{SessionId, customer::Session};
use keyledger_projections::{EventOf, Projection, Supplied};
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use uuid::Uuid;

use super::projections::entry_row;
use crate::{
    error::{Conflict, Error, Result},
    keys::Purpose,
    store::{
        Grant, Store, Stream,
        db::{Write, row},
        record::{Chain, Parts, StoredEvent, canonical},
        tables,
    },
};

const ATTEMPTS: u32 = 25;
const LOCKS: usize = 4096;

type CommandOf<P> = <<P as Projection>::Aggregate as Aggregate>::Command;
type RefusalOf<P> = <<P as Projection>::Aggregate as Aggregate>::Error;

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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Nonce {
    pub expires_at: Timestamp,
    #[serde(with = "hex")]
    pub bytes: [u8; 32],
}

pub struct Committed<P> {
    pub stream: Stream<P>,
    pub opened: Option<Session>,
}

/// Lines up this node's commands for one stream, which would otherwise all race and retry.
/// Correctness never rests on it: the events' primary key decides.
pub(in crate::store) struct StreamLocks(Vec<Mutex<()>>);

impl StreamLocks {
    pub(in crate::store) fn new() -> Self {
        Self((0..LOCKS).map(|_| Mutex::new(())).collect())
    }

    fn of(&self, id: Uuid) -> &Mutex<()> {
        &self.0[id.as_u128() as usize % LOCKS]
    }
}

impl Store {
    /// Decides on `stream` as it was loaded, and again on the newer state if another commit came first.
    pub async fn execute<P>(
        &self,
        stream: &Stream<P>,
        command: CommandOf<P>,
        change: &Change,
    ) -> Result<Committed<P>>
    where
        P: Projection,
        CommandOf<P>: Clone,
        Error: From<RefusalOf<P>>,
    {
        let lock = self.locks.of(stream.id);
        let (_turn, mut stale) = match lock.try_lock() {
            Ok(turn) => (turn, false),
            Err(_) => (
                tokio::time::timeout(self.db.patience(), lock.lock()).await.map_err(|_| Conflict::Race)?,
                true,
            ),
        };
        for attempt in 0..ATTEMPTS {
            let reloaded = if stale { Some(self.reload(stream.id, change).await?) } else { None };
            let stream = reloaded.as_ref().unwrap_or(stream);
            // The table `spent` says so sooner, but it has no MAC.
            let ceremony = change.details.context.as_ref().and_then(|context| context.ceremony.as_deref());
            if let Some((ceremony, began)) = ceremony.zip(change.ceremony_began)
                && Box::pin(self.has_used(stream, ceremony, began)).await?
            {
                return Err(Conflict::Spent.into());
            }
            let work = Work { store: self, stream, change, is_busy: stale, outcome: OnceLock::new() };
            match work.run(command.clone()).await {
                Err(Error::Conflict(Conflict::Race)) => {
                    metrics::counter!("keyledger_conflicts_total").increment(1);
                    tokio::time::sleep(Duration::from_millis(rand::random_range(0..=u64::from(attempt) * 4)))
                        .await;
                    stale = true;
                }
                // A replayed answer would otherwise pass for a cloned key or a taken handle.
                Err(Error::Refused(_) | Error::StaffRefused(_) | Error::Conflict(_))
                    if self.any_spent(&change.spends).await? =>
                {
                    return Err(Conflict::Spent.into());
                }
                outcome => return outcome,
            }
        }
        Err(Conflict::Race.into())
    }

    /// The stream first: a session that ends after that ends by an event, with which we then conflict.
    async fn reload<P: Projection>(&self, id: Uuid, change: &Change) -> Result<Stream<P>> {
        let stream = self.load(id).await?;
        for (session, otherwise) in &change.needs {
            if !self.session_exists(id, *session).await? {
                return Err(otherwise.clone());
            }
        }
        Ok(stream)
    }

    pub async fn any_spent(&self, nonces: &[Nonce]) -> Result<bool> {
        for nonce in nonces {
            let sql = "SELECT expires_at FROM spent WHERE expires_at = $1 AND nonce = $2";
            if self.db.one::<(i64,)>(sql, &row![nonce.expires_at, &nonce.bytes[..]]).await?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// One attempt at one command.
struct Work<'a, P> {
    store: &'a Store,
    stream: &'a Stream<P>,
    change: &'a Change,
    /// Whether another command was ahead of it on this stream.
    is_busy: bool,
    outcome: OnceLock<Result<Committed<P>>>,
}

impl<P: Projection> Work<'_, P> {
    async fn run(self, command: CommandOf<P>) -> Result<Committed<P>>
    where
        Error: From<RefusalOf<P>>,
    {
        match CqrsFramework::new(&self, vec![], ()).execute(&self.stream.id.to_string(), command).await {
            Err(AggregateError::UserError(refusal)) => Err(refusal.into()),
            _ => self.outcome.into_inner().unwrap_or(Err(Conflict::Race.into())),
        }
    }

    async fn write(&self, events: &[EventOf<P>]) -> Result<Committed<P>> {
        let mut next = Committed { stream: self.stream.clone(), opened: None };
        let Some(first) = events.first() else { return Ok(next) };
        let (mut write, id, from) = (Write::default(), self.stream.id, self.stream.chain.sequence + 1);
        for event in events {
            self.append(event, &mut next, &mut write)?;
        }
        let effects = P::effects(first, from);
        let generation = u64::from(self.store.keys.current(Purpose::Events).generation);
        write.add(
            tables::ENQUEUE,
            row![effects.at, id, from, next.stream.chain.sequence, Stream::<P>::KIND, generation],
        );
        write.add(tables::PUT_SNAPSHOT, next.stream.snapshot(&self.store.keys)?);
        next.stream.write_lookups(self.stream, &mut write);
        for nonce in &self.change.spends {
            write.add(tables::SPEND, row![nonce.expires_at, &nonce.bytes[..]]);
        }
        if effects.erases {
            Box::pin(self.erase(&mut write)).await?;
        }
        self.store.writer.commit(id, write, self.is_busy).await.map(|()| next)
    }

    fn append(&self, event: &EventOf<P>, next: &mut Committed<P>, write: &mut Write) -> Result<()> {
        let (keys, stream) = (&self.store.keys, &mut next.stream);
        let details = P::details_for(event, &self.change.details);
        let parts = Parts::salted(&details)?;
        let stored = StoredEvent {
            kind: Stream::<P>::KIND.to_owned(),
            stream: stream.id.to_string(),
            sequence: stream.chain.sequence + 1,
            event_type: event.event_type(),
            version: event.event_version(),
            payload: canonical(event)?,
            metadata: stream.chain.metadata(&parts)?,
        };
        stream.chain = Chain { sequence: stored.sequence, head: stored.hash() };

        let effects = P::effects(event, stored.sequence);
        if let Some(entry) = stream.apply(event, &details) {
            let (op, row) = entry_row(&stored, effects.at, entry);
            write.add(op, row);
        }
        if let Some(session) = effects.ends {
            write.add(tables::END_SESSION, row![stream.id, session.0]);
        }
        if let Some((session, grant)) = effects.opens.zip(self.change.grant.as_ref()) {
            write.add(tables::OPEN_SESSION, grant.row(keys, Stream::<P>::KIND, stream.id, session));
            next.opened = Some(session);
        }
        if !parts.is_empty() {
            write.add(
                tables::ADD_DETAILS,
                row![stream.id, stored.sequence, parts.identity, parts.verifier, parts.context],
            );
        }
        let StoredEvent { kind, stream: id, sequence, event_type, version, payload, metadata } = stored;
        let mac = keys.mac(Purpose::Events, &[&stream.chain.head]);
        write
            .add(tables::APPEND_EVENT, row![kind, id, sequence, event_type, version, payload, metadata, mac]);
        Ok(())
    }

    /// Deletes all that is personal, and tells the timeline again without it.
    async fn erase(&self, write: &mut Write) -> Result<()> {
        tables::line_up_with_erasures(write);
        for table in ["details", "sessions", "snapshots", "timeline"].into_iter().chain(tables::LOOKUPS) {
            write.add(tables::clear(table), row![self.stream.id]);
        }
        let mut bare = Stream::<P>::empty(self.stream.id);
        let history = self.store.history(Stream::<P>::KIND, bare.id).await?;
        for mut record in history.into_iter().take(self.stream.chain.sequence as usize) {
            record.details = Parts::default();
            let followed = bare.follow(&self.store.keys, &record)?;
            let at = P::effects(&followed.event, record.event.sequence).at;
            if let Some((op, row)) = followed.entry.map(|entry| entry_row(&record.event, at, entry)) {
                write.add(op, row);
            }
        }
        Ok(())
    }

    fn envelopes(&self, after: u64, events: Vec<EventOf<P>>) -> Vec<EventEnvelope<P::Aggregate>> {
        let envelope = |(sequence, payload)| EventEnvelope {
            aggregate_id: self.stream.id.to_string(),
            sequence,
            payload,
            metadata: HashMap::new(),
        };
        (after as usize + 1..).zip(events).map(envelope).collect()
    }
}

struct Loaded<A>(A);

impl<A: Aggregate> AggregateContext<A> for Loaded<A> {
    fn aggregate(&mut self) -> &mut A {
        &mut self.0
    }
}

type Framed<T, P> = Result<T, AggregateError<RefusalOf<P>>>;

impl<P: Projection> EventStore<P::Aggregate> for &Work<'_, P> {
    type AC = Loaded<P::Aggregate>;

    async fn load_events(&self, _: &str) -> Framed<Vec<EventEnvelope<P::Aggregate>>, P> {
        let mut stream = Stream::<P>::empty(self.stream.id);
        let events = self.store.history(Stream::<P>::KIND, stream.id).await.and_then(|history| {
            history.iter().map(|record| Ok(stream.follow(&self.store.keys, record)?.event)).collect()
        });
        events
            .map(|events| self.envelopes(0, events))
            .map_err(|error| AggregateError::UnexpectedError(error.into()))
    }

    async fn load_aggregate(&self, _: &str) -> Framed<Self::AC, P> {
        Ok(Loaded(self.stream.record.aggregate().clone()))
    }

    /// cqrs-es hands back neither the new state nor our own errors, so both are left in `outcome`.
    async fn commit(
        &self,
        events: Vec<EventOf<P>>,
        _: Self::AC,
        _: HashMap<String, String>,
    ) -> Framed<Vec<EventEnvelope<P::Aggregate>>, P> {
        let outcome = self.write(&events).await;
        match self.outcome.get_or_init(|| outcome) {
            Ok(_) => Ok(self.envelopes(self.stream.chain.sequence, events)),
            Err(error) => Err(AggregateError::UnexpectedError(error.clone().into())),
        }
    }
}
