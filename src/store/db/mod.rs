//! The two back ends behind one small interface: run a query, or commit a set of rows.
//!
//! Queries are written once, in the SQL that both understand. `= ANY($n)` takes a list. Only `tables` and the
//! rest of the store know what the rows mean.
//!
//! | File | Holds |
//! |---|---|
//! | `sqlite`, `postgres` | The back ends |
//! | `sqlite_pool` | SQLite's connections |
//! | `postgres_url`, `postgres_tls`, `pooler`, `bulk` | PostgreSQL's URL, certificates, poolers and `COPY` |
//! | `rows` | A commit as plain data |
//! | `connections`, `breaker` | PostgreSQL's pool, and a circuit breaker for when it is down |
//! | `migrate` | Applying `migrations/` |

mod breaker;
mod bulk;
mod connections;
mod migrate;
mod pooler;
mod postgres;
mod postgres_tls;
mod postgres_url;
mod rows;
mod sqlite;
mod sqlite_pool;

use std::{
    fmt,
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

use sqlx::{FromRow, PgPool, Postgres, Transaction, pool::PoolConnection, postgres::PgRow};

use self::{
    breaker::Breaker,
    connections::Connections,
    sqlite_pool::{Lent, Pool},
};
use crate::error::{Conflict, Error, Result};
pub use bulk::{Bulk, Fields};
pub use rows::{Columns, Op, Type, Value, Verb, Write};

pub(super) use rows::row;

#[derive(Clone)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres(String),
}

impl Location {
    pub fn is_postgres(&self) -> bool {
        matches!(self, Self::Postgres(_))
    }
}

/// Never with a password.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => path.display().fmt(f),
            Self::Postgres(url) => f.write_str(&postgres_url::address(url)),
        }
    }
}

#[derive(Clone)]
pub struct Db {
    backend: Backend,
    /// How long one query or commit may take.
    patience: Duration,
    breaker: Arc<Breaker>,
}

#[derive(Clone)]
enum Backend {
    Postgres(Arc<Connections>),
    /// SQLite has one writer at a time, so writes queue here and not on its file lock.
    Sqlite {
        readers: Arc<Pool>,
        writer: Arc<Pool>,
    },
}

/// Reads as things are now, or as they were at one moment.
pub enum Querier {
    Live(Db),
    Postgres(Transaction<'static, Postgres>),
    Sqlite(Lent),
}

/// A tuple that either back end can fill.
pub trait Row:
    for<'r> FromRow<'r, PgRow>
    + for<'r> TryFrom<&'r rusqlite::Row<'r>, Error = rusqlite::Error>
    + Send
    + Unpin
    + 'static
{
}
impl<T> Row for T where
    T: for<'r> FromRow<'r, PgRow>
        + for<'r> TryFrom<&'r rusqlite::Row<'r>, Error = rusqlite::Error>
        + Send
        + Unpin
        + 'static
{
}

/// Runs `$work` on a connection to PostgreSQL, within the deadline.
macro_rules! within {
    ($db:expr, $pool:expr, |$connection:ident| $work:expr) => {{
        let mut $connection = $db.acquire($pool).await?;
        let outcome = tokio::time::timeout($db.patience, $work).await;
        release($pool, $connection, outcome)
    }};
}

impl Db {
    pub async fn connect(location: &Location, patience: Duration) -> Result<Self> {
        let backend = match location {
            Location::Postgres(url) => {
                Backend::Postgres(Connections::new(postgres::connect(url, patience).await?))
            }
            Location::Sqlite(path) => {
                let [readers, writer] = sqlite_pool::open(path, patience).await?;
                Backend::Sqlite { readers, writer }
            }
        };
        let db = Self { backend, patience, breaker: Arc::default() };
        db.check_encoding().await.map(|()| db)
    }

    /// A ledger that is already in such a database goes on, since refusing it would lock everyone out.
    async fn check_encoding(&self) -> Result<()> {
        if self.postgres().is_none() {
            return Ok(());
        }
        let (encoding,): (String,) =
            self.one("SELECT current_setting('server_encoding')", &[]).await?.unwrap_or_default();
        if ["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
            return Ok(());
        }
        let cause = format!(
            "the database's encoding is {encoding}, which can't hold every name; use one that was made with \
             `createdb --encoding UTF8 --template template0`"
        );
        let customers = "SELECT sequence FROM events WHERE aggregate_type = 'customer' LIMIT 1";
        if self.schema_version().await? == 0 || self.one::<(i64,)>(customers, &[]).await?.is_none() {
            return Err(Error::Failed(cause));
        }
        tracing::error!("{cause}, and move this ledger into it with pg_dump");
        Ok(())
    }

