//! Where streams are kept. All SQL lives here, and nothing that is read is believed before its MAC is checked.

mod batching;
mod db;
mod log;
mod read;
mod record;
mod settings;
mod setup;
mod tables;
mod upkeep;
mod walk;
mod write;

use jiff::Timestamp;

use self::{
    db::Db,
    read::lookups::Finder,
    write::{commit::StreamLocks, group_commit::Writer},
};
pub use self::{
    db::Location,
    log::{
        tree::{Cursor, Feed},
        webhook_lease::Lease,
    },
    read::{
        listings::{Listed, Read, TimelineEntry},
        sessions::{Grant, StoredSession},
        stream::Stream,
    },
    record::{Chain, Flaw, Parts, StoredEvent, canonical},
    setup::{
        data_folder::DataFolder,
        open::{ANNOUNCEMENTS, Mode},
        place::Place,
    },
    walk::{Observer, Pages, Report, Scanned, VANISHED, View},
    write::commit::{Change, Committed, Nonce},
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
