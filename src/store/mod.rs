//! Where streams are kept. All SQL lives here, and nothing that is read is believed before its MAC is checked.
//! It may use `keys`, and holds no policy. Logic is written once for SQLite and PostgreSQL.
//!
//! | File | Holds |
//! |---|---|
//! | `db/` | The two back ends behind one interface, and migrations |
//! | `tables`, `settings` | How a commit may touch each table, and what a ledger remembers about itself |
//! | `write/` | From a command to one durable commit |
//! | `read/` | Streams, and rows of the projections |
//! | `sessions`, `projections` | Session rows; the rows of the timeline, the claims, the directory and the counts |
//! | `contexts` | Compressing the largest part of the details |
//! | `apps` | Which sessions signed in to which OpenID Connect clients, and the logouts that those are owed |
//! | `log/` | The Merkle tree, the sequencer and the feed |
//! | `walk/` | Going through the whole log, for `verify`, `rebuild` and `export` |
//! | `setup/`, `upkeep/` | Opening a ledger; rotating, copying and moving one |
//! | `watcher_file` | The watcher's own small database |
//! | `batching` | Sharing one trip to the database among the requests that arrive together |

mod apps;
mod batching;
mod contexts;
mod db;
mod log;
mod projections;
mod read;
mod sessions;
mod settings;
mod setup;
mod tables;
mod upkeep;
mod walk;
mod watcher_file;
mod write;

use jiff::Timestamp;

pub use self::{
    apps::Logout,
    contexts::unpack as unpack_context,
    db::Location,
    log::{feed::Cursor, webhook_lease::Lease},
    read::{
        activity::{ActivityFilter, Spot},
        directory::Tags,
        stream::Stream,
        timeline::TimelineFilter,
    },
    sessions::{Grant, StoredSession},
    setup::{data_folder::DataFolder, open::Mode, place::Place},
    walk::{VANISHED, View, Walk, Walked},
    watcher_file::WatcherFile,
    write::{
        commit::{Change, Committed},
        evidence::SessionSecret,
    },
};
use self::{
    contexts::Contexts,
    db::Db,
    read::{lookups::LookUps, parsed::ParsedSnapshots},
    write::{command::StreamLocks, group_commit::GroupCommit},
};
use crate::{clock::Clock, keys::KeyRing};

pub struct Store {
    pub keys: KeyRing,
    /// The origin line of this log's checkpoints.
    pub log_name: String,
    /// The row of `key_fence` that this process's commits depend on.
    fence: u64,
    /// False in a ledger from before `terms` and `counts`, until it is migrated.
    has_terms: bool,
    contexts: Contexts,
    db: Db,
    lookups: LookUps,
    parsed: ParsedSnapshots,
    commits: GroupCommit,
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
