//! The rows that projections give. A commit, an erasure and a rebuild all make them here.

use jiff::Timestamp;
use keyledger_aggregates::Handle;
use keyledger_projections::{HistoryRow, Listing, Milestone, Projection, search_key};
use keyledger_proofs::event::StoredEvent;
use sha2::{Digest, Sha256};

use super::{
    Stream,
    db::{Op, Value, Verb, Write, row},
    tables,
};

const SHARDS: u128 = 16;
pub(super) const DAY_MILLIS: i64 = 86_400_000;

pub(super) type Row = (Op, Vec<Value>);

pub(super) fn handle_claim(handle: &Handle) -> Vec<u8> {
    Sha256::digest(handle.key()).to_vec()
}

pub(super) fn credential_claim(kind: &str, credential_id: &str) -> Vec<u8> {
    Sha256::digest(format!("{kind}:{credential_id}")).to_vec()
}

pub(super) fn entry_row(event: &StoredEvent, at: Timestamp, entry: HistoryRow) -> Row {
    let (stream, sequence) = (event.stream.as_str(), event.sequence);
    match entry {
        HistoryRow::Timeline { summary, routine } => {
            (tables::PUT_TIMELINE, row![stream, sequence, event.event_type.as_str(), at, summary, routine])
        }
        HistoryRow::Read { customer, what } => {
            (tables::PUT_READ, row![stream, sequence, id_or_empty(customer), at, what.as_str()])
        }
        HistoryRow::Act { act, subject } => {
            (tables::PUT_READ, row![stream, sequence, id_or_empty(subject), at, act.command()])
        }
    }
}

fn id_or_empty(id: Option<impl ToString>) -> String {
    id.map(|id| id.to_string()).unwrap_or_default()
}

impl<P: Projection> Stream<P> {
    pub(super) fn lookup_rows(&self, with_terms: bool) -> Vec<Row> {
        let lookups = self.record.lookups();
        let terms = lookups.listing.as_ref().filter(|_| with_terms).map(Listing::terms).unwrap_or_default();
        let terms = terms.iter().map(|term| (tables::PUT_TERM, row![term.as_str(), self.id]));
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
        handles.chain(credentials).chain(listing).chain(terms).collect()
    }

    /// Takes the new claims and terms, and frees the old. Most commands change none.
    pub(super) fn write_lookups(&self, before: &Self, with_terms: bool, write: &mut Write) {
        let (then, now) = (before.record.lookups(), self.record.lookups());
        if then == now {
            return;
        }
        for (term, change) in
            Listing::recount(then.listing.as_ref(), now.listing.as_ref()).filter(|_| with_terms)
        {
            self.count(term.as_str(), 0, change, write);
        }
        let mut old = before.lookup_rows(with_terms);
        // Each old row stands for one new one, so a second claim to the same thing conflicts with the first.
        for row in self.lookup_rows(with_terms) {
            match old.iter().position(|kept| *kept == row) {
                Some(kept) => drop(old.swap_remove(kept)),
                None => write.add(row.0, row.1),
            }
        }
        for (op, row) in old.into_iter().filter(|(op, _)| *op != tables::PUT_LISTING) {
            write.add(Op { verb: Verb::Delete, ..op }, row);
        }
    }

    pub(super) fn count_milestone(
        &self,
        milestone: Milestone,
        at: Timestamp,
        change: i64,
        write: &mut Write,
    ) {
        self.count(milestone.event_type(), at.as_millisecond() / DAY_MILLIS, change, write);
    }

    fn count(&self, name: &str, day: i64, change: i64, write: &mut Write) {
        write.add(tables::ADD_TO_COUNT, row![name, day, (self.id.as_u128() % SHARDS) as i64, change]);
    }
}
