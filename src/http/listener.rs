//! Accepts connections, with a bound on their number and on how long a slow client can hold one.

use std::{pin::pin, sync::Arc, time::Duration};

use axum::{
    Router,
    extract::Request,
    http::{HeaderValue, header},
};
use futures_util::TryFutureExt;
use hyper::{
    body::Incoming,
    server::conn::http1,
    service::{Service, service_fn},
};
use hyper_util::{rt::TokioIo, service::TowerToHyperService};
use tokio::{
    net::{TcpListener, TcpStream},
    sync::Semaphore,
    task::JoinHandle,
    time::{Instant, sleep, timeout},
};
use tokio_util::sync::CancellationToken;

use super::{
    client_address::Peer,
    idle::{Activity, Watched},
};

const MAX_CONNECTIONS: u32 = 4096;
const MAX_HEAD: usize = 64 * 1024;
/// Past this age a connection's next answer is its last. One that drags on is cut.
const MAX_AGE: Duration = Duration::from_secs(300);
const DRAIN_WITHIN: Duration = Duration::from_secs(20);

/// Accepts until it is stopped. What it gives ends once the requests under way have been answered.
pub async fn serve(
    listener: &TcpListener,
    router: Router,
    keep_alive: Duration,
    stop: CancellationToken,
) -> JoinHandle<()> {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS as usize));
    while let Some(Ok(place)) = stop.run_until_cancelled(places.clone().acquire_owned()).await {
        match stop.run_until_cancelled(listener.accept()).await {
            Some(Ok((socket, peer))) => {
                let connection = converse(socket, Peer(peer.ip()), router.clone(), keep_alive, stop.clone());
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

async fn converse(
    socket: TcpStream,
    peer: Peer,
    router: Router,
    keep_alive: Duration,
    stop: CancellationToken,
) {
    let _ = socket.set_nodelay(true);
    let (router, activity, opened) = (TowerToHyperService::new(router), Activity::begin(), Instant::now());
    let service = service_fn(|mut request: Request<Incoming>| {
        request.extensions_mut().insert(peer);
        activity.answering();
        router.call(request).map_ok(|mut response| {
            activity.answered();
            if opened.elapsed() > MAX_AGE {
                response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
            }
            response
        })
    });
    let mut builder = http1::Builder::new();
    builder.header_read_timeout(None).max_buf_size(MAX_HEAD);
    let mut connection =
        pin!(builder.serve_connection(TokioIo::new(Watched(socket, activity.clone())), service));
    let serving = async {
        if stop.run_until_cancelled(&mut connection).await.is_none() {
            connection.as_mut().graceful_shutdown();
            let _ = connection.await;
        }
    };
    tokio::select! {
        biased;
        _ = timeout(2 * MAX_AGE + keep_alive, serving) => {}
        () = activity.overdue(keep_alive) => {}
    }
}
