//! Taking a SQLite ledger elsewhere: into a backup file, or into PostgreSQL.

use std::path::Path;

use super::{
    Location, Observer, Store,
    db::{Db, Op, Value, Write, row},
    setup::{FINGERPRINT, PATIENT, UNFINISHED_COPY},
    tables,
};
use crate::error::{Error, Result};

const ROWS_AT_ONCE: usize = 2000;

impl Store {
    /// `path` must be empty, or not exist.
    pub async fn back_up(&self, path: &Path) -> Result<()> {
        self.require_sqlite("PostgreSQL has its own tools, such as pg_basebackup and pg_dump")?;
        self.db.execute("VACUUM INTO $1", &row![path.to_string_lossy().into_owned()]).await.map(drop)
    }

    /// Copies every row as it was at one moment. Gives false if more events have come since.
    pub async fn copy_to(&self, target: &Location, observer: &mut impl Observer) -> Result<bool> {
        self.require_sqlite("`copy` goes from SQLite to PostgreSQL, so leave --database-url out")?;
        let target = Db::connect(target, PATIENT).await?;
        target.migrate().await?;
        // Until the last commit gives it the real fingerprint, nothing will open the copy.
        let claim = "INSERT INTO settings SELECT $1, $2 WHERE NOT EXISTS (SELECT 1 FROM settings)";
        if target.execute(claim, &row![FINGERPRINT, UNFINISHED_COPY]).await? == 0 {
            return Err(Error::Failed("the target database is not empty; create a new one".into()));
        }

        let (mut source, count) = (self.db.frozen().await?, "SELECT count(*) FROM events");
        let events: Option<(i64,)> = source.one(count, &[]).await?;
        observer.begin(events.unwrap_or_default().0 as u64 * 4);
        for (op, key) in tables::ALL {
            let mut after: Vec<Value> = vec![];
            while let rows @ [.., last] = &source.dump(op, key, &after, ROWS_AT_ONCE).await?[..] {
                target.commit(&[&rows_of(op, rows)]).await?;
                after = last[..key].to_vec();
                observer.advance(rows.len() as u64);
            }
        }
        target.close().await;
        Ok(self.db.one(count, &[]).await? == events)
    }

    fn require_sqlite(&self, otherwise: &str) -> Result<()> {
        self.db
            .postgres()
            .map_or(Ok(()), |_| Err(Error::Invalid(format!("this ledger is not in SQLite: {otherwise}"))))
    }
}

fn rows_of(op: Op, rows: &[Vec<Value>]) -> Write {
    let mut write = Write::default();
    rows.iter().for_each(|row| write.add(op, row.clone()));
    write
}
