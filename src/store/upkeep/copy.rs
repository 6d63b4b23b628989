//! Taking a SQLite ledger elsewhere: into a backup file, or into PostgreSQL.

use std::path::Path;

use keyledger_proofs::{audit::Report, progress::Observer};

use crate::{
    clock::Clock,
    error::{Error, Result},
    keys::SecretSource,
    store::{
        Location, Store,
        db::{Db, Op, Querier, Value, Write, row},
        settings::{FINGERPRINT, INSTANCE, MOVED_TO, RP_ID, SPARE, UNFINISHED_COPY, mac_name},
        setup::{data_folder::Postgres, open::PATIENT},
        tables::{self, fence},
    },
};

const ROWS_AT_ONCE: usize = 2000;

/// A PostgreSQL database that is reserved for a copy. Nothing opens it until that is whole.
pub struct Target {
    db: Db,
    pub(in crate::store) address: String,
}

pub struct Copied {
    pub report: Report,
    /// False if events have come since.
    pub is_current: bool,
    pub(in crate::store) at: Postgres,
}

impl Store {
    pub fn require_backup_support(&self) -> Result<()> {
        self.require_sqlite("PostgreSQL has its own tools, such as pg_basebackup and pg_dump")
    }

    /// `path` must be empty, or not exist.
    pub async fn back_up(&self, path: &Path) -> Result<()> {
        self.db.vacuum_into(path.to_owned(), format!("REPLACE INTO settings VALUES ('{SPARE}', 'yes')")).await
    }

    /// The database may be blank, or hold what `migrate` made, as long as nothing has used that.
    pub async fn reserve(&self, location: &Location) -> Result<Target> {
        self.require_sqlite("`copy` goes from SQLite to PostgreSQL, so leave --database-url out")?;
        let db = Db::connect(location, PATIENT).await?;
        db.migrate().await?;
        let reserve = "INSERT INTO settings SELECT $1, $2
            WHERE NOT EXISTS (SELECT 1 FROM events) AND NOT EXISTS (SELECT 1 FROM settings WHERE name = $3)
            ON CONFLICT (name) DO UPDATE SET value = $2 WHERE settings.value <> $2";
        if db.execute(reserve, &row![FINGERPRINT, UNFINISHED_COPY, RP_ID]).await? == 0 {
            return Err(Error::Failed("the target database is not empty; create a new one".into()));
        }
        db.execute("DELETE FROM settings WHERE name <> $1", &row![FINGERPRINT]).await?;
        for table in ["keys", "key_fence", "log_head"] {
            db.execute(&format!("DELETE FROM {table}"), &[]).await?;
        }
        Ok(Target { db, address: location.to_string() })
    }

    /// Copies every row as it was at one moment, and verifies the copy.
    pub async fn copy_to(
        &self,
        target: Target,
        secret: &SecretSource,
        observer: &mut impl Observer,
    ) -> Result<Copied> {
        let mut source = self.db.frozen().await?;
        let (events,): (i64,) = source.one(COUNT_EVENTS, &[]).await?.unwrap_or_default();
        observer.begin(events as u64 * 4);
        let raised = row![fence(&self.keys, target.db.schema_version().await?)];
        target.db.commit(&[&rows_of(tables::RAISE_FENCE, &[raised])]).await?;
        let schema = self.db.schema_version().await?;
        let later =
            tables::COPIED_SINCE.into_iter().filter_map(|(since, table)| (schema >= since).then_some(table));
        for (op, key) in tables::COPIED.into_iter().chain([(self.contexts.op, 2)]).chain(later) {
            let mut after: Vec<Value> = vec![];
            while let rows @ [.., last] = &source.dump(op, key, &after, ROWS_AT_ONCE).await?[..] {
                target.db.commit(&[&rows_of(op, rows)]).await?;
                after = last[..key].to_vec();
                observer.advance(rows.len() as u64);
            }
        }

        // The settings make the copy usable, so they come last.
        let instance =
            format!("copy {}{}", hex::encode(rand::random::<[u8; 8]>()), copied_at(&mut source).await?);
        let sql = "SELECT name, value FROM settings WHERE name NOT IN ($1, $2, $3, $4)";
        let mut settings: Vec<(String, String)> =
            source.all(sql, &row![INSTANCE, SPARE, MOVED_TO, mac_name(MOVED_TO)]).await?;
        settings.push((INSTANCE.into(), instance.clone()));
        if !self.is_moved().await? {
            settings.push((SPARE.into(), "yes".into()));
        }
        let settings: Vec<_> = settings.into_iter().map(|(name, value)| row![name, value]).collect();
        target.db.commit(&[&rows_of(tables::PUT_SETTING, &settings)]).await?;

        let copy = Self::over(target.db, secret, Clock::system()).await?;
        let report = copy.verify(&[], observer).await?;
        copy.close().await;
        let at = Postgres { address: target.address, instance };
        Ok(Copied { report, is_current: self.db.one(COUNT_EVENTS, &[]).await? == Some((events,)), at })
    }

    pub(in crate::store) fn require_sqlite(&self, otherwise: &str) -> Result<()> {
        self.db
            .postgres()
            .map_or(Ok(()), |_| Err(Error::Invalid(format!("this ledger is not in SQLite: {otherwise}"))))
    }
}

const COUNT_EVENTS: &str = "SELECT count(*) FROM events";

/// Sign-ins, refusals, reads and the record of operators are left out of the count: to lose those revives nothing, and locks nobody out.
async fn copied_at(original: &mut Querier) -> Result<String> {
    let sql = "SELECT count(*) FROM events
        WHERE event_type NOT LIKE '%.signed_in' AND event_type NOT LIKE '%.refused' AND event_type NOT LIKE '%.read'
            AND event_type NOT LIKE '%.acted'";
    let (changes,): (i64,) = original.one(sql, &[]).await?.unwrap_or_default();
    Ok(format!(" of {changes} changes"))
}

/// Whether the original has had no change since. A copy by format 1 does not say, and passes.
pub(super) async fn is_whole_copy(original: &Db, copy: &Postgres) -> Result<bool> {
    Ok(!copy.instance.starts_with("copy ")
        || copy.instance.ends_with(&copied_at(&mut original.live()).await?))
}

fn rows_of(op: Op, rows: &[Vec<Value>]) -> Write {
    let mut write = Write::default();
    rows.iter().for_each(|row| write.add(op, row.clone()));
    write
}
