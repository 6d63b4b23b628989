//! SQLite, in WAL mode and synced on every commit.

use std::{
    borrow::Cow,
    iter::repeat,
    path::Path,
    time::{Duration, Instant},
};

use libsqlite3_hotbundle as _;
use sqlx::{Arguments, ConnectOptions, Connection, Row as _};
use sqlx_sqlite::{
    SqliteArguments, SqliteConnectOptions, SqliteConnection, SqliteJournalMode, SqlitePool,
    SqlitePoolOptions, SqliteRow, SqliteSynchronous,
};

use super::{
    Backend, Columns, Connections, Op, Row, Type, Value, Verb,
    rows::{Step, names},
};
use crate::error::{Doing, Error, Result};

// Nothing names this crate, and unless it is linked the system's SQLite takes its place.

/// The half that is not kept at hand must outnumber the long reads.
const READERS: u32 = 6;
/// Rows to a statement.
const CHUNK: usize = 32;
/// Earlier ones can lose a commit when two connections write and checkpoint at once.
const OLDEST_SAFE: [u32; 3] = [3, 51, 3];
const SCRUB_WITHIN: Duration = Duration::from_secs(60);

pub async fn connect(path: &Path, patience: Duration) -> Result<Backend> {
    require_safe_version().await?;
    let options = SqliteConnectOptions::new()
        .filename(path)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(patience)
        .pragma("secure_delete", "ON")
        .pragma("recursive_triggers", "ON")
        // Most commits write the same few pages, which a longer WAL copies to the file less often.
        .pragma("wal_autocheckpoint", "8000")
        .row_buffer_size(1024)
        .disable_statement_logging();
    let pool = |size| SqlitePoolOptions::new().max_connections(size).test_before_acquire(false);

    let writing = options.clone().journal_mode(SqliteJournalMode::Wal).pragma("cache_size", "-4000");

    // The switch to WAL does not wait for other processes, which may be making the same switch.
    let deadline = Instant::now() + Duration::from_secs(5);
    let writer = loop {
        match pool(1).connect_with(writing.clone()).await {
            Err(error) if error.to_string().contains("locked") && Instant::now() < deadline => {
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
            outcome => break outcome.doing(format!("open {}", path.display()))?,
        }
    };
    Ok(Backend::Sqlite {
        readers: Connections::new(pool(READERS).connect_lazy_with(options.pragma("query_only", "ON"))),
        writer: Connections::new(writer),
    })
}

/// A packager's build may link another SQLite than the one that we bundle.
async fn require_safe_version() -> Result<()> {
    let mut connection = SqliteConnection::connect("sqlite::memory:").await?;
    let version: String = sqlx::query_scalar("SELECT sqlite_version()").fetch_one(&mut connection).await?;
    if version.split('.').map(|part| part.parse().unwrap_or(0)).ge(OLDEST_SAFE) {
        return Ok(());
    }
    Err(Error::Failed(format!(
        "this build is linked to SQLite {version}, which can lose a commit; build it with 3.51.3 or later"
    )))
}

pub async fn fetch<T: Row>(
    connection: &mut SqliteConnection,
    sql: &str,
    params: &[Value],
) -> sqlx::Result<Vec<T>> {
    sqlx::query_as_with(&with_lists(sql), arguments(params)?).fetch_all(connection).await
}

pub async fn fetch_given<T: Row>(
    connection: &mut SqliteConnection,
    sql: &str,
    columns: Columns,
    keys: &[&[Value]],
) -> sqlx::Result<Vec<T>> {
    // Filled up with keys that match nothing, so that there are few statements to prepare.
    let marks = "?, ".repeat(columns.len());
    let rows: Vec<_> = (0..keys.len().next_power_of_two()).map(|n| format!("({marks}{n})")).collect();
    let sql = format!("WITH given ({}, n) AS (VALUES {}) {sql}", names(columns), rows.join(", "));
    let arguments = arguments(
        keys.iter().copied().flatten().chain(repeat(&Value::Null)).take(rows.len() * columns.len()),
    )?;
    let mut found = sqlx::query_as_with(&sql, arguments).fetch_all(connection).await?;
    found.truncate(keys.len());
    Ok(found)
}

pub async fn execute(connection: &mut SqliteConnection, sql: &str, params: &[Value]) -> sqlx::Result<u64> {
    Ok(sqlx::query_with(&with_lists(sql), arguments(params)?).execute(connection).await?.rows_affected())
}

pub async fn dump(
    connection: &mut SqliteConnection,
    op: Op,
    key: usize,
    after: &[Value],
    limit: usize,
) -> sqlx::Result<Vec<Vec<Value>>> {
    let key = names(&op.columns[..key]);
    let from = if after.is_empty() {
        String::new()
    } else {
        format!("WHERE ({key}) > ({})", vec!["?"; after.len()].join(", "))
    };
    let sql = format!("SELECT {} FROM {} {from} ORDER BY {key} LIMIT {limit}", names(op.columns), op.table);
    let value = |row: &SqliteRow, n: usize| match op.columns[n].1 {
        Type::Int => row.try_get::<Option<i64>, _>(n).map(Value::from),
        Type::Text | Type::Json => row.try_get::<Option<String>, _>(n).map(Value::from),
        Type::Bytes => row.try_get::<Option<Vec<u8>>, _>(n).map(Value::from),
    };
    let rows = sqlx::query_with(&sql, arguments(after)?).fetch_all(connection).await?;
    rows.iter().map(|row| (0..op.columns.len()).map(|n| value(row, n)).collect()).collect()
}

/// False if a forbidden row exists.
pub async fn commit(connection: &mut SqliteConnection, steps: &[Step<'_>]) -> sqlx::Result<bool> {
    let parts: Vec<_> =
        steps.iter().flat_map(|(op, rows)| rows.chunks(CHUNK).map(move |rows| (op, rows))).collect();
    // Each call waits for another thread and back, so a small commit makes only one.
    let is_plain = parts.len() == steps.len() && steps.iter().all(|(op, _)| op.verb != Verb::Forbid);
    let mut transaction = connection.begin_with("BEGIN IMMEDIATE").await?;
    for call in parts.chunks(if is_plain { parts.len() } else { 1 }) {
        let sql: Vec<_> = call.iter().map(|(op, rows)| statement(op, rows.len())).collect();
        let values: Vec<_> = call.iter().flat_map(|(_, rows)| rows.iter().copied().flatten()).collect();
        if !sqlx::query_with(&sql.join(";"), arguments(values)?)
            .fetch_all(&mut *transaction)
            .await?
            .is_empty()
        {
            return transaction.rollback().await.map(|()| false);
        }
    }
    transaction.commit().await.map(|()| true)
}

/// `secure_delete` misses the stale copies that page splits leave, so the file is rewritten, and
/// then the WAL is emptied.
pub async fn scrub(writer: &SqlitePool) -> Result<()> {
    let mut connection = writer.acquire().await?;
    sqlx::query("VACUUM").execute(&mut *connection).await?;
    // A checkpoint holds up writers while it waits for readers, so it waits only briefly each time.
    sqlx::query("PRAGMA busy_timeout = 200").execute(&mut *connection).await?;
    connection.close_on_drop();
    let deadline = Instant::now() + SCRUB_WITHIN;
    while Instant::now() < deadline {
        if sqlx::query_scalar::<_, i64>("PRAGMA wal_checkpoint(TRUNCATE)").fetch_one(&mut *connection).await?
            == 0
        {
            return Ok(());
        }
        tokio::time::sleep(Duration::from_millis(300)).await;
    }
    Err(Error::Failed(
        "the rows are deleted, but a long read keeps copies in the WAL; run this again when it ends".into(),
    ))
}

fn statement(op: &Op, rows: usize) -> String {
    let matching = || {
        let equal: Vec<_> = op.columns.iter().map(|(name, _)| format!("{name} = ?")).collect();
        vec![equal.join(" AND "); rows].join(" OR ")
    };
    match op.verb {
        Verb::Forbid => format!("SELECT 1 FROM {} WHERE {}", op.table, matching()),
        Verb::Delete => format!("DELETE FROM {} WHERE {}", op.table, matching()),
        _ => op.insert_sql(&format!(
            "VALUES ({})",
            vec![vec!["?"; op.columns.len()].join(", "); rows].join("), (")
        )),
    }
}

/// SQLite has no arrays, so a list is passed as JSON.
fn with_lists(sql: &str) -> Cow<'_, str> {
    match sql.split_once("= ANY(").and_then(|(before, rest)| Some((before, rest.split_once(')')?))) {
        Some((before, (list, after))) => {
            format!("{before}IN (SELECT value FROM json_each({list})){}", with_lists(after)).into()
        }
        None => sql.into(),
    }
}

fn arguments<'a>(params: impl IntoIterator<Item = &'a Value>) -> sqlx::Result<SqliteArguments<'a>> {
    let mut arguments = SqliteArguments::default();
    for param in params {
        match param {
            Value::Null => arguments.add(None::<&str>),
            Value::Int(number) => arguments.add(*number),
            Value::Text(text) => arguments.add(text.as_str()),
            Value::Bytes(bytes) => arguments.add(bytes.as_slice()),
            Value::Ints(numbers) => arguments.add(serde_json::json!(numbers).to_string()),
            Value::Texts(texts) => arguments.add(serde_json::json!(texts).to_string()),
        }
        .map_err(sqlx::Error::Encode)?;
    }
    Ok(arguments)
}
