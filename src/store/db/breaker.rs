//! Fails fast while the database can't be reached, and lets one caller at a time find out whether it is back.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    time::Duration,
};

use sqlx::{PgPool, Postgres, pool::PoolConnection};
use tokio::sync::Mutex;

use crate::error::{Error, Result};

#[derive(Default)]
pub struct Breaker {
    open: AtomicBool,
    probing: Mutex<()>,
}

impl Breaker {
    pub async fn acquire(&self, pool: &PgPool, within: Duration) -> Result<PoolConnection<Postgres>> {
        let unreachable = || Error::Database("no connection is to be had".into());
        let _probe = self
            .open
            .load(Ordering::Relaxed)
            .then(|| self.probing.try_lock())
            .transpose()
            .map_err(|_| unreachable())?;
        let outcome = tokio::time::timeout(within, pool.acquire()).await;
        self.open.store(outcome.is_err(), Ordering::Relaxed);
        Ok(outcome.map_err(|_| unreachable())??)
    }
}
