//! PostgreSQL. Rows travel as one array for each column, so a statement's text, and with it its
//! plan, does not depend on how many there are. A lone row travels as plain values, which is cheaper.

use std::time::Duration;

use sqlx::{
    Arguments, Connection, Executor, PgConnection, PgPool,
    postgres::{PgArguments, PgPoolOptions},
};

use super::{
    Columns, FENCED, Row, Type, Value, Verb, claimed_in,
    connections::TRUST_IDLE_FOR,
    pooler, postgres_tls, postgres_url,
    rows::{Step, names},
};
use crate::error::{Conflict, Doing, Error, Result};

const CONNECTIONS: u32 = 8;
pub const CONNECT_WITHIN: Duration = Duration::from_secs(10);
const OWNER_OR_GRANTS: &str = "`migrate`, `erase`, `rebuild` and `rotate-secret` need the database's owner, and a node needs grants.sql";

/// Every query here is meant to follow an index. Each is planned once, and a plan made while the
/// tables were small must not scan them when they are large. Nor may it start workers, which take
/// longer than a page of rows does.
const PLANNING: &str = "SET plan_cache_mode = force_generic_plan; SET jit = off; SET max_parallel_workers_per_gather = 0;
    SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_material = off";

/// A node that vanishes in mid-commit must not keep its rows locked. A read-only snapshot locks none.
const IDLE_LIMIT: &str = "SET idle_in_transaction_session_timeout = '10s'";
pub const BEGIN_FROZEN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
    SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL statement_timeout = 0";

pub async fn connect(url: &str, patience: Duration) -> Result<PgPool> {
    // The pool would retry in silence until its deadline, and then hide the cause.
    let what = format!("connect to PostgreSQL at {}", postgres_url::address(url));
    let probing = postgres_tls::connect(postgres_url::read(url)?);
    let (options, mut probe) =
        tokio::time::timeout(CONNECT_WITHIN, probing).await.doing(&what)?.doing(&what)?;
    let keeps_settings = pooler::keeps_sessions(&options, &mut probe).await?;
    probe.close().await?;

    // sqlx would ping on every acquire.
    let pool = PgPoolOptions::new().max_connections(CONNECTIONS).test_before_acquire(false);
    let pool = pool.before_acquire(|connection, age| {
        Box::pin(async move { Ok(age.idle_for < TRUST_IDLE_FOR || connection.ping().await.is_ok()) })
    });
    // The server gives up on a lock twice before we give up on it, so what we abandon does not commit later.
    let settings = format!("{PLANNING}; {IDLE_LIMIT}; SET lock_timeout = {}", (patience * 3 / 8).as_millis());
    let pool = pool.acquire_timeout(CONNECT_WITHIN).after_connect(move |connection, _| {
        let settings = settings.clone();
        Box::pin(async move {
            if keeps_settings { connection.execute(settings.as_str()).await.map(drop) } else { Ok(()) }
        })
    });
    Ok(pool.connect_lazy_with(options))
}

pub async fn fetch<T: Row>(
    connection: &mut PgConnection,
    sql: &str,
    params: &[Value],
) -> sqlx::Result<Vec<T>> {
    sqlx::query_as_with(sql, arguments(params)?).fetch_all(connection).await
}

pub async fn fetch_given<T: Row>(
    connection: &mut PgConnection,
    sql: &str,
    columns: Columns,
    keys: &[&[Value]],
) -> sqlx::Result<Vec<T>> {
    let mut arguments = PgArguments::default();
    let (is_lone, names) = (keys.len() == 1, names(columns));
    let values = placeholders(columns, keys, is_lone, &mut arguments)?.join(", ");
    let given =
        if is_lone { format!("{values}, 1") } else { format!("* FROM unnest({values}) WITH ORDINALITY") };
    let sql = format!("WITH given ({names}, n) AS (SELECT {given}) {sql}");
    sqlx::query_as_with(&sql, arguments).fetch_all(connection).await
}

pub async fn execute(connection: &mut PgConnection, sql: &str, params: &[Value]) -> sqlx::Result<u64> {
    Ok(sqlx::query_with(sql, arguments(params)?).execute(connection).await?.rows_affected())
}

