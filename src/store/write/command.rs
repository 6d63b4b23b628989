//! Runs a command through cqrs-es: its framework loads the aggregate from our [`EventStore`], has it handle
//! the command, and gives us the events to commit.
//!
//! The event store is our own because cqrs-es's snapshots apply events twice, and its views are written
//! after the commit.

use std::{collections::HashMap, sync::OnceLock, time::Duration};

use cqrs_es::{Aggregate, AggregateContext, AggregateError, CqrsFramework, EventEnvelope, EventStore};
use keyledger_projections::{EventOf, Projection};
use tokio::sync::Mutex;
use uuid::Uuid;

use super::commit::{Change, Commit, Committed};
use crate::{
    error::{Conflict, Error, Result},
    keys::Nonce,
    store::{Store, Stream, db::row},
};

const ATTEMPTS: u64 = 25;
const LOCKS: usize = 4096;

type CommandOf<P> = <<P as Projection>::Aggregate as Aggregate>::Command;
type RefusalOf<P> = <<P as Projection>::Aggregate as Aggregate>::Error;
type Outcome<T, P> = Result<T, AggregateError<RefusalOf<P>>>;
type Envelopes<P> = Vec<EventEnvelope<<P as Projection>::Aggregate>>;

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
        let (_turn, mut is_stale) = match lock.try_lock() {
            Ok(turn) => (turn, false),
            Err(_) => (
                tokio::time::timeout(self.db.patience(), lock.lock()).await.map_err(|_| Conflict::Race)?,
                true,
            ),
        };
        for attempt in 0..ATTEMPTS {
            let events =
                StreamStore { store: self, known: stream, is_stale, change, committed: OnceLock::new() };
            let error = match CqrsFramework::new(&events, vec![], ())
                .execute(&stream.id.to_string(), command.clone())
                .await
            {
                Ok(()) => return events.committed.into_inner().ok_or(Conflict::Race.into()),
                Err(AggregateError::AggregateConflict) => {
                    metrics::counter!("keyledger_conflicts_total").increment(1);
                    tokio::time::sleep(Duration::from_millis(rand::random_range(0..=attempt * 4))).await;
                    is_stale = true;
                    continue;
                }
                Err(AggregateError::UserError(refusal)) => refusal.into(),
                Err(
                    AggregateError::UnexpectedError(cause)
                    | AggregateError::DatabaseConnectionError(cause)
                    | AggregateError::DeserializationError(cause),
                ) => cause.downcast().map_or_else(|other| Error::Failed(other.to_string()), |ours| *ours),
            };
            // A replayed answer would otherwise pass for a cloned key or a taken handle.
            let is_refusal = matches!(error, Error::Refused(_) | Error::StaffRefused(_) | Error::Conflict(_));
            return Err(if is_refusal && self.any_spent(&change.spends).await? {
                Conflict::Spent.into()
            } else {
                error
            });
        }
        Err(Conflict::Race.into())
    }

    /// After this, a commit that spends the nonce either is done or will fail.
    pub async fn spend(&self, nonce: Nonce) -> Result<()> {
        let sql = "INSERT INTO spent (expires_at, nonce) VALUES ($1, $2) ON CONFLICT DO NOTHING";
        self.db.execute(sql, &row![nonce.expires_at, &nonce.bytes[..]]).await.map(drop)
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

/// cqrs-es's event store, for one attempt at one command.
struct StreamStore<'a, P> {
    store: &'a Store,
    /// As the use case loaded it, which spares a query unless another command has come first.
    known: &'a Stream<P>,
    is_stale: bool,
    change: &'a Change,
    /// cqrs-es hands no state back, so the new one is left here.
    committed: OnceLock<Committed<P>>,
}

struct Loaded<P: Projection> {
    aggregate: P::Aggregate,
    reloaded: Option<Stream<P>>,
}

impl<P: Projection> AggregateContext<P::Aggregate> for Loaded<P> {
    fn aggregate(&mut self) -> &mut P::Aggregate {
        &mut self.aggregate
    }
}

impl<P: Projection> EventStore<P::Aggregate> for &StreamStore<'_, P> {
    type AC = Loaded<P>;

    async fn load_events(&self, _: &str) -> Outcome<Envelopes<P>, P> {
        let mut stream = Stream::<P>::empty(self.known.id);
        let events = self.store.history(Stream::<P>::KIND, stream.id).await.and_then(|history| {
            history.iter().map(|record| Ok(stream.follow(&self.store.keys, record)?.event)).collect()
        });
        Ok(self.envelopes(0, events.map_err(for_cqrs)?))
    }

    async fn load_aggregate(&self, _: &str) -> Outcome<Loaded<P>, P> {
        let reloaded = if self.is_stale { Some(self.reload().await.map_err(for_cqrs)?) } else { None };
        let stream = reloaded.as_ref().unwrap_or(self.known);
        self.require_unused_ceremony(stream).await.map_err(for_cqrs)?;
        Ok(Loaded { aggregate: stream.record.aggregate().clone(), reloaded })
    }

    async fn commit(
        &self,
        events: Vec<EventOf<P>>,
        loaded: Loaded<P>,
        _: HashMap<String, String>,
    ) -> Outcome<Envelopes<P>, P> {
        let stream = loaded.reloaded.as_ref().unwrap_or(self.known);
        let commit = Commit { store: self.store, stream, change: self.change, is_busy: self.is_stale };
        let committed = commit.write(&events).await.map_err(for_cqrs)?;
        self.committed.get_or_init(|| committed);
        Ok(self.envelopes(stream.chain.sequence, events))
    }
}

impl<P: Projection> StreamStore<'_, P> {
    /// The stream first: a session that ends after that ends by an event, with which we then conflict.
    async fn reload(&self) -> Result<Stream<P>> {
        let stream = self.store.load(self.known.id).await?;
        for (session, otherwise) in &self.change.needs {
            if !self.store.session_exists(stream.id, *session).await? {
                return Err(otherwise.clone());
            }
        }
        Ok(stream)
    }

    /// The table `spent` would say so too, but it has no MAC.
    async fn require_unused_ceremony(&self, stream: &Stream<P>) -> Result<()> {
        let ceremony = self.change.details.context.as_ref().and_then(|context| context.ceremony.as_deref());
        match ceremony.zip(self.change.ceremony_began) {
            Some((ceremony, began)) if Box::pin(self.store.has_used(stream, ceremony, began)).await? => {
                Err(Conflict::Spent.into())
            }
            _ => Ok(()),
        }
    }

    fn envelopes(&self, after: u64, events: Vec<EventOf<P>>) -> Envelopes<P> {
        let envelope = |(sequence, payload)| EventEnvelope {
            aggregate_id: self.known.id.to_string(),
            sequence,
            payload,
            metadata: HashMap::new(),
        };
        (after as usize + 1..).zip(events).map(envelope).collect()
    }
}

fn for_cqrs<R: std::error::Error>(error: Error) -> AggregateError<R> {
    match error {
        Error::Conflict(Conflict::Race) => AggregateError::AggregateConflict,
        other => AggregateError::UnexpectedError(other.into()),
    }
}
