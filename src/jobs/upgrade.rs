//! Fills the projections that a migration has added. A large ledger takes minutes, and customers must not wait for it.

use std::time::Duration;

use crate::{
    clock::Clock,
    error::Result,
    settings::Storage,
    store::{Mode, Store},
};

const AGAIN_AFTER: Duration = Duration::from_secs(30);

/// Any number of nodes may do this at once, and one that is killed leaves it to the next start.
pub async fn run(store: &Store, storage: &Storage) {
    while let Err(error) = count(store, storage).await {
        tracing::warn!(%error, "counting the accounts failed, and will be tried again; `keyledger migrate` does it too");
        tokio::time::sleep(AGAIN_AFTER).await;
    }
}

async fn count(serving: &Store, storage: &Storage) -> Result<()> {
    if serving.is_counted().await? {
        return Ok(());
    }
    tracing::info!("counting the accounts; until that is done, the overview and its lists answer 503");
    // A server's own connections give up on a query after seconds.
    let (store, mut damaged) = (storage.open(Mode::Existing, Clock::system()).await?, vec![]);
    let outcome = store.finish_upgrade(&mut damaged).await;
    store.close().await;
    outcome?;
    match damaged.first() {
        Some(damage) => tracing::error!(%damage, "damaged accounts were not counted; run `keyledger verify`"),
        None => tracing::info!("the accounts are counted"),
    }
    Ok(())
}
