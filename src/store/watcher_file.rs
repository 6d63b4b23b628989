//! The watcher's state: named values for each stream, in a SQLite file of its own. A commit is whole and
//! durable, so `kill -9` costs only the page under way.

use std::{collections::HashMap, fs::File, path::Path, time::Duration};

use super::db::{Columns, Db, Location, Op, Type, Verb, Write, row};
use crate::{
    error::{Doing, Result},
    files,
};

const SCHEMA: &str = "CREATE TABLE IF NOT EXISTS watched (
    stream_id TEXT NOT NULL, name TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (stream_id, name)) WITHOUT ROWID";
const KEY: Columns = &[("stream_id", Type::Text), ("name", Type::Text)];
const PUT: Op =
    Op { verb: Verb::Upsert(2), table: "watched", columns: &[KEY[0], KEY[1], ("value", Type::Text)] };
const FORGET: Op = Op { verb: Verb::Delete, table: "watched", columns: &[KEY[0]] };
const KEYS_AT_ONCE: usize = 512;

/// A stream, and a name within it.
type Key = (String, String);

pub struct WatcherFile {
    db: Db,
    /// Two watchers on one file would each miss what the other had checked.
    _lock: File,
}

impl WatcherFile {
    pub async fn open(path: &Path) -> Result<Self> {
        let what = format!("keep the watcher's state in {}", path.display());
        if !path.exists() {
            files::create(path).doing(&what)?;
        }
        let lock = File::open(path).doing(&what)?;
        lock.try_lock().map_err(|_| "another watcher is using it").doing(&what)?;
        let db = Db::connect(&Location::Sqlite(path.to_owned()), Duration::from_secs(600)).await?;
        let others = "SELECT name FROM sqlite_schema WHERE name <> 'watched' LIMIT 1";
        if db.one::<(String,)>(others, &[]).await?.is_some() {
            return Err("it is another database; name a new file").doing(what);
        }
        db.execute(SCHEMA, &[]).await?;
        Ok(Self { db, _lock: lock })
    }

    /// Those that have a value.
    pub async fn get(&self, keys: &[Key]) -> Result<HashMap<Key, String>> {
        let sql = "SELECT w.value FROM given LEFT JOIN watched w ON w.stream_id = given.stream_id AND w.name = given.name ORDER BY given.n";
        let mut found = HashMap::new();
        for keys in keys.chunks(KEYS_AT_ONCE) {
            let rows: Vec<_> =
                keys.iter().map(|(stream, name)| row![stream.as_str(), name.as_str()]).collect();
            let values: Vec<(Option<String>,)> =
                self.db.all_given(sql, KEY, &rows.iter().map(Vec::as_slice).collect::<Vec<_>>()).await?;
            found.extend(keys.iter().cloned().zip(values).filter_map(|(key, (value,))| Some((key, value?))));
        }
        Ok(found)
    }

    /// One stream's names and values, less the empty ones.
    pub async fn values_of(&self, stream: &str) -> Result<Vec<(String, String)>> {
        self.db
            .all("SELECT name, value FROM watched WHERE stream_id = $1 AND value <> ''", &row![stream])
            .await
    }

    /// Deletes every stream but this one.
    pub async fn keep_only(&self, stream: &str) -> Result<()> {
        self.db.execute("DELETE FROM watched WHERE stream_id <> $1", &row![stream]).await.map(drop)
    }

    /// Deletes all of the `forgotten` streams' values, and then puts the new ones.
    pub async fn commit(
        &self,
        forgotten: &[String],
        values: impl Iterator<Item = (Key, String)>,
    ) -> Result<()> {
        let mut write = Write::default();
        forgotten.iter().for_each(|stream| write.add(FORGET, row![stream.as_str()]));
        values.for_each(|((stream, name), value)| write.add(PUT, row![stream, name, value]));
        self.db.commit(&[&write]).await?;
        if !forgotten.is_empty() {
            self.db.execute("PRAGMA wal_checkpoint(TRUNCATE)", &[]).await?;
        }
        Ok(())
    }

    pub async fn close(self) {
        self.db.close().await;
    }
}
