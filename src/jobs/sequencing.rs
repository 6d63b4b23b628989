//! Runs the sequencer in the background, off the request path.

use std::time::Duration;

use crate::{error::Result, store::Store};

const GATHER_FOR: Duration = Duration::from_millis(300);
/// For what a command, or a node that has since died, left in the queue.
const LOOK_EVERY: Duration = Duration::from_secs(2);

pub async fn run(store: &Store) {
    let mut trouble = None;
    loop {
        let now = match round(store).await {
            Ok(0) => None,
            Ok(_) => Some("some events can't be sealed; run `keyledger verify`".to_owned()),
            Err(error) => Some(format!("sealing failed, and will be tried again: {error}")),
        };
        // Said once, and not three times a second.
        if let Some(message) = now.as_ref().filter(|_| now != trouble) {
            tracing::warn!("{message}");
        }
        trouble = now;
        let _ = tokio::time::timeout(LOOK_EVERY, store.until_queued()).await;
        tokio::time::sleep(GATHER_FOR).await;
    }
}

async fn round(store: &Store) -> Result<usize> {
    let oldest = store.oldest_unsealed().await?;
    let waited = oldest.map_or(0, |at| store.now().as_millisecond().saturating_sub(at).max(0));
    metrics::gauge!("keyledger_sequencer_lag_seconds").set(waited as f64 / 1000.0);
    if oldest.is_some() { store.seal().await } else { Ok(0) }
}
