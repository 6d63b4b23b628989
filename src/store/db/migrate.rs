//! Brings the schema up to date. Nodes that start together are ordered by a row, not by the
//! advisory lock of sqlx's own migrator, which poolers break and SQLite lacks.

use std::time::Duration;

use sqlx::Executor;

use super::{Backend, Db};
use crate::error::{Error, Result};

macro_rules! migrations {
    ($($name:literal),*) => {
        &[$((
            include_str!(concat!("../../../migrations/postgres/", $name, ".sql")),
            include_str!(concat!("../../../migrations/sqlite/", $name, ".sql")),
        )),*]
    };
}

const MIGRATIONS: &[(&str, &str)] = migrations!(
    "0001_ledger",
    "0002_signatures",
    "0003_across_accounts",
    "0004_openid_connect",
    "0005_compact_sign_ins"
);
const LATEST: i64 = MIGRATIONS.len() as i64;

impl Db {
    /// 0 for a database that keyledger has never used. One from a later release is refused.
    pub async fn schema_version(&self) -> Result<i64> {
        let exists = match self.backend {
            Backend::Postgres(_) => "SELECT to_regclass('schema_versions') IS NOT NULL",
            Backend::Sqlite { .. } => {
                "SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE name = 'schema_versions')"
            }
        };
        if self.one(exists, &[]).await? != Some((true,)) {
            return Ok(0);
        }
        let version = self.one("SELECT coalesce(max(version), 0) FROM schema_versions", &[]).await?;
        match version.map_or(0, |(version,)| version) {
            known @ ..=LATEST => Ok(known),
            newer => Err(Error::Failed(format!(
                "the database has schema version {newer}, and this release knows only up to {LATEST}; upgrade keyledger"
            ))),
        }
    }

    /// Changes nothing when there is nothing to do, so a role without DDL rights can serve.
    pub async fn migrate(&self) -> Result<()> {
        loop {
            let version = self.schema_version().await?;
            let Some(migration) = MIGRATIONS.get(version as usize) else { return Ok(()) };
            match self.apply(version + 1, migration).await {
                Ok(()) => {}
                // Another node is at it, or has just finished.
                Err(Error::Conflict(_)) => tokio::time::sleep(Duration::from_millis(20)).await,
                Err(_) if self.schema_version().await? > version => {}
                Err(error) => return Err(error),
            }
        }
    }

    async fn apply(&self, version: i64, (postgres, sqlite): &(&str, &str)) -> Result<()> {
        let claim = format!(
            "CREATE TABLE IF NOT EXISTS schema_versions (version bigint PRIMARY KEY);
             INSERT INTO schema_versions VALUES ({version});"
        );
        match &self.backend {
            Backend::Postgres(connections) => {
                let mut transaction = connections.pool.begin().await?;
                transaction
                    .execute(format!("SET LOCAL lock_timeout = 0; {claim}{postgres}").as_str())
                    .await?;
                transaction.commit().await?;
            }
            Backend::Sqlite { writer, .. } => {
                let script = format!("BEGIN IMMEDIATE; {claim}{sqlite}COMMIT");
                writer.lend().await?.run(move |connection| connection.execute_batch(&script)).await?;
            }
        }
        Ok(())
    }
}
