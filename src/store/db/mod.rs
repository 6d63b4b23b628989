//! The two back ends behind one small interface: run a query, or commit a set of rows.
//!
//! Queries are written once, in the SQL that both understand. `= ANY($n)` takes a list. Only `tables` and the
//! rest of the store know what the rows mean.
//!
//! | File | Holds |
//! |---|---|
//! | `sqlite`, `postgres` | The back ends |
//! | `postgres_url`, `postgres_tls`, `pooler`, `bulk` | PostgreSQL's URL, certificates, poolers and `COPY` |
//! | `rows` | A commit as plain data |
//! | `connections`, `breaker` | The pool, and a circuit breaker for when the database is down |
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

use std::{fmt, path::PathBuf, sync::Arc, time::Duration};

use sqlx::{Database, FromRow, PgPool, Postgres, Transaction, pool::PoolConnection, postgres::PgRow};
use sqlx_sqlite::{Sqlite, SqliteRow};

use self::{breaker::Breaker, connections::Connections};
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
    Postgres(Arc<Connections<Postgres>>),
    /// SQLite has one writer at a time, so writes queue here and not on its file lock.
    Sqlite {
        readers: Arc<Connections<Sqlite>>,
        writer: Arc<Connections<Sqlite>>,
    },
}

/// Reads as things are now, or as they were at one moment.
pub enum Querier {
    Live(Db),
    Postgres(Transaction<'static, Postgres>),
    Sqlite(Transaction<'static, Sqlite>),
}

/// A tuple that either back end can fill.
pub trait Row: for<'r> FromRow<'r, PgRow> + for<'r> FromRow<'r, SqliteRow> + Send + Unpin {}
impl<T: for<'r> FromRow<'r, PgRow> + for<'r> FromRow<'r, SqliteRow> + Send + Unpin> Row for T {}

/// Runs `$work` on a pooled connection, within the deadline.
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
            Location::Sqlite(path) => sqlite::connect(path, patience).await?,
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
            Backend::Sqlite { readers, .. } => within!(self, readers, |c| sqlite::fetch(&mut c, sql, params)),
        }
    }

    pub async fn one<T: Row>(&self, sql: &str, params: &[Value]) -> Result<Option<T>> {
        Ok(self.all(sql, params).await?.pop())
    }

    /// `sql` reads the keys from a table `given`, which has these columns and a number `n`.
    pub async fn all_given<T: Row>(&self, sql: &str, columns: Columns, keys: &[&[Value]]) -> Result<Vec<T>> {
        match &self.backend {
            Backend::Postgres(pool) => {
                within!(self, pool, |c| postgres::fetch_given(&mut c, sql, columns, keys))
            }
            Backend::Sqlite { readers, .. } => {
                within!(self, readers, |c| sqlite::fetch_given(&mut c, sql, columns, keys))
            }
        }
    }

    /// Runs one statement that changes rows, and gives their number.
    pub async fn execute(&self, sql: &str, params: &[Value]) -> Result<u64> {
        match &self.backend {
            Backend::Postgres(pool) => within!(self, pool, |c| postgres::execute(&mut c, sql, params)),
            Backend::Sqlite { writer, .. } => within!(self, writer, |c| sqlite::execute(&mut c, sql, params)),
        }
    }

    /// Commits all of these durably, or none.
    pub async fn commit(&self, writes: &[&Write]) -> Result<()> {
        let steps = rows::steps(writes);
        let committed = match &self.backend {
            _ if steps.is_empty() => true,
            Backend::Postgres(pool) => within!(self, pool, |c| postgres::commit(&mut c, &steps))?,
            Backend::Sqlite { writer, .. } => within!(self, writer, |c| sqlite::commit(&mut c, &steps))?,
        };
        if committed { Ok(()) } else { Err(Conflict::Race.into()) }
    }

    /// SQLite's one writer may be busy while all is well, so only PostgreSQL has a breaker.
    async fn acquire<D: Database>(&self, connections: &Connections<D>) -> Result<PoolConnection<D>> {
        if let Some(connection) = connections.take().await {
            return Ok(connection);
        }
        let pool = &connections.pool;
        match self.backend {
            Backend::Postgres(_) => {
                self.breaker.acquire(pool, (self.patience / 2).min(postgres::CONNECT_WITHIN)).await
            }
            Backend::Sqlite { .. } => {
                Ok(tokio::time::timeout(self.patience, pool.acquire()).await.map_err(|_| timed_out())??)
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
            Backend::Sqlite { readers, .. } => Querier::Sqlite(readers.pool.begin().await?),
        })
    }

    /// Leaves no trace of deleted rows in the files, where the back end lets us see to that.
    pub async fn scrub(&self) -> Result<()> {
        match &self.backend {
            Backend::Postgres(_) => Ok(()),
            Backend::Sqlite { writer, .. } => sqlite::scrub(&writer.pool).await,
        }
    }
}

impl Querier {
    pub async fn all<T: Row>(&mut self, sql: &str, params: &[Value]) -> Result<Vec<T>> {
        match self {
            Self::Live(db) => db.all(sql, params).await,
            Self::Postgres(transaction) => Ok(postgres::fetch(transaction, sql, params).await?),
            Self::Sqlite(transaction) => Ok(sqlite::fetch(transaction, sql, params).await?),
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
        let Self::Sqlite(transaction) = self else {
            return Err(Error::Failed("only SQLite is copied".into()));
        };
        Ok(sqlite::dump(transaction, op, key, after, limit).await?)
    }

    pub async fn one<T: Row>(&mut self, sql: &str, params: &[Value]) -> Result<Option<T>> {
        Ok(self.all(sql, params).await?.pop())
    }
}

pub const FENCED: &str = "writes are stopped, because the keys are being replaced or the ledger is moving; \
                          if neither is under way, run `keyledger rotate-secret`, which starts them again";

pub fn timed_out() -> Error {
    Error::Database("no answer in time".into())
}

/// A connection that hung or failed may lead to a dead or demoted server, so it is not used again.
fn release<D: Database, T>(
    connections: &Connections<D>,
    connection: PoolConnection<D>,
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

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let Some(cause) = error.as_database_error() else {
            return Self::Database(error.to_string());
        };
        if cause.is_unique_violation() {
            // PostgreSQL gives the table apart; SQLite names it in the message.
            let on =
                |table| cause.table().map_or_else(|| cause.message().contains(table), |name| name == table);
            let claims = [
                ("handle_claims", Conflict::Handle),
                ("credential_claims", Conflict::Credential),
                ("spent", Conflict::Spent),
            ];
            return claims
                .into_iter()
                .find(|(table, _)| on(*table))
                .map_or(Conflict::Race, |(_, kind)| kind)
                .into();
        }
        if cause.is_foreign_key_violation() {
            return Self::Overloaded(FENCED);
        }
        if cause.code().as_deref() == Some("55P03") {
            return Self::Overloaded("a row is locked");
        }
        // A deadlock, a serialisation failure, or one row written twice: each is surely rolled back.
        if matches!(cause.code().as_deref(), Some("40P01" | "40001" | "21000")) {
            return Conflict::Race.into();
        }
        if cause.code().as_deref() == Some("25006") {
            return Self::Database("it is read-only".into());
        }
        Self::Database(cause.message().to_owned())
    }
}
