//! A stream's present state: from its snapshot where that holds up, and else from the log.

use std::sync::Arc;

use cqrs_es::Aggregate;
use keyledger_aggregates::Handle;
use keyledger_projections::{CustomerRecord, EventOf, HistoryRow, Projection};
use keyledger_proofs::{
    chain::Chain,
    details::Details,
    encoding::hex_hash,
    error::Damage,
    parts::{Flaw, Parts},
};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    ended_sessions::EndedSessions,
    history::EventRecord,
    lookups::{ClaimRow, LookUp},
    parsed::Parsed,
};
use crate::{
    error::{Doing, Result},
    keys::{KeyRing, Purpose},
    store::{
        Store,
        db::{Type, Value, row},
        projections::{credential_claim, handle_claim},
    },
};

const USUAL_SNAPSHOT: usize = 3072;
const FORMAT: u32 = 2;

#[derive(Clone, Debug, PartialEq)]
pub struct Stream<P> {
    pub id: Uuid,
    pub chain: Chain,
    pub record: P,
    pub(in crate::store) ended: EndedSessions,
}

/// One stored event, checked and folded in.
pub struct Followed<P: Projection> {
    pub event: EventOf<P>,
    pub details: Details,
    pub committed: Parts,
    pub entry: Option<HistoryRow>,
    /// A flawed part of the details is left out, so that the rest of the account still works.
    pub flaw: Option<Flaw>,
}

#[derive(Serialize, Deserialize)]
struct Snapshot<P> {
    head: String,
    record: P,
    /// Format 1 has none.
    ended: Option<EndedSessions>,
    #[serde(default)]
    format: u32,
}

/// A snapshot whose MAC holds.
pub(in crate::store) struct Kept<P> {
    pub stream: Stream<P>,
    /// An earlier release wrote it, without something that we need. The next command replaces it.
    pub is_outdated: bool,
}

/// Selects a [`SnapshotRow`] from `snapshots p`. The last column notices a snapshot that was put back
/// while the log went on. It is no EXISTS, which PostgreSQL may answer by hashing the whole table.
pub(in crate::store) fn snapshot_columns(state: &str) -> String {
    format!(
        "p.sequence, {state}, p.mac, (SELECT 1 FROM events e WHERE e.aggregate_type = given.kind
            AND e.aggregate_id = p.stream_id AND e.sequence = p.sequence + 1) IS NOT NULL"
    )
}

pub(in crate::store) type SnapshotRow = (Option<i64>, Option<String>, Option<String>, bool);

impl<P: Projection> Stream<P> {
    pub const KIND: &str = P::Aggregate::TYPE;

    pub fn empty(id: Uuid) -> Self {
        Self { id, chain: Chain::default(), record: P::default(), ended: EndedSessions::default() }
    }

    pub fn exists(&self) -> bool {
        self.chain.sequence > 0
    }

    pub fn follow(&mut self, keys: &KeyRing, stored: &EventRecord) -> Result<Followed<P>, Damage> {
        let committed = stored.authenticate(&mut self.chain, keys)?;
        let (event, (details, flaw)) = (stored.event.parse()?, stored.details.open(&committed));
        let entry = self.apply(&event, &details);
        Ok(Followed { event, details, committed, entry, flaw })
    }

    /// Folds in the event that the chain has just reached.
    pub(in crate::store) fn apply(&mut self, event: &EventOf<P>, details: &Details) -> Option<HistoryRow> {
        if let Some(session) = P::effects(event, self.chain.sequence).ends {
            self.ended.add(session);
        }
        self.record.apply(event, details)
    }

    /// A row of `snapshots`.
    pub(in crate::store) fn snapshot(&self, keys: &KeyRing) -> Result<Vec<Value>> {
        let snapshot = Snapshot {
            head: hex_hash(&self.chain.head),
            record: &self.record,
            ended: Some(self.ended.clone()),
            format: FORMAT,
        };
        let mut state = Vec::with_capacity(USUAL_SNAPSHOT);
        serde_json::to_writer(&mut state, &snapshot).doing("write a snapshot")?;
        let state = String::from_utf8(state).doing("write a snapshot")?;
        let place = self.chain.sequence.to_be_bytes();
        let mac = keys
            .mac(Purpose::Snapshots, &[Self::KIND.as_bytes(), self.id.as_bytes(), &place, state.as_bytes()]);
        Ok(row![self.id, self.chain.sequence, state, mac])
    }

