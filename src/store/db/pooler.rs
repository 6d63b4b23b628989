//! Notices a pooler in transaction mode, behind which one client's settings and prepared statements
//! are met by the next.

use std::time::Duration;

use sqlx::{ConnectOptions, Connection, Executor, PgConnection, Row, postgres::PgConnectOptions};

use crate::error::{Error, Result};

const SECOND_WITHIN: Duration = Duration::from_secs(2);
const FOUND: &str = "PostgreSQL is behind a pooler in transaction mode";
const REMEDY: &str = "connect directly, or set pool_mode = session";

/// Whether each connection has a server process to itself.
pub async fn keeps_sessions(options: &PgConnectOptions, first: &mut PgConnection) -> Result<bool> {
    let before = process(first).await?;
    let another = async {
        let mut second = options.connect().await?;
        process(&mut second).await.map(|id| (id, second))
    };
    // Only in session mode can the first connection keep a second waiting.
    let Ok(Ok((others, mut second))) = tokio::time::timeout(SECOND_WITHIN, another).await else {
        return Ok(true);
    };
    let is_shared = others == before || process(first).await? != before;
    if is_shared {
        // sqlx gives every connection's statements the same names.
        if first.prepare("SELECT 1").await.is_err() || second.prepare("SELECT 2").await.is_err() {
            let _ = first.clear_cached_statements().await;
            return Err(Error::Failed(format!("{FOUND} that mixes up prepared statements; {REMEDY}")));
        }
        tracing::warn!("{FOUND}, so keyledger can't set its lock timeout or planner settings; {REMEDY}");
    }
    second.close().await?;
    Ok(!is_shared)
}

/// Text with no arguments is sent unprepared.
async fn process(connection: &mut PgConnection) -> sqlx::Result<i32> {
    connection.fetch_one("SELECT pg_backend_pid()").await?.try_get(0)
}
