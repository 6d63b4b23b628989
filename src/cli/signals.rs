//! SIGINT and SIGTERM.

use std::{fs, path::Path, process};

use keyledger_proofs::terminal::note;
use tempfile::NamedTempFile;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::{
    error::{Doing, Result},
    files,
};

/// From this call on, neither ends the process by itself.
pub fn stop_requested() -> Result<impl Future<Output = ()>> {
    let listen = |kind| signal(kind).doing("listen for signals");
    let (mut terminate, mut interrupt) = (listen(SignalKind::terminate())?, listen(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

/// A draft that an interruption takes with it. Left behind, it would be a hidden file of personal data.
pub fn draft(path: &Path) -> Result<NamedTempFile> {
    let stop = stop_requested()?;
    let draft = files::draft(path).doing(format!("write {}", path.display()))?;
    let unfinished = draft.path().to_owned();
    tokio::spawn(async move {
        stop.await;
        let _ = fs::remove_file(unfinished);
        note("error: interrupted");
        process::exit(1);
    });
    Ok(draft)
}

pub fn on_signal() -> Result<CancellationToken> {
    let requested = stop_requested()?;
    let stop = CancellationToken::new();
    let stopper = stop.clone();
    tokio::spawn(async move {
        requested.await;
        tracing::info!("stopping, once the requests under way are answered");
        stopper.cancel();
    });
    Ok(stop)
}