    pub(in crate::store) fn from_snapshot(
        keys: &KeyRing,
        id: Uuid,
        sequence: i64,
        state: &str,
        mac: &str,
    ) -> Option<Kept<P>> {
        let parts = [Self::KIND.as_bytes(), id.as_bytes(), &sequence.to_be_bytes(), state.as_bytes()];
        keys.verify(Purpose::Snapshots, &parts, mac).then_some(())?;
        let Snapshot::<P> { head, record, ended, format } = serde_json::from_str(state).ok()?;
        let chain = Chain { sequence: sequence.try_into().ok()?, head: hex::FromHex::from_hex(head).ok()? };
        let ended = ended.unwrap_or_else(|| EndedSessions::unknown_through(chain.sequence));
        let is_outdated = format < FORMAT && !record.is_whole_in_format_1();
        Some(Kept { stream: Self { id, chain, record, ended }, is_outdated })
    }
}

impl Store {
    /// An empty stream, if there is none.
    pub async fn load<P: Projection>(&self, id: Uuid) -> Result<Stream<P>> {
        self.resume(id, &self.lookups.streams.ask(row![Stream::<P>::KIND, id]).await?).await
    }

    /// A claim only points the way, so the stream itself is asked whether it has the handle.
    pub async fn find_by_handle(&self, handle: &Handle) -> Result<Option<Stream<CustomerRecord>>> {
        let key = handle.key();
        let found = self.find::<CustomerRecord>(&self.lookups.handles, handle_claim(handle)).await?;
        Ok(found
            .filter(|stream| stream.record.lookups().handles.iter().flatten().any(|own| own.key() == key)))
    }

    /// The first of these whose account has been active, and so could use a code. One query answers, whichever it is.
    pub async fn first_recoverable<'a>(&self, handles: &'a [Handle]) -> Result<Option<&'a Handle>> {
        let claims: Vec<_> = handles.iter().map(|handle| row![handle_claim(handle)]).collect();
        let claims: Vec<_> = claims.iter().map(Vec::as_slice).collect();
        let sql = "SELECT d.stream_id FROM given LEFT JOIN handle_claims f ON f.claim = given.claim
            LEFT JOIN directory d ON d.stream_id = f.stream_id AND d.status <> 'pending' ORDER BY given.n";
        let owners: Vec<(Option<String>,)> =
            self.db.all_given(sql, &[("claim", Type::Bytes)], &claims).await?;
        Ok(handles.iter().zip(owners).find_map(|(handle, (owner,))| owner.map(|_| handle)))
    }

    pub async fn find_by_credential<P: Projection>(&self, id: &str) -> Result<Option<Stream<P>>> {
        let found =
            self.find::<P>(&self.lookups.credentials, credential_claim(Stream::<P>::KIND, id)).await?;
        Ok(found.filter(|stream| stream.record.lookups().credentials.contains(&id)))
    }

    async fn find<P: Projection>(
        &self,
        claims: &LookUp<ClaimRow>,
        claim: Vec<u8>,
    ) -> Result<Option<Stream<P>>> {
        let (id, sequence, state, mac, stale) = claims.ask(row![Stream::<P>::KIND, claim]).await?;
        let Some(id) = id.and_then(|id| id.parse().ok()) else { return Ok(None) };
        self.resume(id, &(sequence, state, mac, stale)).await.map(Some)
    }

    /// The row has no text if it is the one that was parsed.
    pub(in crate::store) async fn resume_parsed<P: Projection>(
        &self,
        id: Uuid,
        snapshot: SnapshotRow,
        parsed: Option<Parsed<P>>,
    ) -> Result<Arc<Stream<P>>> {
        let (sequence, _, mac, is_stale) = &snapshot;
        let is_current = |stream: &Stream<P>| !is_stale && *sequence == Some(stream.chain.sequence as i64);
        if let Some((_, stream)) =
            parsed.filter(|(known, stream)| Some(known) == mac.as_ref() && is_current(stream))
        {
            return Ok(stream);
        }
        let stream = Arc::new(self.resume(id, &snapshot).await?);
        if let Some(mac) = mac.clone().filter(|_| is_current(&stream)) {
            self.parsed.put((mac, stream.clone()));
        }
        Ok(stream)
    }

    async fn resume<P: Projection>(&self, id: Uuid, snapshot: &SnapshotRow) -> Result<Stream<P>> {
        let kept = match snapshot {
            (Some(sequence), Some(state), Some(mac), false) => {
                Stream::from_snapshot(&self.keys, id, *sequence, state, mac)
            }
            _ => None,
        };
        let is_sound = kept.is_some();
        if let Some(Kept { stream, is_outdated: false }) = kept {
            return Ok(stream);
        }
        let mut stream = Stream::empty(id);
        for record in Box::pin(self.history(Stream::<P>::KIND, id)).await? {
            stream.follow(&self.keys, &record)?;
        }
        if stream.exists() && snapshot.0.is_some() && !is_sound {
            tracing::warn!(stream = %id, "a snapshot is stale or altered, so the log was replayed; run `keyledger verify`");
        }
        Ok(stream)
    }
}
