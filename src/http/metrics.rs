//! Prometheus metrics, on a listener of their own.

use std::{net::SocketAddr, time::Duration};

use axum::{Router, http::header};
use metrics_exporter_prometheus::PrometheusBuilder;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use super::listener;
use crate::error::{Doing, Result};

const SECONDS: [f64; 9] = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0];
const KEEP_ALIVE: Duration = Duration::from_secs(75);
const UPKEEP_EVERY: Duration = Duration::from_secs(5);

/// Serves them until the process ends.
pub async fn start(address: SocketAddr) -> Result<()> {
    let socket = TcpListener::bind(address).await.doing(format!("listen on {address} for metrics"))?;
    let recorder = PrometheusBuilder::new()
        .set_buckets(&SECONDS)
        .and_then(PrometheusBuilder::install_recorder)
        .doing("record metrics")?;

    let shown = recorder.clone();
    let router = Router::new()
        .fallback(async move || ([(header::CONTENT_TYPE, "text/plain; version=0.0.4")], shown.render()));
    tokio::spawn(async move {
        drop(listener::serve(&socket, router, KEEP_ALIVE, CancellationToken::new()).await)
    });
    // Unscraped samples would otherwise pile up.
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(UPKEEP_EVERY).await;
            recorder.run_upkeep();
        }
    });
    Ok(())
}
