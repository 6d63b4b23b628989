//! What the command line may do. None of it lets anyone into an account.
//!
//! | File | Holds |
//! |---|---|
//! | `customers` | Finding, replaying, closing and erasing an account |
//! | `staff` | API tokens and the console's staff |
//! | `clients` | OpenID Connect clients |
//! | `log` | Checkpoints, exports, activity and verifying the database |
//! | `upkeep` | Rebuilding, backups and copies |
//! | `rotation` | Replacing the secret |
//! | `record` | Putting each act on the record |

mod clients;
mod customers;
mod log;
mod record;
mod rotation;
mod staff;
mod upkeep;

use keyledger_aggregates::Name;
use keyledger_proofs::progress::Progress;

pub use self::{
    customers::command,
    log::ExportFormat,
    staff::{Group, members},
};
use crate::{
    clock::Clock,
    error::Result,
    settings::Storage,
    store::{Mode, Place, Store},
};

/// An open ledger, in an operator's hands.
pub struct Operator {
    store: Store,
    place: Place,
    /// As they give it. Nothing proves it.
    name: Name,
}

impl Operator {
    pub async fn open(storage: &Storage) -> Result<Self> {
        Self::at(storage, storage.place()?, Mode::Existing).await
    }

    /// For a command that may be the first ever run.
    pub async fn open_or_create(storage: &Storage) -> Result<Self> {
        Self::at(storage, storage.place()?, Mode::Create).await
    }

    /// Gives false if it made only the schema, since the ledger that belongs here is elsewhere.
    pub async fn migrate(storage: &Storage, progress: &mut Progress) -> Result<bool> {
        Store::migrate(&storage.place()?, progress).await
    }

    async fn at(storage: &Storage, place: Place, mode: Mode) -> Result<Self> {
        Ok(Self {
            name: storage.operator()?,
            store: Store::open(&place, mode, Clock::system()).await?,
            place,
        })
    }

    /// Lets SQLite fold its WAL back into the file.
    pub async fn close(self) {
        self.store.close().await;
    }
}
