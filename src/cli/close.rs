//! `checkpoint`, `public-key`, `rebuild`, `close` and `erase`.

use clap::{Args, ValueEnum};
use keyledger_aggregates::{
    CustomerId,
    customer::{Action, Actor, CloseReason, Refusal},
};

use super::{output::print, progress::Progress};
use crate::{
    error::{Error, Result},
    service::operator,
    store::Store,
};

#[derive(Args)]
pub struct Ending {
    /// The customer's id. A handle won't do: it may be someone else's by now
    #[arg(value_parser = |text: &str| text.parse::<CustomerId>().map_err(|_| "give the id that `keyledger replay HANDLE` shows"))]
    id: CustomerId,
    #[arg(long, ignore_case = true)]
    reason: Reason,
}

#[derive(Clone, Copy, ValueEnum)]
enum Reason {
    CustomerRequest,
    LostAccess,
    Fraud,
    Retention,
}

impl Ending {
    pub async fn close(self, store: &Store) -> Result<()> {
        operator::command(store, self.id, Actor::Operator, Action::Close(self.reason())).await?;
        print(format_args!("Closed {}", self.id))
    }

    pub async fn erase(self, store: &Store) -> Result<()> {
        match operator::command(store, self.id, Actor::Operator, Action::Erase(self.reason())).await {
            Err(Error::Refused(Refusal::NotClosed)) => {
                Err(Error::Failed("the account is not closed; `keyledger close` it first".into()))
            }
            outcome => outcome,
        }?;
        store.scrub().await?;
        print(format_args!("Erased {}", self.id))
    }

    fn reason(&self) -> CloseReason {
        match self.reason {
            Reason::CustomerRequest => CloseReason::CustomerRequest,
            Reason::LostAccess => CloseReason::LostAccess,
            Reason::Fraud => CloseReason::Fraud,
            Reason::Retention => CloseReason::Retention,
        }
    }
}

pub async fn checkpoint(store: &Store) -> Result<()> {
    let damaged = store.seal().await?;
    print(store.checkpoint().await?.sign(&store.signer()?)?.trim_end())?;
    if damaged > 0 {
        Err(Error::Failed("some events can't be sealed, and are not in it; run `keyledger verify`".into()))
    } else {
        Ok(())
    }
}

pub fn public_key(store: &Store, all: bool) -> Result<()> {
    store.verifier_keys()?.into_iter().take(if all { usize::MAX } else { 1 }).try_for_each(print)
}

pub async fn rebuild(store: &Store) -> Result<()> {
    let mut progress = Progress::new("Rebuilding");
    let (events, mended) = store.rebuild(&mut progress).await?;
    progress.finish("the sound streams were rebuilt, and the damaged ones left as they are")?;
    print(format_args!("Rebuilt the projections from {events} events. Streams that needed it: {mended}."))
}
