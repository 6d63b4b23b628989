//! Records refused passkeys and codes after the answer, so that its timing gives nothing away.

use std::sync::Arc;

use keyledger_aggregates::{
    PasskeyFault, PasskeyId,
    customer::{Action, Actor, CodeFault, Command, Refusal},
};
use keyledger_projections::CustomerRecord;
use keyledger_proofs::details::Context;
use serde::Serialize;
use tokio::sync::mpsc;
use uuid::Uuid;

use crate::{
    error::{Error, Result},
    store::{Change, Store},
};

const QUEUE: usize = 1024;

struct Refused {
    customer: Uuid,
    action: Action,
    source: Context,
}

pub struct Refusals {
    /// What anyone can cause.
    junk: mpsc::Sender<Refused>,
    /// What takes a real key or code. It has its own queue, so that a flood can't hide it.
    alarms: mpsc::Sender<Refused>,
}

impl Refusals {
    /// The future does the recording, and ends once this is dropped and nothing is left to record.
    pub fn new(store: Arc<Store>) -> (Self, impl Future<Output = ()>) {
        let ((junk, junk_queue), (alarms, alarm_queue)) = (mpsc::channel(QUEUE), mpsc::channel(QUEUE));
        let recording = async move {
            tokio::join!(drain(&store, junk_queue), drain(&store, alarm_queue));
        };
        (Self { junk, alarms }, recording)
    }

    /// Gives the error to answer with.
    pub(super) fn passkey(
        &self,
        customer: Option<Uuid>,
        passkey: Option<PasskeyId>,
        cause: PasskeyFault,
        source: Context,
    ) -> Error {
        count("passkey", cause);
        let queue = if cause == PasskeyFault::PossibleClone { &self.alarms } else { &self.junk };
        enqueue(queue, customer, Action::RecordPasskeyRefusal { passkey, cause }, source);
        Refusal::Passkey(cause).into()
    }

    /// Gives the error to answer with.
    pub(super) fn code(&self, customer: Option<Uuid>, cause: CodeFault, source: Context) -> Error {
        count("code", cause);
        let queue = if cause == CodeFault::Wrong { &self.junk } else { &self.alarms };
        enqueue(queue, customer, Action::RecordCodeRefusal(cause), source);
        Refusal::Code(cause).into()
    }
}

fn count(kind: &'static str, cause: impl Serialize) {
    let cause = serde_json::json!(cause).as_str().unwrap_or_default().to_owned();
    metrics::counter!("keyledger_refusals_total", "kind" => kind, "cause" => cause).increment(1);
}

fn enqueue(queue: &mpsc::Sender<Refused>, customer: Option<Uuid>, action: Action, source: Context) {
    if customer.is_some_and(|customer| queue.try_send(Refused { customer, action, source }).is_err()) {
        metrics::counter!("keyledger_refusals_unrecorded_total").increment(1);
    }
}

async fn drain(store: &Store, mut queue: mpsc::Receiver<Refused>) {
    while let Some(refused) = queue.recv().await {
        match record(store, refused).await {
            // A refusal here means that the account is closed, or never was.
            Ok(()) | Err(Error::Refused(_)) => {}
            Err(error) => {
                metrics::counter!("keyledger_refusals_unrecorded_total").increment(1);
                tracing::warn!(%error, "a refusal was not recorded");
            }
        }
    }
}

async fn record(store: &Store, Refused { customer, action, source }: Refused) -> Result<()> {
    let stream = store.load::<CustomerRecord>(customer).await?;
    let command = Command { at: store.now(), by: Actor::Visitor, action };
    store.execute(&stream, command, &Change::from(source)).await.map(drop)
}
