//! Reads one whole stream from the log. On PostgreSQL the events come through postgres-es, as they
//! would for anyone's program.

use std::collections::HashMap;

use cqrs_es::{
    Aggregate,
    persist::{PersistedEventRepository, SerializedEvent},
};
use keyledger_aggregates::{Customer, Staff};
use keyledger_proofs::{
    chain::Chain,
    error::Damage,
    event::{StoredEvent, canonical},
    parts::Parts,
};
use postgres_es::PostgresEventRepository;
use uuid::Uuid;

use crate::{
    error::{Error, Result},
    keys::{KeyRing, Purpose},
    store::{
        Store,
        contexts::unpack,
        db::{row, timed_out},
    },
};

/// Selects an [`EventRow`] from `events e`.
pub(in crate::store) const EVENT: &str =
    "e.aggregate_type, e.aggregate_id, e.sequence, e.event_type, e.event_version,
    CAST(e.payload AS text), CAST(e.metadata AS text)";
pub(in crate::store) type EventRow = (String, String, i64, String, String, String, String);

/// An event with what is stored beside it.
#[derive(Clone, Debug)]
pub struct EventRecord {
    pub event: StoredEvent,
    pub mac: String,
    pub details: Parts,
}

impl EventRecord {
    /// Takes it as the chain's next event. From the database, it must also carry our MAC.
    pub fn authenticate(&self, chain: &mut Chain, keys: &KeyRing) -> Result<Parts, Damage> {
        let committed = chain.follow(&self.event)?;
        if !keys.verify_with_any(Purpose::Events, &[&chain.head], &self.mac) {
            return Err(self
                .event
                .damage("its MAC is wrong: the event was changed, or not written by keyledger"));
        }
        Ok(committed)
    }
}

pub(in crate::store) fn stored_event(
    (kind, stream, sequence, event_type, version, payload, metadata): EventRow,
) -> StoredEvent {
    StoredEvent { kind, stream, sequence: sequence as u64, event_type, version, payload, metadata }
}

pub(in crate::store) fn stored_parts(
    identity: Option<String>,
    verifier: Option<String>,
    context: Option<Vec<u8>>,
) -> Parts {
    Parts { identity, verifier, context: context.map(unpack) }
}

fn from_postgres_es(event: SerializedEvent) -> Result<StoredEvent> {
    Ok(StoredEvent {
        payload: canonical(&event.payload)?,
        metadata: canonical(&event.metadata)?,
        kind: event.aggregate_type,
        stream: event.aggregate_id,
        sequence: event.sequence as u64,
        event_type: event.event_type,
        version: event.event_version,
    })
}

impl Store {
    /// Unchecked: pass each to [`super::Stream::follow`].
    pub async fn history(&self, kind: &str, id: Uuid) -> Result<Vec<EventRecord>> {
        // This read fixes the moment. Events never change, so the second can only find later ones too.
        let sql = format!(
            "SELECT e.sequence, e.mac, d.identity, d.verifier, {} FROM events e
             LEFT JOIN details d ON d.stream_id = e.aggregate_id AND d.sequence = e.sequence
             WHERE e.aggregate_type = $1 AND e.aggregate_id = $2",
            self.contexts.column
        );
        let rows: Vec<(i64, String, _, _, _)> = self.db.all(&sql, &row![kind, id]).await?;
        if rows.is_empty() {
            return Ok(vec![]);
        }
        let beside = |(sequence, mac, identity, verifier, context)| {
            (sequence, (mac, stored_parts(identity, verifier, context)))
        };
        let mut beside: HashMap<i64, _> = rows.into_iter().map(beside).collect();
        let join = |event: StoredEvent| {
            beside.remove(&(event.sequence as i64)).map(|(mac, details)| EventRecord { event, mac, details })
        };
        let history: Vec<_> = self.events(kind, id).await?.into_iter().filter_map(join).collect();

        if let Some(last) = history.last() {
            self.require_vouched(id, last).await?;
        }
        Ok(history)
    }

    /// The last event that is read vouches for those before it, unless only a retired key vouches for it.
    pub(super) async fn require_vouched(&self, id: Uuid, last: &EventRecord) -> Result<()> {
        if !self.keys.is_retired(Purpose::Events, &last.mac) {
            return Ok(());
        }
        let sql = "SELECT position FROM log WHERE stream_id = $1 AND sequence = $2";
        let position = self.db.one::<(i64,)>(sql, &row![id, last.event.sequence]).await?;
        let last = (last, position.map(|(position,)| position as u64));
        self.unvouched([last].into_iter()).await?.pop().map_or(Ok(()), |(_, damage)| Err(damage.into()))
    }

    async fn events(&self, kind: &str, id: Uuid) -> Result<Vec<StoredEvent>> {
        let Some(pool) = self.db.postgres() else {
            let sql = format!(
                "SELECT {EVENT} FROM events e WHERE e.aggregate_type = $1 AND e.aggregate_id = $2 ORDER BY 3"
            );
            return Ok(self
                .db
                .all::<EventRow>(&sql, &row![kind, id])
                .await?
                .into_iter()
                .map(stored_event)
                .collect());
        };
        let (repository, id) = (PostgresEventRepository::new(pool.clone()), id.to_string());
        let read = async {
            if kind == Customer::TYPE {
                repository.get_events::<Customer>(&id).await
            } else {
                repository.get_events::<Staff>(&id).await
            }
        };
        let events = tokio::time::timeout(self.db.patience(), read).await.map_err(|_| timed_out())?;
        events
            .map_err(|error| Error::Database(error.to_string()))?
            .into_iter()
            .map(from_postgres_es)
            .collect()
    }
}
