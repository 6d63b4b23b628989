//! Back-channel logout: tells each client of the sessions that have ended. Each client has a queue of its own, so a
//! dead one delays no other. Any number of nodes may do this at once.

use std::{collections::HashSet, time::Duration};

use futures_util::{StreamExt, future::try_join_all, stream::FuturesUnordered};
use jiff::SignedDuration;
use keyledger_aggregates::ClientId;
use tokio::time::{MissedTickBehavior, interval};
use url::Url;

use crate::{
    clock::later,
    error::{Doing, Error, Result},
    outbound,
    service::{Service, openid::Client},
    store::{Logout, Store},
};

const POLL_EVERY: Duration = Duration::from_secs(2);
const AT_ONCE: u64 = 16;
const ANSWER_WITHIN: Duration = Duration::from_secs(5);
/// A wait is as long as the logout is old, within these. The shortest is longer than a try.
const WAITS: [SignedDuration; 2] = [SignedDuration::from_secs(8), SignedDuration::from_mins(30)];
const GIVE_UP_AFTER: SignedDuration = SignedDuration::from_hours(24);

pub async fn run(service: &Service, store: &Store) {
    let (mut busy, mut queues, mut ticks) = (HashSet::new(), FuturesUnordered::new(), interval(POLL_EVERY));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        tokio::select! {
            Some(client) = queues.next() => drop(busy.remove(&client)),
            owed = async { ticks.tick().await; store.clients_owed_logouts().await } => {
                let idle = owed.unwrap_or_default().into_iter().filter(|client| busy.insert(*client));
                queues.extend(idle.map(async |client| {
                    if let Err(error) = drain(service, store, client).await {
                        tracing::warn!(%error, %client, "sending logouts failed, and will be tried again");
                    }
                    client
                }));
            }
        }
    }
}

async fn drain(service: &Service, store: &Store, id: ClientId) -> Result<()> {
    let client = match service.client(&id.to_string()).await {
        Err(Error::OAuth(..)) => None,
        outcome => Some(outcome?),
    };
    let url =
        client.as_ref().and_then(|client| outbound::address(client.terms.backchannel_logout_uri.as_ref()?));
    let http =
        url.as_ref().map(|url| outbound::client(url, ANSWER_WITHIN)).transpose().doing("prepare logouts")?;
    let channel =
        client.zip(url).zip(http).map(|((client, url), http)| Channel { service, client, url, http });
    while let due @ [_, ..] = &store.due_logouts(id, AT_ONCE).await?[..] {
        try_join_all(due.iter().map(|logout| settle(store, channel.as_ref(), logout))).await?;
    }
    Ok(())
}

/// With no channel, the client was revoked or takes no logouts.
async fn settle(store: &Store, channel: Option<&Channel<'_>>, logout: &Logout) -> Result<()> {
    let Some(channel) = channel else { return store.forget_logout(logout).await };
    let age = store.now().duration_since(logout.ended_at);
    if !store.postpone_logout(logout, later(store.now(), age.clamp(WAITS[0], WAITS[1]))).await? {
        return Ok(());
    }
    let (outcome, client) = (channel.deliver(logout).await, logout.client);
    let result = match &outcome {
        Ok(()) => "delivered",
        Err(_) if age < GIVE_UP_AFTER => "failed",
        Err(_) => "abandoned",
    };
    metrics::counter!("keyledger_logouts_total", "result" => result).increment(1);
    if let Err(error) = outcome {
        tracing::warn!(%error, %client, result, "a logout was not delivered");
    }
    if result == "failed" { Ok(()) } else { store.forget_logout(logout).await }
}

struct Channel<'a> {
    service: &'a Service,
    client: Client,
    url: Url,
    http: reqwest::Client,
}

impl Channel<'_> {
    async fn deliver(&self, logout: &Logout) -> Result<()> {
        let token = self.service.logout_token(&self.client, (logout.customer, logout.sid)).await?;
        let request =
            self.http.post(self.url.clone()).header("content-type", "application/x-www-form-urlencoded");
        let answer = request
            .body(format!("logout_token={token}"))
            .send()
            .await
            .map_err(outbound::cause)
            .doing("reach the client")?;
        answer
            .status()
            .is_success()
            .then_some(())
            .ok_or_else(|| Error::Failed(format!("the client answered {}", answer.status())))
    }
}
