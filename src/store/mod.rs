//! Where streams are kept. All SQL lives here, and nothing that is read is believed before its MAC is checked.

mod batches;
mod commit;
mod db;
mod ended;
mod finder;
mod folder;
mod health;
mod history;
mod lease;
mod log;
mod moving;
mod place;
mod projected;
mod queries;
mod record;
mod rotation;
mod scan;
mod sequencer;
mod sessions;
mod settings;
mod setup;
mod stream;
mod tables;
mod tail;
mod transfer;
mod writer;

use jiff::Timestamp;

use self::{commit::StreamLocks, db::Db, finder::Finder, writer::Writer};
pub use self::{
    commit::{Change, Committed, Nonce},
    db::Location,
    folder::DataFolder,
    lease::Lease,
    log::{Cursor, Feed},
    place::Place,
    queries::{Listed, Read, TimelineEntry},
    record::{Chain, Flaw, Parts, StoredEvent, canonical},
    scan::{Observer, Pages, Report, Scanned, VANISHED, View},
    sessions::{Grant, StoredSession},
    setup::{ANNOUNCEMENTS, Mode},
    stream::Stream,
};
use crate::{clock::Clock, keys::KeyRing};

pub struct Store {
    pub keys: KeyRing,
    /// The origin line of this log's checkpoints.
    pub log_name: String,
    db: Db,
    finder: Finder,
    writer: Writer,
    locks: StreamLocks,
    clock: Clock,
}

impl Store {
    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    pub async fn close(&self) {
        self.db.close().await;
    }
}
