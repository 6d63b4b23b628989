//! A pool, with a few connections kept at hand. sqlx pings each one that goes back to its pool, which
//! would double the round trips of a busy node.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use sqlx::{Connection, PgPool, Postgres, pool::PoolConnection};

/// A connection that answered this recently needs no ping.
pub const TRUST_IDLE_FOR: Duration = Duration::from_secs(1);
const PING_WITHIN: Duration = Duration::from_millis(500);

pub struct Connections {
    pub pool: PgPool,
    at_hand: Mutex<Vec<(PoolConnection<Postgres>, Instant)>>,
}

impl Connections {
    pub fn new(pool: PgPool) -> Arc<Self> {
        Arc::new(Self { pool, at_hand: Mutex::default() })
    }

    pub async fn take(&self) -> Option<PoolConnection<Postgres>> {
        let (mut connection, since) = self.at_hand().pop()?;
        if since.elapsed() < TRUST_IDLE_FOR
            || matches!(tokio::time::timeout(PING_WITHIN, connection.ping()).await, Ok(Ok(())))
        {
            return Some(connection);
        }
        drop(connection.detach());
        None
    }

    /// Half of them at most, so that whoever waits at the pool is served too.
    pub fn give_back(&self, connection: PoolConnection<Postgres>) {
        let mut at_hand = self.at_hand();
        if at_hand.len() < self.pool.options().get_max_connections() as usize / 2 && !self.pool.is_closed() {
            at_hand.push((connection, Instant::now()));
        }
    }

    pub async fn close(&self) {
        // The pool counts as closed from this call on, and then waits for those that are out.
        let closing = self.pool.close();
        self.at_hand().clear();
        closing.await;
    }

    fn at_hand(&self) -> MutexGuard<'_, Vec<(PoolConnection<Postgres>, Instant)>> {
        self.at_hand.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
