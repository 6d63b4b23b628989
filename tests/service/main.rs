//! The service from outside: real HTTP, real databases and signed WebAuthn ceremonies.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

/// Runs each of these on SQLite and on PostgreSQL.
macro_rules! on_both_stores {
    ($($test:ident),* $(,)?) => {
        mod sqlite {
            $(#[tokio::test(flavor = "multi_thread")]
            async fn $test() {
                super::$test(crate::harness::Backend::Sqlite).await;
            })*
        }

        mod postgres {
            $(#[tokio::test(flavor = "multi_thread")]
            #[ignore = "needs PostgreSQL: run scripts/test"]
            async fn $test() {
                super::$test(crate::harness::Backend::Postgres).await;
            })*
        }
    };
}

mod across;
mod admission;
mod appearance;
mod approvals;
mod bad_input;
mod command_line;
mod devices;
mod expiry;
mod exports;
mod feed;
mod fixtures;
mod forger;
mod forward_auth;
mod handles;
mod harness;
mod hold;
mod host_app;
mod intruder;
mod layers;
mod openid;
mod operator_mistakes;
mod operators;
mod pages;
mod policy;
mod races;
mod readers;
mod rebuilding;
mod receipts;
mod sessions;
mod signed_history;
mod stock_reader;
mod typing;
mod upkeep;
mod verification;
mod walks;
mod watcher;
