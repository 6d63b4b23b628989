//! Opening a ledger, and making a new one.

use std::time::Duration;

use keyledger_proofs::progress::Observer;

use super::place::moved;
use crate::{
    ANNOUNCEMENTS,
    clock::Clock,
    error::{Doing, Error, Result},
    files,
    keys::{KeyRing, SecretSource, WrappedKey},
    store::{
        GroupCommit, Location, LookUps, ParsedSnapshots, Place, Store, StreamLocks,
        contexts::Contexts,
        db::{Db, Write, row},
        settings::{COUNTED, FINGERPRINT, INSTANCE, LOG_NAME, MOVED_TO, UNFINISHED_COPY},
        tables,
    },
};

const QUICK: Duration = Duration::from_secs(4);
pub(in crate::store) const PATIENT: Duration = Duration::from_secs(3600);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Creates what is missing, and gives up quickly on a slow database.
    Serve,
    /// A command that may be the first ever run.
    Create,
    /// The same, and upgrades a ledger that is there.
    Migrate,
    /// A command that means nothing without a ledger, so a mistyped folder must not become one.
    Existing,
}

impl Store {
    pub async fn open(place: &Place, mode: Mode, clock: Clock) -> Result<Self> {
        let none = || {
            Error::Failed(
                "there is no ledger here; check --data-dir and --database-url, or run `serve` first".into(),
            )
        };
        let known = place.folder.recall()?;
        if let Location::Sqlite(path) = &place.location {
            place.check_file(known.as_ref())?;
            match path.exists() {
                true => {}
                false if mode == Mode::Existing => return Err(none()),
                // SQLite would make it readable by all, and gives its WAL the same mode.
                false => files::create(path).doing(format!("create {}", path.display()))?,
            }
        }
        let db = Db::connect(&place.location, if mode == Mode::Serve { QUICK } else { PATIENT }).await?;
        let (is_blank, found) = (db.schema_version().await? == 0, place.identify(&db).await?);
        if !is_blank && found.is_none() {
            require_unused(&db).await?;
        }
        place.check(known.as_ref(), found.as_ref())?;
        if mode == Mode::Existing && found.is_none() {
            return Err(none());
        }
        // An upgrade stops the older release's nodes, so a passing command must not make one.
        if found.is_none() || matches!(mode, Mode::Serve | Mode::Migrate) {
            db.migrate().await?;
        }
        if found.is_none() {
            create(&db, place).await?;
        }

        let store = Self::over(db, &place.secret, clock).await?;
        if store.is_moved().await? {
            return Err(moved(store.signed_setting(MOVED_TO).await?.as_deref()));
        }
        // A PostgreSQL database beside a SQLite file may be a rehearsal, until it is served.
        if !place.location.is_postgres()
            || (matches!(mode, Mode::Create | Mode::Migrate) && !place.folder.has_database())
        {
            store.settle(place).await?;
        }
        Ok(store)
    }

    /// Gives false if it made only the schema, since the ledger that belongs here is elsewhere.
    pub async fn migrate(place: &Place, observer: &mut impl Observer) -> Result<bool> {
        if place.location.is_postgres() && place.check(place.folder.recall()?.as_ref(), None).is_err() {
            let db = Db::connect(&place.location, PATIENT).await?;
            if place.identify(&db).await?.is_none() {
                return db.migrate().await.map(|()| false);
            }
        }
        let store = Self::open(place, Mode::Migrate, Clock::system()).await?;
        let counted = store.finish_upgrade(observer).await;
        store.close().await;
        counted.map(|()| true)
    }

    /// Whichever ledger the database holds.
    pub(in crate::store) async fn over(db: Db, secret: &SecretSource, clock: Clock) -> Result<Self> {
        let secret = secret.for_ledger(db.setting(FINGERPRINT).await?.as_deref())?;
        let keys = KeyRing::open(&secret, &stored_keys(&db).await?)?;
        let log_name = db.setting(LOG_NAME).await?.ok_or("it holds no ledger").doing("open the database")?;
        let (lookups, commits) = (LookUps::start(&db), GroupCommit::start(db.clone()));
        let schema = db.schema_version().await?;
        Ok(Self {
            fence: tables::fence(&keys, schema),
            has_terms: schema >= tables::TERMS_SINCE,
            contexts: Contexts::new(&db, schema),
            keys,
            log_name,
            lookups,
            parsed: ParsedSnapshots::new(),
            commits,
            locks: StreamLocks::new(),
            db,
            clock,
        })
    }

    /// Ties the data folder to this ledger. A server does so once nothing else can stop its start.
    pub async fn settle(&self, place: &Place) -> Result<()> {
        let Some(ledger) = &place.identify(&self.db).await? else { return Ok(()) };
        if let Some(copy) = &ledger.postgres
            && place.folder.recall()?.is_none_or(|known| known.postgres.is_none())
        {
            self.retire_original(&place.folder, copy).await?;
        }
        if let Err(error) = place.folder.remember(ledger) {
            tracing::warn!("{error}; set --ledger {} so that no other is ever served here", ledger.name);
        }
        Ok(())
    }
}

async fn stored_keys(db: &Db) -> Result<Vec<WrappedKey>> {
    db.all("SELECT purpose, generation, wrapped FROM keys", &[]).await
}

/// A database that has the schema but no ledger's name.
async fn require_unused(db: &Db) -> Result<()> {
    let cause = if db.setting(FINGERPRINT).await?.as_deref() == Some(UNFINISHED_COPY) {
        "this database is a copy that has not finished; if it stopped, copy into a new one"
    } else if db.has_events().await? && db.setting(LOG_NAME).await?.is_none() {
        "this database has events, but `log_name` is gone from the table `settings`; restore that table from a backup"
    } else {
        return Ok(());
    };
    Err(Error::Failed(cause.into()))
}

/// In one commit. Nodes that start together race for it, and any winner will do. Format 1 took several,
/// so some of the rows may be there.
async fn create(db: &Db, place: &Place) -> Result<()> {
    let (mut write, name) =
        (Write::default(), format!("keyledger/{}", hex::encode(rand::random::<[u8; 8]>())));
    let fingerprint = db.setting(FINGERPRINT).await?;
    let secret = match &fingerprint {
        Some(known) => place.secret.for_ledger(Some(known))?,
        None => place.secret.for_new_ledger()?,
    };
    if secret.is_guessable() {
        tracing::info!(target: ANNOUNCEMENTS, "The server secret could be guessed. Outside a test, replace it with `keyledger rotate-secret`");
    }
    if fingerprint.is_none() {
        write.add(tables::ADD_SETTING, row![FINGERPRINT, secret.fingerprint()?]);
    }
    if stored_keys(db).await?.is_empty() {
        let wrapped = KeyRing::generate(&secret)?;
        write.add(
            tables::RAISE_FENCE,
            row![tables::fence(&KeyRing::open(&secret, &wrapped)?, db.schema_version().await?)],
        );
        for (purpose, generation, wrapped) in wrapped {
            write.add(tables::ADD_KEY, row![purpose, generation, wrapped]);
        }
    }
    write.add(tables::ADD_SETTING, row![LOG_NAME, name.as_str()]);
    write.add(tables::ADD_SETTING, row![INSTANCE, "original"]);
    write.add(tables::ADD_SETTING, row![COUNTED, ""]);
    match db.commit(&[&write]).await {
        Ok(()) => {
            tracing::info!(target: ANNOUNCEMENTS, "Created a new, empty ledger, {name}, in {}", place.location)
        }
        Err(Error::Conflict(_)) => {}
        Err(error) => return Err(error),
    }
    Ok(())
}
