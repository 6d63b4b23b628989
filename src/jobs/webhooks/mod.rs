//! Sends the feed to the host app, in order and at least once. One node sends at a time, and nothing
//! else ever waits for it. It may use `store`; `receiver` makes one delivery.

mod receiver;

use std::{
    pin::pin,
    time::{Duration, Instant},
};

use keyledger_aggregates::customer::Event;
use keyledger_proofs::event::StoredEvent;
use reqwest::StatusCode;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::{
    error::{Error, Result},
    store::{Lease, Store},
};
pub use receiver::Receiver;

const PAGE: u64 = 100;
const POLL_EVERY: Duration = Duration::from_millis(400);
const BEAT_EVERY: Duration = Duration::from_secs(2);
/// Longer than a living holder can be silent.
const TAKE_OVER_AFTER: Duration = Duration::from_secs(15);
const FIRST_BACK_OFF: Duration = Duration::from_secs(2);
const MAX_BACK_OFF: Duration = Duration::from_secs(300);

const GONE: &str = "the webhook receiver answered 410 Gone, so your app hears of no event; they are kept, and \
                    will be sent once it takes them or --webhook-url is changed";

pub struct Webhooks {
    pub receiver: Receiver,
    pub sign_ins: bool,
}

/// This node's turn at sending.
struct Turn<'a> {
    store: &'a Store,
    lease: Lease,
    beaten_at: Instant,
    /// All before this position have been delivered. The stored cursor follows at each beat.
    reached: u64,
}

impl Webhooks {
    pub async fn run(&self, store: &Store, stop: &CancellationToken) {
        while let Some(mut turn) = stop.run_until_cancelled(Turn::wait(store)).await {
            while let Some(outcome) = stop.run_until_cancelled(self.send_page(&mut turn)).await {
                let Err(error) = outcome else { continue };
                interrupted(&error).await;
                break;
            }
            // Handing over spares the next sender the wait.
            turn.lease.held = false;
            let _ = turn.beat().await;
        }
    }

    async fn send_page(&self, turn: &mut Turn<'_>) -> Result<()> {
        let feed = turn.store.feed(Some(turn.lease.delivered), PAGE).await?;
        for (position, event) in &feed.events {
            if self.sign_ins || !event.event_type.ends_with(".signed_in") {
                self.insist(turn, *position, event).await?;
            }
            turn.reached = position + 1;
        }
        turn.reached = feed.next.size;
        if feed.next != turn.lease.delivered {
            return turn.beat().await;
        }
        metrics::gauge!("keyledger_webhook_lag_seconds").set(0);
        turn.pause(POLL_EVERY).await
    }

    /// An event is never skipped: those after it wait until it is taken.
    async fn insist(&self, turn: &mut Turn<'_>, position: u64, event: &StoredEvent) -> Result<()> {
        let (at, mut back_off) = (event.parse::<Event>()?.at, FIRST_BACK_OFF);
        loop {
            turn.pause(Duration::ZERO).await?;
            metrics::gauge!("keyledger_webhook_lag_seconds")
                .set(turn.store.now().duration_since(at).as_secs_f64().max(0.0));
            let answer = turn.keep_during(self.receiver.deliver(position, event, turn.store.now())).await?;
            let asked =
                answer.as_ref().ok().and_then(|answer| receiver::retry_after(answer, turn.store.now()));
            let wait = asked.unwrap_or(back_off);
            let retry_in = wait.as_secs();
            match answer.map(|answer| answer.status()) {
                Ok(status) if status.is_success() => return Ok(()),
                // The specification would have us stop, but these carry customers' security notices.
                Ok(StatusCode::GONE) => {
                    metrics::counter!("keyledger_webhook_gone_total").increment(1);
                    tracing::error!(position, retry_in, "{GONE}");
                }
                Ok(status) => tracing::warn!(%status, position, retry_in, "a webhook was not delivered"),
                Err(error) => tracing::warn!(%error, position, retry_in, "a webhook was not delivered"),
            }
            metrics::counter!("keyledger_webhook_failures_total").increment(1);
            turn.pause(wait).await?;
            back_off = MAX_BACK_OFF.min(back_off * 2);
        }
    }
}

impl<'a> Turn<'a> {
    async fn wait(store: &'a Store) -> Self {
        metrics::gauge!("keyledger_webhook_lag_seconds").set(0);
        let (mut last, mut still_since) = (None, Instant::now());
        loop {
            let seen = match store.lease().await {
                Ok(lease) => Some(lease),
                Err(error) => {
                    interrupted(&error).await;
                    None
                }
            };
            if seen != last {
                (last, still_since) = (seen, Instant::now());
            }
            if let Some(free) = seen.filter(|lease| !lease.held || still_since.elapsed() > TAKE_OVER_AFTER)
                && let Ok(Some(lease)) = store.beat(free.taken()).await
            {
                return Self { store, lease, beaten_at: Instant::now(), reached: lease.delivered.size };
            }
            sleep(POLL_EVERY * 2).await;
        }
    }

    /// Waits, and keeps the turn meanwhile.
    async fn pause(&mut self, time: Duration) -> Result<()> {
        let end = Instant::now() + time;
        loop {
            if self.beaten_at.elapsed() >= BEAT_EVERY {
                self.beat().await?;
            }
            let Some(left) = end.checked_duration_since(Instant::now()) else { return Ok(()) };
            sleep(left.min(POLL_EVERY)).await;
        }
    }

    async fn keep_during<T>(&mut self, work: impl Future<Output = T>) -> Result<T> {
        let mut work = pin!(work);
        loop {
            match timeout(BEAT_EVERY, &mut work).await {
                Ok(done) => return Ok(done),
                Err(_) => self.beat().await?,
            }
        }
    }

    async fn beat(&mut self) -> Result<()> {
        if self.reached != self.lease.delivered.size {
            self.lease.delivered = self.store.cursor_at(self.reached).await?;
        }
        self.lease =
            self.store.beat(self.lease).await?.ok_or(Error::Overloaded("another node has taken over"))?;
        self.beaten_at = Instant::now();
        Ok(())
    }
}

/// The lag can't be known meanwhile, so it counts as a failure.
async fn interrupted(error: &Error) {
    metrics::counter!("keyledger_webhook_failures_total").increment(1);
    tracing::warn!(%error, "webhooks were interrupted, and will be tried again");
    sleep(POLL_EVERY).await;
}
