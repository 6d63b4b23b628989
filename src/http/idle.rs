//! When to give up on a quiet connection. hyper has one timeout for both an idle connection and a slow
//! request head, and the two need different ones.

use std::{
    io::{self, IoSlice},
    pin::Pin,
    sync::{Arc, Mutex, PoisonError},
    task::{Context, Poll},
    time::Duration,
};

use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
    time::{Instant, sleep_until},
};

const HEAD_WITHIN: Duration = Duration::from_secs(15);

#[derive(Clone, Copy)]
enum Phase {
    ReadingHead { since: Instant },
    Answering,
    Idle { since: Instant },
}

#[derive(Clone)]
pub struct Activity(Arc<Mutex<Phase>>);

/// A socket that reports its traffic.
pub struct Watched(pub TcpStream, pub Activity);

impl Activity {
    pub fn begin() -> Self {
        Self(Arc::new(Mutex::new(Phase::ReadingHead { since: Instant::now() })))
    }

    pub fn answering(&self) {
        self.update(|_| Phase::Answering);
    }

    pub fn answered(&self) {
        self.update(|_| Phase::Idle { since: Instant::now() });
    }

    /// Ends once the connection has had its time. It looks often enough to miss no deadline, so a
    /// request costs no timer.
    pub async fn overdue(&self, keep_alive: Duration) {
        loop {
            let (now, soonest) = (Instant::now(), HEAD_WITHIN.min(keep_alive));
            let deadline = match self.update(|phase| phase) {
                Phase::ReadingHead { since } => since + HEAD_WITHIN,
                Phase::Answering => now + soonest,
                Phase::Idle { since } => since + keep_alive,
            };
            if deadline <= now {
                return;
            }
            sleep_until(deadline.min(now + soonest)).await;
        }
    }

    fn update(&self, change: impl FnOnce(Phase) -> Phase) -> Phase {
        let mut phase = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *phase = change(*phase);
        *phase
    }

    fn if_idle(&self, next: fn(Instant) -> Phase) {
        self.update(|phase| if let Phase::Idle { .. } = phase { next(Instant::now()) } else { phase });
    }
}

impl AsyncRead for Watched {
    fn poll_read(mut self: Pin<&mut Self>, cx: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        let read = Pin::new(&mut self.0).poll_read(cx, buffer);
        if read.is_ready() {
            self.1.if_idle(|since| Phase::ReadingHead { since });
        }
        read
    }
}

impl AsyncWrite for Watched {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    /// A long download is not idleness.
    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        parts: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.0).poll_write_vectored(cx, parts);
        if written.is_ready() {
            self.1.if_idle(|since| Phase::Idle { since });
        }
        written
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(cx)
    }
}
