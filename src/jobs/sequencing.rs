//! Runs the sequencer in the background, off the request path.

use std::time::Duration;

use crate::{error::Result, store::Store};

const EVERY: Duration = Duration::from_millis(300);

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
        tokio::time::sleep(EVERY).await;
    }
}

async fn round(store: &Store) -> Result<usize> {
    let oldest = store.oldest_unsealed().await?;
    let waited = oldest.map_or(0, |at| store.now().as_millisecond().saturating_sub(at).max(0));
    metrics::gauge!("keyledger_sequencer_lag_seconds").set(waited as f64 / 1000.0);
    if oldest.is_some() { store.seal().await } else { Ok(0) }
}
