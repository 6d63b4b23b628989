//! The rows that projections give. A commit, an erasure and a rebuild all make them here.

use jiff::Timestamp;
use keyledger_aggregates::Handle;
use keyledger_projections::{HistoryRow, Projection};
use keyledger_proofs::event::StoredEvent;
use sha2::{Digest, Sha256};

use super::{
    Stream,
    db::{Op, Value, Verb, Write, row},
    tables,
};

/// Enough to search by, and within what an index entry holds: normalising can lengthen a handle 18-fold.
const SEARCH_KEY_CHARS: usize = 256;

pub(super) type Row = (Op, Vec<Value>);

pub(super) fn handle_claim(handle: &Handle) -> Vec<u8> {
    Sha256::digest(handle.key()).to_vec()
}

pub(super) fn credential_claim(kind: &str, credential_id: &str) -> Vec<u8> {
    Sha256::digest(format!("{kind}:{credential_id}")).to_vec()
}

pub(super) fn search_key(handle: &Handle) -> String {
    handle.key().chars().take(SEARCH_KEY_CHARS).collect()
}

pub(super) fn entry_row(event: &StoredEvent, at: Timestamp, entry: HistoryRow) -> Row {
    let (stream, sequence) = (event.stream.as_str(), event.sequence);
    match entry {
        HistoryRow::Timeline { summary, routine } => {
            (tables::PUT_TIMELINE, row![stream, sequence, event.event_type.as_str(), at, summary, routine])
        }
        HistoryRow::Read { customer, what } => {
            (tables::PUT_READ, row![stream, sequence, customer.0, at, what.as_str()])
        }
    }
}

impl<P: Projection> Stream<P> {
    pub(super) fn lookup_rows(&self) -> Vec<Row> {
        let lookups = self.record.lookups();
        let handles = lookups
            .handles
            .into_iter()
            .flatten()
            .map(|handle| (tables::CLAIM_HANDLE, row![handle_claim(handle), self.id]));
        let credentials = lookups
            .credentials
            .iter()
            .map(|id| (tables::CLAIM_CREDENTIAL, row![credential_claim(Self::KIND, id), self.id]));
        let listing = lookups.listing.map(|listing| {
            let (key, shown) =
                listing.handle.map(|handle| (search_key(handle), handle.as_str())).unwrap_or_default();
            (
                tables::PUT_LISTING,
                row![self.id, key, shown, listing.status.as_str(), listing.signup_expires_at],
            )
        });
        handles.chain(credentials).chain(listing).collect()
    }

    /// Takes the new claims and frees the old. Most commands change none.
    pub(super) fn write_lookups(&self, before: &Self, write: &mut Write) {
        if self.record.lookups() == before.record.lookups() {
            return;
        }
        let mut old = before.lookup_rows();
        // Each old row stands for one new one, so a second claim to the same thing conflicts with the first.
        for row in self.lookup_rows() {
            match old.iter().position(|kept| *kept == row) {
                Some(kept) => drop(old.swap_remove(kept)),
                None => write.add(row.0, row.1),
            }
        }
        for (op, row) in old.into_iter().filter(|(op, _)| op.verb == Verb::Insert) {
            write.add(Op { verb: Verb::Delete, ..op }, row);
        }
    }
}