/// False if a forbidden row exists.
pub async fn commit(connection: &mut PgConnection, steps: &[Step<'_>]) -> sqlx::Result<bool> {
    let is_lone = steps.iter().all(|(_, rows)| rows.len() == 1);
    // Parts of one statement run in no order and see none of each other, which only adding rows can bear.
    if steps.iter().all(|(op, _)| !matches!(op.verb, Verb::Forbid | Verb::Delete | Verb::Add)) {
        let (mut parts, mut arguments) = (vec![], PgArguments::default());
        for (n, step) in steps.iter().enumerate() {
            parts.push(format!("step{n} AS ({})", statement(step, is_lone, &mut arguments)?));
        }
        sqlx::query_with(&format!("WITH {} SELECT", parts.join(", ")), arguments).execute(connection).await?;
        return Ok(true);
    }

    let mut transaction = connection.begin().await?;
    for step in steps {
        let mut arguments = PgArguments::default();
        let sql = statement(step, is_lone, &mut arguments)?;
        if !sqlx::query_with(&sql, arguments).fetch_all(&mut *transaction).await?.is_empty() {
            return transaction.rollback().await.map(|()| false);
        }
    }
    transaction.commit().await.map(|()| true)
}

fn statement((op, rows): &Step<'_>, is_lone: bool, arguments: &mut PgArguments) -> sqlx::Result<String> {
    let select = |&(name, kind)| format!("given.{name}{}", if kind == Type::Json { "::json" } else { "" });
    let selected: Vec<_> = op.columns.iter().map(select).collect();
    let values = placeholders(op.columns, rows, is_lone, arguments)?;
    // After FROM, each array would first be copied into a table of its own.
    let values = if is_lone { values.join(", ") } else { format!("unnest({})", values.join("), unnest(")) };
    let given = format!("(SELECT {values}) AS given ({})", names(op.columns));
    let matching = || {
        let equal: Vec<_> =
            op.columns.iter().map(|(name, _)| format!("{}.{name} = given.{name}", op.table)).collect();
        equal.join(" AND ")
    };
    Ok(match op.verb {
        Verb::Forbid => format!("SELECT 1 FROM {}, {given} WHERE {}", op.table, matching()),
        Verb::Delete => format!("DELETE FROM {} USING {given} WHERE {}", op.table, matching()),
        // A statement may touch a row only once, and two that lock rows in one order can't deadlock.
        Verb::Add => {
            let (key, amount) = op.columns.split_at(op.columns.len() - 1);
            let (key, amount) = (names(key), names(amount));
            op.insert_sql(&format!("SELECT {key}, sum({amount}) FROM {given} GROUP BY {key} ORDER BY {key}"))
        }
        _ => op.insert_sql(&format!("SELECT {} FROM {given}", selected.join(", "))),
    })
}

/// Adds one argument for each column.
fn placeholders(
    columns: Columns,
    rows: &[&[Value]],
    is_lone: bool,
    arguments: &mut PgArguments,
) -> sqlx::Result<Vec<String>> {
    let mut placeholders = vec![];
    for (n, (_, kind)) in columns.iter().enumerate() {
        add_column(arguments, *kind, is_lone, rows.iter().map(|row| &row[n])).map_err(sqlx::Error::Encode)?;
        placeholders.push(format!("${}", arguments.len()));
    }
    Ok(placeholders)
}

fn add_column<'a>(
    arguments: &mut PgArguments,
    kind: Type,
    is_lone: bool,
    values: impl Iterator<Item = &'a Value>,
) -> Result<(), sqlx::error::BoxDynError> {
    macro_rules! column {
        ($variant:ident($inner:ident) => $element:expr) => {{
            let mut column =
                values.map(|value| if let Value::$variant($inner) = value { Some($element) } else { None });
            if is_lone {
                arguments.add(column.next().flatten())
            } else {
                arguments.add(column.collect::<Vec<_>>())
            }
        }};
    }
    match kind {
        Type::Int => column!(Int(number) => *number),
        Type::Text | Type::Json => column!(Text(text) => text.as_str()),
        Type::Bytes => column!(Bytes(bytes) => bytes.as_slice()),
    }
}

fn arguments(params: &[Value]) -> sqlx::Result<PgArguments> {
    let mut arguments = PgArguments::default();
    for param in params {
        match param {
            Value::Null => arguments.add(None::<&str>),
            Value::Int(number) => arguments.add(number),
            Value::Text(text) => arguments.add(text),
            Value::Bytes(bytes) => arguments.add(bytes),
            Value::Ints(numbers) => arguments.add(numbers),
            Value::Texts(texts) => arguments.add(texts),
        }
        .map_err(sqlx::Error::Encode)?;
    }
    Ok(arguments)
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let Some(cause) = error.as_database_error() else {
            return Self::Database(error.to_string());
        };
        if cause.is_unique_violation() {
            return claimed_in(|table| cause.table() == Some(table)).into();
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
        if cause.code().as_deref() == Some("42501") {
            return Self::Database(format!("{}; {OWNER_OR_GRANTS}", cause.message()));
        }
        Self::Database(cause.message().to_owned())
    }
}
