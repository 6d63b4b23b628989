//! Accepts connections, with a bound on their number and on how long a slow client can hold one.

use std::{pin::pin, sync::Arc, time::Duration};

use axum::{Router, extract::Request};
use hyper::{
    body::Incoming,
    server::conn::http1,
    service::{Service, service_fn},
};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    net::{TcpListener, TcpStream},
    sync::Semaphore,
    task::JoinHandle,
    time::{sleep, timeout},
};
use tokio_util::sync::CancellationToken;

use super::source::Peer;

const MAX_CONNECTIONS: u32 = 4096;
const MAX_HEAD: usize = 64 * 1024;
/// For a request's head, and so also for an idle connection.
const HEAD_WITHIN: Duration = Duration::from_secs(15);
/// A connection is asked to close at this age, and cut at twice that, even if its client never reads.
const MAX_AGE: Duration = Duration::from_secs(300);
const DRAIN_WITHIN: Duration = Duration::from_secs(20);

/// Accepts until it is stopped. What it gives ends once the requests under way have been answered.
pub async fn serve(listener: &TcpListener, router: Router, stop: CancellationToken) -> JoinHandle<()> {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS as usize));
    while let Some(Ok(place)) = stop.run_until_cancelled(places.clone().acquire_owned()).await {
        match stop.run_until_cancelled(listener.accept()).await {
            Some(Ok((socket, peer))) => {
                let connection = converse(socket, Peer(peer.ip()), router.clone(), stop.clone());
                tokio::spawn(async move {
                    connection.await;
                    drop(place);
                });
            }
            Some(Err(error)) => {
                tracing::warn!(%error, "a connection was not accepted");
                sleep(Duration::from_millis(100)).await;
            }
            None => {}
        }
    }
    tokio::spawn(async move {
        if timeout(DRAIN_WITHIN, places.acquire_many(MAX_CONNECTIONS)).await.is_err() {
            tracing::warn!("some requests did not finish in time");
        }
    })
}

async fn converse(socket: TcpStream, peer: Peer, router: Router, stop: CancellationToken) {
    let _ = socket.set_nodelay(true);
    let router = TowerToHyperService::new(router);
    let service = service_fn(move |mut request: Request<Incoming>| {
        request.extensions_mut().insert(peer);
        router.call(request)
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(HEAD_WITHIN).max_buf_size(MAX_HEAD);
    let mut connection = pin!(builder.serve_connection(TokioIo::new(socket), service));
    tokio::select! {
        _ = &mut connection => return,
        _ = timeout(MAX_AGE, stop.cancelled()) => connection.as_mut().graceful_shutdown(),
    }
    let _ = timeout(MAX_AGE, connection).await;
}
