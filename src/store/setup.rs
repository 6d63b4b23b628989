//! Opening a database, and what it remembers so that a wrong setting can't lock every customer out.

use std::{
    fs,
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::{Path, PathBuf},
    time::Duration,
};

use super::{
    Finder, Location, Store, StreamLocks, Writer,
    db::{Db, Write, row},
    tables,
};
use crate::{
    clock::Clock,
    error::{Doing, Error, Result},
    files,
    keys::{KeyRing, Secret, WrappedKey},
};

pub(super) const FINGERPRINT: &str = "secret_fingerprint";
/// Stands in for the fingerprint while `copy` is at work.
pub(super) const UNFINISHED_COPY: &str = "unfinished copy";
const LOG_NAME: &str = "log_name";
const QUICK: Duration = Duration::from_secs(4);
pub(super) const PATIENT: Duration = Duration::from_secs(3600);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Creates what is missing, and gives up quickly on a slow database.
    Serve,
    /// A command that may be the first ever run.
    Create,
    /// A command that means nothing without a ledger, so a mistyped folder must not become one.
    Existing,
}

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
}

impl Store {
    pub async fn open(location: &Location, secret: &SecretSource, mode: Mode, clock: Clock) -> Result<Self> {
        let none = || {
            Error::Failed(
                "there is no ledger here; check --data-dir and --database-url, or run `serve` first".into(),
            )
        };
        match location {
            Location::Sqlite(path) if path.exists() => {}
            Location::Sqlite(_) if mode == Mode::Existing => return Err(none()),
            Location::Sqlite(path) => create_private_file(path)?,
            Location::Postgres(_) => {}
        }
        let db = Db::connect(location, if mode == Mode::Serve { QUICK } else { PATIENT }).await?;
        if mode == Mode::Existing && db.schema_version().await? == 0 {
            return Err(none());
        }
        db.migrate().await?;

        let secret = checked_secret(&db, secret).await?;
        let keys = loop {
            let stored: Vec<WrappedKey> =
                db.all("SELECT purpose, generation, wrapped FROM keys", &[]).await?;
            let mut write = Write::default();
            for (purpose, generation, wrapped) in KeyRing::lacking(&secret, &stored)? {
                write.add(tables::ADD_KEY, row![purpose, generation, wrapped]);
            }
            if stored.is_empty() {
                write.add(tables::RAISE_FENCE, row![1_u64]);
            }
            if write.is_empty() {
                break KeyRing::open(&secret, &stored)?;
            }
            unless_beaten(db.commit(&[&write]).await)?;
        };
        let log_name = format!("keyledger/{}", hex::encode(rand::random::<[u8; 8]>()));
        let log_name = first_value(&db, LOG_NAME, &log_name).await?;
        let (finder, writer) = (Finder::start(&db), Writer::start(db.clone()));
        Ok(Self { keys, log_name, finder, writer, locks: StreamLocks::new(), db, clock })
    }

    /// Passkeys are bound to the RP ID for good, so the first one served is the only one.
    pub async fn bind_rp_id(&self, rp_id: &str) -> Result<()> {
        match first_value(&self.db, "rp_id", rp_id).await? {
            bound if bound == rp_id => Ok(()),
            bound => Err(Error::Failed(format!(
                "this database's passkeys belong to the RP ID {bound}, and none would work with {rp_id}; \
                 set --origin or --rp-id to match, or use another database"
            ))),
        }
    }

    pub async fn has_secret(&self, secret: &Secret) -> Result<bool> {
        Ok(setting(&self.db, FINGERPRINT).await? == Some(secret.fingerprint()?))
    }

    pub async fn setting(&self, name: &str) -> Result<Option<String>> {
        setting(&self.db, name).await
    }

    pub async fn put_setting(&self, name: &str, value: &str) -> Result<()> {
        let mut write = Write::default();
        write.add(tables::PUT_SETTING, row![name, value]);
        self.db.commit(&[&write]).await
    }
}

async fn checked_secret(db: &Db, source: &SecretSource) -> Result<Secret> {
    let secret = match (source, setting(db, FINGERPRINT).await?) {
        (_, Some(known)) if known == UNFINISHED_COPY => {
            return Err(Error::Failed(
                "this database is a copy that has not finished; if it stopped, copy into a new one".into(),
            ));
        }
        (SecretSource::Given(secret), _) => secret.clone(),
        (SecretSource::Kept(path), None) => {
            create_private_folder(path).and_then(|()| Secret::read_or_create(path))?
        }
        (SecretSource::Kept(path), Some(_)) if !path.exists() => {
            return Err(Error::Failed(format!(
                "this database was set up with a secret, and {} does not exist; put it back, or give \
                 KEYLEDGER_SECRET or --secret-file",
                path.display()
            )));
        }
        (SecretSource::Kept(path), Some(known)) => {
            finish_rotation(path, &known)?;
            Secret::read(path)?
        }
    };
    let given = secret.fingerprint()?;
    match first_value(db, FINGERPRINT, &given).await? {
        known if known == given => Ok(secret),
        known => Err(Error::Failed(format!(
            "this database was set up with another secret (fingerprint {known}, not {given}), and no passkey \
             or code would work with this one; check KEYLEDGER_SECRET and --secret-file"
        ))),
    }
}

/// Moves the successor into place once the database has taken it. Whoever opens the ledger next does
/// this, so a rotation that is cut short loses nothing.
fn finish_rotation(kept: &Path, fingerprint: &str) -> Result<()> {
    let successor = SecretSource::successor(kept);
    if !Secret::read(&successor)
        .and_then(|secret| secret.fingerprint())
        .is_ok_and(|found| found == fingerprint)
    {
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

async fn setting(db: &Db, name: &str) -> Result<Option<String>> {
    Ok(db.one("SELECT value FROM settings WHERE name = $1", &row![name]).await?.map(|(value,)| value))
}

/// Stores `value` unless there is one already, and gives whichever came first.
async fn first_value(db: &Db, name: &str, value: &str) -> Result<String> {
    loop {
        if let Some(first) = setting(db, name).await? {
            return Ok(first);
        }
        let mut write = Write::default();
        write.add(tables::ADD_SETTING, row![name, value]);
        unless_beaten(db.commit(&[&write]).await)?;
    }
}

/// Nodes that start together race to set things up, and any winner will do.
fn unless_beaten(outcome: Result<()>) -> Result<()> {
    if let Err(Error::Conflict(_)) = outcome { Ok(()) } else { outcome }
}

fn create_private_folder(file: &Path) -> Result<()> {
    let folder = file.parent().unwrap_or(file);
    fs::DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(folder)
        .doing(format!("create {}", folder.display()))
}

/// SQLite would make it readable by all, and gives its WAL the same mode.
fn create_private_file(path: &Path) -> Result<()> {
    create_private_folder(path)?;
    let file = fs::OpenOptions::new().append(true).create(true).mode(0o600).open(path);
    file.map(drop).doing(format!("create {}", path.display()))
}
