//! Where the server secret comes from, and the data folder's files that hold it.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::Secret;
use crate::{
    error::{Doing, Error, Result},
    files,
};

pub enum SecretSource {
    Given(Secret),
    /// In the data folder. It is generated for a new database only.
    Kept(PathBuf),
}

impl SecretSource {
    /// Where a rotation puts the data folder's next secret, until the database has taken it.
    pub fn successor(kept: &Path) -> PathBuf {
        kept.with_extension("new")
    }

    /// Whether a rotation has put this secret aside in the data folder.
    pub fn has_retired(kept: &Path, secret: &Secret) -> Result<bool> {
        let (wanted, prefix) = (secret.fingerprint()?, kept.with_extension("before-"));
        let paths =
            fs::read_dir(files::folder(kept)).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut retired = paths.filter(|path| path.to_string_lossy().starts_with(&*prefix.to_string_lossy()));
        Ok(retired.any(|path| holds(&path, &wanted)))
    }

    pub fn for_new_ledger(&self) -> Result<Secret> {
        match self {
            Self::Given(secret) => Ok(secret.clone()),
            Self::Kept(path) => {
                files::create_folder_for(path).doing(format!("create {}", files::folder(path).display()))?;
                Secret::read_or_create(path, files::folder(path))
            }
        }
    }

    /// For a ledger that is there. `fingerprint` is the one that it remembers.
    pub fn for_ledger(&self, fingerprint: Option<&str>) -> Result<Secret> {
        let secret = match self {
            Self::Given(secret) => secret.clone(),
            Self::Kept(path) if path.try_exists().is_ok_and(|exists| !exists) => {
                return Err(Error::Failed(format!(
                    "this database was set up with a secret, and {} does not exist; put it back, or give \
                     KEYLEDGER_SECRET or --secret-file",
                    path.display()
                )));
            }
            Self::Kept(path) => {
                fingerprint.map_or(Ok(()), |known| finish_rotation(path, known))?;
                Secret::read(path)?
            }
        };
        match (fingerprint, secret.fingerprint()?) {
            (Some(known), given) if known != given => Err(Error::Failed(format!(
                "this database was set up with another secret (fingerprint {known}, not {given}), and no passkey \
                 or code would work with this one; check KEYLEDGER_SECRET and --secret-file. A database from before \
                 a rotation needs the earlier secret, which the data folder keeps as secret.before-…"
            ))),
            _ => Ok(secret),
        }
    }
}

fn holds(path: &Path, fingerprint: &str) -> bool {
    Secret::read(path).and_then(|secret| secret.fingerprint()).is_ok_and(|found| found == fingerprint)
}

/// Moves the successor into place once the database has taken it. Whoever opens the ledger next does
/// this, so a rotation that is cut short loses nothing.
fn finish_rotation(kept: &Path, fingerprint: &str) -> Result<()> {
    let successor = SecretSource::successor(kept);
    if !holds(&successor, fingerprint) {
        return Ok(());
    }
    let retired = kept.with_extension(format!("before-{fingerprint}"));
    match fs::hard_link(kept, &retired) {
        Err(_) if retired.exists() => Ok(()),
        outcome => outcome,
    }
    .and_then(|()| {
        fs::rename(&successor, kept).or_else(|error| if successor.exists() { Err(error) } else { Ok(()) })
    })
    .and_then(|()| files::sync_folder(kept))
    .doing(format!("put the new secret at {}", kept.display()))
}