    pub async fn has_events(&self) -> Result<bool> {
        Ok(self.one::<(i64,)>("SELECT sequence FROM events LIMIT 1", &[]).await?.is_some())
    }

    pub async fn close(&self) {
        match &self.backend {
            Backend::Postgres(pool) => pool.close().await,
            Backend::Sqlite { readers, writer } => {
                readers.close().await;
                writer.close().await;
            }
        }
    }

    pub fn postgres(&self) -> Option<&PgPool> {
        if let Backend::Postgres(connections) = &self.backend { Some(&connections.pool) } else { None }
    }

    pub fn patience(&self) -> Duration {
        self.patience
    }

    pub async fn all<T: Row>(&self, sql: &str, params: &[Value]) -> Result<Vec<T>> {
        match &self.backend {
            Backend::Postgres(pool) => within!(self, pool, |c| postgres::fetch(&mut c, sql, params)),
            Backend::Sqlite { readers, .. } => readers.run(owning(sql, params, sqlite::fetch)).await,
        }
    }

    pub async fn one<T: Row>(&self, sql: &str, params: &[Value]) -> Result<Option<T>> {
        Ok(self.all(sql, params).await?.pop())
    }

    /// `sql` reads the keys from a table `given`, which has these columns and a number `n`. It finds one row for each, by key.
    pub async fn all_given<T: Row>(&self, sql: &str, columns: Columns, keys: &[&[Value]]) -> Result<Vec<T>> {
        match &self.backend {
            Backend::Postgres(pool) => {
                within!(self, pool, |c| postgres::fetch_given(&mut c, sql, columns, keys))
            }
            Backend::Sqlite { readers, .. } => {
                readers.lend().await?.run_here(|c| sqlite::fetch_given(c, sql, columns, keys))
            }
        }
    }

    /// Runs one statement that changes rows, and gives their number.
    pub async fn execute(&self, sql: &str, params: &[Value]) -> Result<u64> {
        match &self.backend {
            Backend::Postgres(pool) => within!(self, pool, |c| postgres::execute(&mut c, sql, params)),
            Backend::Sqlite { writer, .. } => writer.run(owning(sql, params, sqlite::execute)).await,
        }
    }

    /// Commits all of these durably, or none.
    pub async fn commit(&self, writes: &[&Write]) -> Result<()> {
        let committed = match &self.backend {
            _ if writes.iter().all(|write| write.is_empty()) => true,
            Backend::Postgres(pool) => {
                within!(self, pool, |c| postgres::commit(&mut c, &rows::steps(writes)))?
            }
            Backend::Sqlite { writer, .. } => {
                let (writes, deadline) =
                    (writes.iter().copied().cloned().collect::<Vec<_>>(), Instant::now() + self.patience);
                writer
                    .run(move |c| {
                        sqlite::commit(c, &rows::steps(&writes.iter().collect::<Vec<_>>()), deadline)
                    })
                    .await?
            }
        };
        if committed { Ok(()) } else { Err(Conflict::Race.into()) }
    }

    async fn acquire(&self, connections: &Connections) -> Result<PoolConnection<Postgres>> {
        match connections.take().await {
            Some(connection) => Ok(connection),
            None => {
                self.breaker
                    .acquire(&connections.pool, (self.patience / 2).min(postgres::CONNECT_WITHIN))
                    .await
            }
        }
    }

    pub fn live(&self) -> Querier {
        Querier::Live(self.clone())
    }

    /// Sees nothing that commits later, and holds up no writer.
    pub async fn frozen(&self) -> Result<Querier> {
        Ok(match &self.backend {
            Backend::Postgres(connections) => {
                Querier::Postgres(connections.pool.begin_with(postgres::BEGIN_FROZEN).await?)
            }
            Backend::Sqlite { readers, .. } => {
                let connection = readers.lend().await?;
                connection.run_here(|c| c.execute_batch("BEGIN"))?;
                Querier::Sqlite(connection)
            }
        })
    }

