//! A database of its own for each test, and a way into it behind the server's back.

use std::path::Path;

use sqlx::{Connection, Executor, PgConnection};
use sqlx_sqlite::SqliteConnection;

#[derive(Clone, Copy, PartialEq)]
pub enum Backend {
    Sqlite,
    Postgres,
}

pub struct Database {
    pub backend: Backend,
    pub url: String,
}

impl Database {
    pub async fn create(backend: Backend, data_dir: &Path) -> Self {
        if backend == Backend::Sqlite {
            return Self { backend, url: format!("sqlite://{}/keyledger.db", data_dir.display()) };
        }
        let cluster = std::env::var("TEST_POSTGRES").expect("scripts/test sets TEST_POSTGRES");
        let name = format!("test_{:x}", rand::random::<u64>());
        let admin = Self { backend, url: format!("{cluster}/postgres") };
        admin.run(&format!("CREATE DATABASE {name}")).await;
        Self { backend, url: format!("{cluster}/{name}") }
    }

    pub async fn try_run(&self, sql: &str) -> sqlx::Result<()> {
        match self.backend {
            Backend::Postgres => PgConnection::connect(&self.url).await?.execute(sql).await.map(drop),
            Backend::Sqlite => SqliteConnection::connect(&self.url).await?.execute(sql).await.map(drop),
        }
    }

    pub async fn run(&self, sql: &str) {
        self.try_run(sql).await.unwrap_or_else(|error| panic!("{sql}: {error}"));
    }

    /// The first column of each row, which must be text.
    pub async fn column(&self, sql: &str) -> Vec<String> {
        let rows = match self.backend {
            Backend::Postgres => {
                sqlx::query_scalar(sql).fetch_all(&mut PgConnection::connect(&self.url).await.unwrap()).await
            }
            Backend::Sqlite => {
                sqlx::query_scalar(sql)
                    .fetch_all(&mut SqliteConnection::connect(&self.url).await.unwrap())
                    .await
            }
        };
        rows.unwrap_or_else(|error| panic!("{sql}: {error}"))
    }

    /// The part `context` as it is stored, in hex, from each of those rows of `details` that have one.
    pub async fn packed_contexts(&self, which: &str) -> Vec<String> {
        let hex = if self.backend == Backend::Postgres {
            "encode(packed_context, 'hex')"
        } else {
            "lower(hex(packed_context))"
        };
        self.column(&format!("SELECT {hex} FROM details WHERE packed_context IS NOT NULL AND {which}")).await
    }

    /// The same, as text.
    pub async fn contexts(&self, which: &str) -> Vec<String> {
        let unpack = |hex| keyledger::internals::unpack_context(hex::decode(hex).unwrap());
        self.packed_contexts(which).await.into_iter().map(unpack).collect()
    }

    pub async fn value(&self, sql: &str) -> String {
        self.column(sql).await.remove(0)
    }

    pub async fn count(&self, from: &str) -> usize {
        self.value(&format!("SELECT CAST(count(*) AS text) FROM {from}")).await.parse().unwrap()
    }

    pub async fn tables(&self) -> Vec<String> {
        let all = match self.backend {
            Backend::Postgres => {
                "(SELECT CAST(tablename AS text) AS name FROM pg_tables WHERE schemaname = 'public') t"
            }
            Backend::Sqlite => "(SELECT name FROM sqlite_schema WHERE type = 'table') t",
        };
        self.column(&format!("SELECT name FROM {all} WHERE name NOT LIKE 'kept%' ORDER BY name")).await
    }

    /// Copies every table, for [`Self::restore`].
    pub async fn back_up(&self) {
        let copy = |table: &String| format!("CREATE TABLE kept_{table} AS SELECT * FROM {table};");
        self.run(&self.tables().await.iter().map(copy).collect::<String>()).await;
    }

    pub async fn restore(&self) {
        let copy =
            |table: &String| format!("DELETE FROM {table}; INSERT INTO {table} SELECT * FROM kept_{table};");
        self.run(&self.tables().await.iter().map(copy).collect::<String>()).await;
    }

    /// As the database's owner can.
    pub async fn allow_rewriting_history(&self) {
        self.run(match self.backend {
            Backend::Postgres => "DROP FUNCTION keyledger_append_only CASCADE",
            Backend::Sqlite => {
                "DROP TRIGGER events_no_update; DROP TRIGGER events_no_delete;
                 DROP TRIGGER log_no_update; DROP TRIGGER log_no_delete"
            }
        })
        .await;
    }
}
