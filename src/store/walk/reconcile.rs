//! Replays a stream, and compares what it gives with the projections that are stored.

use keyledger_projections::Projection;
use keyledger_proofs::{error::Damage, event::StoredEvent, parts::DetailsCheck};

use super::{End, Walked};
use crate::{
    keys::KeyRing,
    store::{
        Stream, projections,
        read::stream::{Followed, Kept},
    },
};

pub(super) struct Reconciler<P> {
    pub stream: Stream<P>,
    /// Whether any details were there to read.
    pub saw_details: bool,
    details: DetailsCheck,
    with_terms: bool,
}

impl<P: Projection> Reconciler<P> {
    pub fn begin(first: &StoredEvent, with_terms: bool) -> Self {
        Self {
            stream: Stream::empty(first.stream.parse().unwrap_or_default()),
            saw_details: false,
            details: DetailsCheck::default(),
            with_terms,
        }
    }

    /// Gives the event, and the row that it should have in a history if that is not what is stored.
    pub fn follow(
        &mut self,
        keys: &KeyRing,
        row: &Walked,
    ) -> Result<(Followed<P>, Option<projections::Row>), Damage> {
        let (event, mut followed) = (&row.record.event, self.stream.follow(keys, &row.record)?);
        self.details.see(event, followed.flaw)?;
        self.saw_details |= !row.record.details.is_empty();
        let at = P::effects(&followed.event, event.sequence).at;
        // Format 1 kept routine rows too.
        let expected = followed
            .entry
            .take()
            .filter(|entry| entry.is_kept() || row.entry.is_some())
            .map(|entry| projections::entry_row(event, at, entry));
        Ok((followed, expected.filter(|(_, values)| row.entry.as_deref() != values.get(2..))))
    }

    /// Gives the first table whose rows for this stream are not as the log has them.
    pub fn finish(
        &self,
        keys: &KeyRing,
        last: &StoredEvent,
        end: &End,
    ) -> Result<Option<&'static str>, Damage> {
        end.check_whole(last)?;
        self.details.finish()?;
        let snapshot = end.snapshot.as_ref();
        match snapshot.and_then(|(sequence, state, mac)| {
            Stream::<P>::from_snapshot(keys, self.stream.id, *sequence, state, mac)
        }) {
            // Going back to the log would revive whatever the lost events had spent or revoked.
            Some(Kept { stream: ahead, .. }) if ahead.chain.sequence > last.sequence => {
                let cause = "the event is gone: the stream was cut short, and its snapshot goes further";
                return Err(Damage::at(&last.kind, &last.stream, last.sequence + 1, cause));
            }
            Some(Kept { stream: kept, is_outdated })
                if kept.chain == self.stream.chain && (is_outdated || kept.record == self.stream.record) => {}
            None if end.snapshot.is_none() && self.is_erased() => {}
            _ => return Ok(Some("snapshots")),
        }
        let expected = self.stream.lookup_rows(self.with_terms);
        let missing = expected.iter().find(|row| !end.lookups.contains(row));
        Ok(missing.or_else(|| end.lookups.iter().find(|row| !expected.contains(row))).map(|(op, _)| op.table))
    }

    pub fn is_erased(&self) -> bool {
        self.details.is_erased()
    }
}
