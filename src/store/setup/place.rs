//! Where a ledger should be, and whether the one that is there is the right one.

use super::data_folder::{Postgres, Remembered};
use crate::{
    error::{Error, Result},
    keys::SecretSource,
    store::{
        DataFolder, Location,
        db::Db,
        settings::{INSTANCE, LOG_NAME},
    },
};

pub struct Place {
    pub location: Location,
    pub secret: SecretSource,
    pub folder: DataFolder,
    /// The only ledger that may be opened, by its name.
    pub pin: Option<String>,
}

pub(in crate::store) fn moved(address: Option<&str>) -> Error {
    Error::Failed(format!(
        "this ledger has moved to PostgreSQL{}, so give --database-url. To go back to the SQLite file, and lose \
         all that has happened since, stop every node and run `keyledger copy --undo-move`",
        address.map(|address| format!(" at {address}")).unwrap_or_default()
    ))
}

impl Place {
    /// Whether this leads to PostgreSQL, while the data folder's own ledger is still in SQLite.
    pub fn is_rehearsal(&self) -> Result<bool> {
        Ok(self.location.is_postgres() && self.folder.recall()?.is_some_and(|known| known.postgres.is_none()))
    }

    /// Before the SQLite file is opened, which would create it.
    pub(in crate::store) fn check_file(&self, known: Option<&Remembered>) -> Result<()> {
        match known.and_then(|known| known.postgres.as_ref()) {
            Some(Postgres { address, .. }) if self.folder.has_database() => Err(moved(Some(address))),
            Some(Postgres { address, .. }) => Err(self.folder.refusal(format!(
                "this data folder's ledger is in PostgreSQL at {address}, so give --database-url"
            ))),
            None if self.folder.has_lost_database() || (known.is_some() && !self.folder.has_database()) => {
                let file = self.folder.database();
                Err(self
                    .folder
                    .refusal(format!("{} is missing or empty; put it back from a backup", file.display())))
            }
            None if !self.folder.has_database() => self.check(None, None),
            None => Ok(()),
        }
    }

    /// `found` is what the database holds.
    pub(in crate::store) fn check(
        &self,
        known: Option<&Remembered>,
        found: Option<&Remembered>,
    ) -> Result<()> {
        let holds = found.map_or("no ledger".to_owned(), |found| format!("the ledger {}", found.name));
        let wrong = |wanted: &str| {
            format!("{wanted}, but {} holds {holds}; check --database-url and --data-dir", self.location)
        };
        let is_named = |name: &String| found.is_some_and(|found| found.name == *name);
        if let Some(pin) = self.pin.as_ref().filter(|pin| !is_named(pin)) {
            return Err(Error::Failed(wrong(&format!("--ledger is {pin}"))));
        }
        let cause = match (known, found.and_then(|found| found.postgres.as_ref())) {
            (Some(known), _) if !is_named(&known.name) => {
                wrong(&format!("this data folder belongs to {}", known.name))
            }
            (Some(Remembered { postgres: Some(known), .. }), Some(found))
                if known.instance != found.instance =>
            {
                format!(
                    "this data folder's ledger is at {}, and {} holds another copy of it",
                    known.address, found.address
                )
            }
            (None, _) if found.is_none() && self.location.is_postgres() && self.folder.has_database() => {
                wrong("this data folder has a ledger in SQLite, which `keyledger copy` can move")
            }
            _ => return Ok(()),
        };
        Err(self.folder.refusal(cause))
    }

    /// What the database holds. It changes nothing, so it can be asked of the wrong one.
    pub(in crate::store) async fn identify(&self, db: &Db) -> Result<Option<Remembered>> {
        let name = if db.schema_version().await? == 0 { None } else { db.setting(LOG_NAME).await? };
        let Some(name) = name else { return Ok(None) };
        let instance = db.setting(INSTANCE).await?.unwrap_or_else(|| "original".into());
        let postgres =
            self.location.is_postgres().then(|| Postgres { address: self.location.to_string(), instance });
        Ok(Some(Remembered { name, postgres }))
    }
}
