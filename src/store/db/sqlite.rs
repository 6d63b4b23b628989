//! SQLite's side of each kind of query. All of these block.

use std::time::{Duration, Instant};

use rusqlite::{
    CachedStatement, Connection, Result, ToSql, TransactionBehavior, ffi,
    types::{ToSqlOutput, ValueRef},
};

use super::{
    Columns, Op, Row, Type, Value, Verb, claimed_in,
    rows::{Step, names},
};
use crate::error::Error;

const SCRUB_WITHIN: Duration = Duration::from_secs(60);

pub fn fetch<T: Row>(connection: &Connection, sql: &str, params: &[Value]) -> Result<Vec<T>> {
    rows(&mut connection.prepare_cached(&in_dialect(sql))?, params)
}

pub fn fetch_given<T: Row>(
    connection: &mut Connection,
    sql: &str,
    columns: Columns,
    keys: &[&[Value]],
) -> Result<Vec<T>> {
    let sql =
        format!("WITH given ({}, n) AS (VALUES ({}0)) {sql}", names(columns), "?, ".repeat(columns.len()));
    // Several share one lock on the file.
    let _reading = (keys.len() > 1).then(|| connection.unchecked_transaction()).transpose()?;
    let mut statement = connection.prepare_cached(&sql)?;
    keys.iter().filter_map(|key| rows(&mut statement, key).map(|mut found| found.pop()).transpose()).collect()
}

pub fn execute(connection: &Connection, sql: &str, params: &[Value]) -> Result<u64> {
    let mut statement = connection.prepare_cached(&in_dialect(sql))?;
    bind(&mut statement, params)?;
    // Some pragmas answer with a row.
    statement.raw_query().mapped(|_| Ok(())).collect::<Result<()>>()?;
    Ok(connection.changes())
}

pub fn dump(
    connection: &Connection,
    op: Op,
    key: usize,
    after: &[Value],
    limit: usize,
) -> Result<Vec<Vec<Value>>> {
    let key = names(&op.columns[..key]);
    let from = if after.is_empty() {
        String::new()
    } else {
        format!("WHERE ({key}) > ({})", vec!["?"; after.len()].join(", "))
    };
    let sql = format!("SELECT {} FROM {} {from} ORDER BY {key} LIMIT {limit}", names(op.columns), op.table);
    let value = |row: &rusqlite::Row, n: usize| match op.columns[n].1 {
        Type::Int => row.get::<_, Option<i64>>(n).map(Value::from),
        Type::Text | Type::Json => row.get::<_, Option<String>>(n).map(Value::from),
        Type::Bytes => row.get::<_, Option<Vec<u8>>>(n).map(Value::from),
    };
    let mut statement = connection.prepare_cached(&sql)?;
    bind(&mut statement, after)?;
    statement.raw_query().mapped(|row| (0..op.columns.len()).map(|n| value(row, n)).collect()).collect()
}

/// False if a forbidden row exists. Past the deadline nobody waits for it, so it does not commit.
pub fn commit(connection: &mut Connection, steps: &[Step<'_>], deadline: Instant) -> Result<bool> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    for (op, rows) in steps {
        let mut statement = transaction.prepare_cached(&statement(op))?;
        for row in rows {
            bind(&mut statement, row)?;
            if statement.raw_query().next()?.is_some() {
                return Ok(false);
            }
        }
    }
    if Instant::now() >= deadline {
        return Err(rusqlite::Error::SqliteFailure(ffi::Error::new(ffi::SQLITE_BUSY), None));
    }
    transaction.commit().map(|()| true)
}

/// `secure_delete` misses the stale copies that page splits leave, so the file is rewritten, and
/// then the WAL is emptied. False if a long read keeps it from that.
pub fn scrub(connection: &Connection, patience: Duration) -> Result<bool> {
    connection.execute_batch("VACUUM")?;
    // A checkpoint holds up writers while it waits for readers, so it waits only briefly each time.
    connection.busy_timeout(Duration::from_millis(200))?;
    let deadline = Instant::now() + SCRUB_WITHIN;
    let is_empty = loop {
        match connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get::<_, bool>(0)) {
            Ok(true) if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(300)),
            is_busy => break is_busy.map(|is_busy| !is_busy),
        }
    };
    connection.busy_timeout(patience).and(is_empty)
}

fn statement(op: &Op) -> String {
    let matching =
        || op.columns.iter().map(|(name, _)| format!("{name} = ?")).collect::<Vec<_>>().join(" AND ");
    match op.verb {
        Verb::Forbid => format!("SELECT 1 FROM {} WHERE {}", op.table, matching()),
        Verb::Delete => format!("DELETE FROM {} WHERE {}", op.table, matching()),
        _ => op.insert_sql(&format!("VALUES ({})", vec!["?"; op.columns.len()].join(", "))),
    }
}

/// SQLite numbers its parameters `?1`. It has no arrays, so a list is passed as JSON.
fn in_dialect(sql: &str) -> String {
    match sql.split_once("= ANY(").and_then(|(before, rest)| Some((before, rest.split_once(')')?))) {
        Some((before, (list, after))) => {
            in_dialect(&format!("{before}IN (SELECT value FROM json_each({list})){after}"))
        }
        None => sql.replace('$', "?"),
    }
}

fn rows<T: Row>(statement: &mut CachedStatement, params: &[Value]) -> Result<Vec<T>> {
    bind(statement, params)?;
    statement.raw_query().mapped(|row| T::try_from(row)).collect()
}

fn bind(statement: &mut CachedStatement, params: &[Value]) -> Result<()> {
    (1..=statement.parameter_count())
        .zip(params)
        .try_for_each(|(n, param)| statement.raw_bind_parameter(n, param))
}

impl ToSql for Value {
    fn to_sql(&self) -> Result<ToSqlOutput<'_>> {
        Ok(match self {
            Self::Null => ToSqlOutput::Borrowed(ValueRef::Null),
            Self::Int(number) => (*number).into(),
            Self::Text(text) => text.as_str().into(),
            Self::Bytes(bytes) => bytes.as_slice().into(),
            Self::Ints(numbers) => serde_json::json!(numbers).to_string().into(),
            Self::Texts(texts) => serde_json::json!(texts).to_string().into(),
        })
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error().map(|cause| cause.extended_code) {
            Some(ffi::SQLITE_CONSTRAINT_PRIMARYKEY | ffi::SQLITE_CONSTRAINT_UNIQUE) => {
                claimed_in(|table| error.to_string().contains(table)).into()
            }
            Some(ffi::SQLITE_CONSTRAINT_FOREIGNKEY) => Self::Overloaded(super::FENCED),
            _ => Self::Database(error.to_string()),
        }
    }
}
