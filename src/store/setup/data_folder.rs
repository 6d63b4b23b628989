//! The data folder remembers its ledger, so that a lost file or a wrong URL stops the start. Otherwise
//! customers would meet an empty ledger, or an old one in which spent codes work again.

use std::{
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use keyledger_proofs::text_file::read_small_file;

use crate::{
    error::{Doing, Error, Result},
    files,
};

#[derive(Clone)]
pub struct DataFolder(pub PathBuf);

/// The file `ledger`, with a line for each of these.
#[derive(Clone, PartialEq)]
pub(in crate::store) struct Remembered {
    pub name: String,
    /// `None` while the ledger is in SQLite.
    pub postgres: Option<Postgres>,
}

#[derive(Clone, PartialEq)]
pub(in crate::store) struct Postgres {
    /// For messages alone: a failover or a pooler may change it.
    pub address: String,
    pub instance: String,
}

impl DataFolder {
    pub fn database(&self) -> PathBuf {
        self.0.join("keyledger.db")
    }

    pub fn secret(&self) -> PathBuf {
        self.0.join("secret")
    }

    fn marker(&self) -> PathBuf {
        self.0.join("ledger")
    }

    pub fn own_files(&self) -> [PathBuf; 5] {
        let beside = |suffix| self.database().with_extension(suffix);
        [self.database(), beside("db-wal"), beside("db-shm"), self.secret(), self.marker()]
    }

    pub(in crate::store) fn has_database(&self) -> bool {
        has_bytes(&self.database())
    }

    /// Format 1 kept no `ledger` file. A secret alone may have been put there ahead of a first start.
    pub(in crate::store) fn has_lost_database(&self) -> bool {
        let [database, wal, ..] = self.own_files();
        self.secret().exists() && (database.exists() || has_bytes(&wal)) && !has_bytes(&database)
    }

    pub(in crate::store) fn recall(&self) -> Result<Option<Remembered>> {
        let what = format!("read {}", self.marker().display());
        let lines = match read_small_file(&self.marker()) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return Ok(None);
            }
            outcome => outcome.doing(&what)?,
        };
        let postgres = match &lines[..] {
            [name] if name.starts_with("keyledger/") => None,
            [_, address, instance] => Some(Postgres { address: address.clone(), instance: instance.clone() }),
            _ => {
                return Err("it is damaged; check --database-url, then delete it, and it is written again")
                    .doing(what);
            }
        };
        Ok(Some(Remembered { name: lines[0].clone(), postgres }))
    }

    /// A node that is given its secret needs no folder, and is not made one.
    pub(in crate::store) fn remember(&self, ledger: &Remembered) -> Result<()> {
        if !self.0.is_dir() || self.recall()?.as_ref() == Some(ledger) {
            return Ok(());
        }
        let write = || {
            let mut draft = files::draft(&self.marker())?;
            writeln!(draft, "{}", ledger.name)?;
            if let Some(Postgres { address, instance }) = &ledger.postgres {
                writeln!(draft, "{address}\n{instance}")?;
            }
            files::own_like(draft.as_file(), &self.0);
            files::publish(draft, &self.marker())
        };
        write().doing(format!("write {}", self.marker().display()))
    }

    pub(in crate::store) fn refusal(&self, cause: String) -> Error {
        Error::Failed(format!(
            "{cause}. To start afresh on purpose, give another --data-dir, or move {} away",
            self.0.display()
        ))
    }
}

fn has_bytes(path: &Path) -> bool {
    path.metadata().is_ok_and(|about| about.len() > 0)
}
