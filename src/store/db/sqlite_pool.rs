//! Connections to one SQLite file, in WAL mode and synced on every commit.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

// Nothing names this crate, and unless it is linked the system's SQLite takes its place.
use libsqlite3_hotbundle as _;
use rusqlite::{Connection, ErrorCode, OpenFlags};
use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore},
    task::spawn_blocking,
    time::timeout,
};

use super::timed_out;
use crate::error::{Doing, Error, Result};

/// They must outnumber the long reads.
const READERS: u32 = 6;
/// Earlier ones can lose a commit when two connections write and checkpoint at once.
const OLDEST_SAFE: i32 = 3_051_003;
const STATEMENTS_KEPT: usize = 64;
const FOR_READING: &str = "PRAGMA query_only = ON";
/// Most commits write the same few pages, which a longer WAL copies to the file less often.
const FOR_WRITING: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 8000;
    PRAGMA cache_size = -4000; PRAGMA foreign_keys = ON; PRAGMA recursive_triggers = ON; PRAGMA secure_delete = ON";

pub struct Pool {
    path: PathBuf,
    settings: &'static str,
    patience: Duration,
    size: u32,
    places: Arc<Semaphore>,
    idle: Mutex<Vec<Connection>>,
}

/// One connection. It goes back once this is dropped and any work that was begun on it has ended.
#[derive(Clone)]
pub struct Lent(Arc<Loan>);

struct Loan {
    connection: Mutex<Option<Connection>>,
    pool: Arc<Pool>,
    _place: OwnedSemaphorePermit,
}

/// Gives the readers, and the one writer.
pub async fn open(path: &Path, patience: Duration) -> Result<[Arc<Pool>; 2]> {
    // A packager's build may link another SQLite than the one that we bundle.
    if rusqlite::version_number() < OLDEST_SAFE {
        let version = rusqlite::version();
        return Err(Error::Failed(format!(
            "this build is linked to SQLite {version}, which can lose a commit; build it with 3.51.3 or later"
        )));
    }
    let [readers, writer] = [(READERS, FOR_READING), (1, FOR_WRITING)].map(|(size, settings)| {
        let places = Arc::new(Semaphore::new(size as usize));
        Arc::new(Pool { path: path.to_owned(), settings, patience, size, places, idle: Mutex::default() })
    });
    // The switch to WAL does not wait for other processes, which may be making the same switch.
    let deadline = Instant::now() + Duration::from_secs(5);
    loop {
        match writer.connect() {
            Err(error)
                if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
                    && Instant::now() < deadline =>
            {
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
            outcome => {
                lock(&writer.idle).push(outcome.doing(format!("open {}", path.display()))?);
                return Ok([readers, writer]);
            }
        }
    }
}

impl Pool {
    pub async fn lend(self: &Arc<Self>) -> Result<Lent> {
        let place =
            timeout(self.patience, self.places.clone().acquire_owned()).await.map_err(|_| timed_out())?;
        let _place = place.map_err(|_| Error::Database("it is closed".into()))?;
        let idle = lock(&self.idle).pop();
        let connection = Mutex::new(Some(idle.map_or_else(|| self.connect(), Ok)?));
        Ok(Lent(Arc::new(Loan { connection, pool: self.clone(), _place })))
    }

    /// Within the deadline, though the work itself goes on.
    pub async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&mut Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        timeout(self.patience, self.lend().await?.run(work)).await.map_err(|_| timed_out())?
    }

    /// Waits for those that are lent.
    pub async fn close(&self) {
        let _all = self.places.acquire_many(self.size).await;
        self.places.close();
        lock(&self.idle).clear();
    }

    fn connect(&self) -> rusqlite::Result<Connection> {
        let connection = Connection::open_with_flags(
            &self.path,
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
        )?;
        connection.busy_timeout(self.patience)?;
        connection.set_prepared_statement_cache_capacity(STATEMENTS_KEPT);
        connection.execute_batch(self.settings).map(|()| connection)
    }
}

impl Lent {
    /// On a thread that may wait for a lock, a sync or a long query.
    pub async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce(&mut Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        spawn_blocking(move || self.run_here(work)).await.doing("use the database")?
    }

    /// Only for reading a few rows by key, which waits for no writer and is quicker than waking a thread.
    pub fn run_here<T>(&self, work: impl FnOnce(&mut Connection) -> rusqlite::Result<T>) -> Result<T> {
        Ok(work(lock(&self.0.connection).as_mut().ok_or_else(timed_out)?)?)
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let is_clean = |connection: &Connection| {
            connection.is_autocommit() || connection.execute_batch("ROLLBACK").is_ok()
        };
        let connection = lock(&self.connection).take().filter(is_clean);
        lock(&self.pool.idle).extend(connection);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