    /// Leaves no trace of deleted rows in the files, where the back end lets us see to that.
    pub async fn scrub(&self) -> Result<()> {
        let (Backend::Sqlite { writer, .. }, patience) = (&self.backend, self.patience) else {
            return Ok(());
        };
        let is_done = writer.lend().await?.run(move |c| sqlite::scrub(c, patience)).await?;
        let kept =
            "the rows are deleted, but a long read keeps copies in the WAL; run this again when it ends";
        is_done.then_some(()).ok_or_else(|| Error::Failed(kept.into()))
    }

    /// Writes a SQLite ledger to a file, and runs `sql` there.
    pub async fn vacuum_into(&self, path: PathBuf, sql: String) -> Result<()> {
        let Backend::Sqlite { writer, .. } = &self.backend else {
            return Err(Error::Failed(ONLY_SQLITE.into()));
        };
        let write = move |connection: &mut rusqlite::Connection| {
            connection.execute("VACUUM INTO ?", [path.to_string_lossy()])?;
            rusqlite::Connection::open(path)?.execute_batch(&sql)
        };
        writer.run(write).await
    }
}

impl Querier {
    pub async fn all<T: Row>(&mut self, sql: &str, params: &[Value]) -> Result<Vec<T>> {
        match self {
            Self::Live(db) => db.all(sql, params).await,
            Self::Postgres(transaction) => Ok(postgres::fetch(transaction, sql, params).await?),
            Self::Sqlite(connection) => connection.clone().run(owning(sql, params, sqlite::fetch)).await,
        }
    }

    /// Only PostgreSQL gains by it: SQLite finds a row about as quickly as it passes one.
    pub fn bulk(&mut self) -> Option<Bulk<'_>> {
        if let Self::Postgres(transaction) = self { Some(Bulk(transaction)) } else { None }
    }

    /// Whole rows of a frozen SQLite table, in the order of its first `key` columns.
    pub async fn dump(
        &mut self,
        op: Op,
        key: usize,
        after: &[Value],
        limit: usize,
    ) -> Result<Vec<Vec<Value>>> {
        let (Self::Sqlite(connection), after) = (self, after.to_vec()) else {
            return Err(Error::Failed(ONLY_SQLITE.into()));
        };
        connection.clone().run(move |c| sqlite::dump(c, op, key, &after, limit)).await
    }

    pub async fn one<T: Row>(&mut self, sql: &str, params: &[Value]) -> Result<Option<T>> {
        Ok(self.all(sql, params).await?.pop())
    }
}

pub const FENCED: &str = "writes are stopped, because the keys are being replaced or the ledger is moving; \
                          if neither is under way, run `keyledger rotate-secret`, which starts them again";

const ONLY_SQLITE: &str = "only SQLite is copied";

/// A query that can go to another thread.
fn owning<T>(
    sql: &str,
    params: &[Value],
    query: fn(&rusqlite::Connection, &str, &[Value]) -> rusqlite::Result<T>,
) -> impl FnOnce(&mut rusqlite::Connection) -> rusqlite::Result<T> + use<T> {
    let (sql, params) = (sql.to_owned(), params.to_vec());
    move |connection| query(connection, &sql, &params)
}

/// What it means that a key is taken in the table that `is_it` knows.
fn claimed_in(is_it: impl Fn(&str) -> bool) -> Conflict {
    let claims = [
        ("handle_claims", Conflict::Handle),
        ("credential_claims", Conflict::Credential),
        ("spent", Conflict::Spent),
    ];
    claims.into_iter().find(|(table, _)| is_it(table)).map_or(Conflict::Race, |(_, kind)| kind)
}

pub fn timed_out() -> Error {
    Error::Database("no answer in time".into())
}

/// A connection that hung or failed may lead to a dead or demoted server, so it is not used again.
fn release<T>(
    connections: &Connections,
    connection: PoolConnection<Postgres>,
    outcome: Result<sqlx::Result<T>, tokio::time::error::Elapsed>,
) -> Result<T> {
    let outcome = outcome.map_err(|_| timed_out()).and_then(|result| Ok(result?));
    match outcome {
        Ok(_) => connections.give_back(connection),
        Err(Error::Database(_)) => drop(connection.detach()),
        // Back to the pool, which sends the rollback that may be waiting.
        Err(_) => {}
    }
    outcome
}
