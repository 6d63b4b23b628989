//! Deletes what has expired, and closes expired signups. Any number of nodes may do so at once.

use std::time::Duration;

use jiff::SignedDuration;
use keyledger_aggregates::customer::{Action, Actor, CloseReason};

use crate::{
    clock::later,
    error::{Error, Result},
    service::operator,
    store::{Change, Store},
};

const EVERY: Duration = Duration::from_secs(5);
const BATCH: u64 = 1000;
/// A node whose clock is behind still takes a ceremony for live, so it must still find it spent.
const CLOCK_ALLOWANCE: SignedDuration = SignedDuration::from_hours(1);

pub async fn run(store: &Store) {
    loop {
        if let Err(error) = expire(store).await {
            tracing::warn!(%error, "deleting what has expired failed, and will be tried again");
        }
        tokio::time::sleep(EVERY).await;
    }
}

async fn expire(store: &Store) -> Result<()> {
    while store.delete_expired(later(store.now(), -CLOCK_ALLOWANCE), BATCH).await? == BATCH {}
    for id in store.expired_signups(store.now(), BATCH).await? {
        match operator::command(
            store,
            id,
            Actor::System,
            Action::Close(CloseReason::SignupExpired),
            &Change::default(),
        )
        .await
        {
            // The customer came back just in time, or another node was first.
            Ok(()) | Err(Error::Refused(_)) => {}
            Err(error @ Error::Database(_)) => return Err(error),
            Err(error) => tracing::warn!(%error, customer = %id, "an expired signup was not closed"),
        }
    }
    Ok(())
}
