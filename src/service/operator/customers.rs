//! Finding, replaying, closing and erasing an account.

use keyledger_aggregates::{
    CustomerId,
    customer::{self, Action, Actor, CloseReason, Refusal},
    staff::Act,
};
use keyledger_projections::CustomerRecord;

use super::Operator;
use crate::{
    error::{Error, Result},
    service::replay::{Replay, Until, no_customer, replay},
    store::{Change, Store},
    typed::{TypedHandle, trim},
};

/// A command that comes with no session and no details.
pub async fn command(
    store: &Store,
    id: CustomerId,
    by: Actor,
    action: customer::Action,
    change: &Change,
) -> Result<()> {
    let stream = store.load::<CustomerRecord>(id.0).await?;
    if !stream.exists() {
        return Err(no_customer(id));
    }
    store.execute(&stream, customer::Command { at: store.now(), by, action }, change).await.map(drop)
}

impl Operator {
    /// An id, or a handle: of the open account that has it, or else of the one closed account that had it.
    /// With it come the other accounts that have had the handle.
    pub async fn find_customer(&self, text: &str) -> Result<(CustomerId, Vec<CustomerId>)> {
        let store = &self.store;
        if let Ok(id @ CustomerId(stream)) = trim(text).parse()
            && store.load::<CustomerRecord>(stream).await?.exists()
        {
            return Ok((id, vec![]));
        }
        let typed = TypedHandle::read(text).map_err(|cause| Error::invalid("a handle", cause))?;
        let (mut handle, mut ever) = (typed.exact(), vec![]);
        for spelling in typed.spellings() {
            ever = store.ever_called(spelling).await?;
            if !ever.is_empty() {
                handle = spelling;
                break;
            }
        }
        match (store.find_by_handle(handle).await?, &ever[..]) {
            (Some(open), _) => {
                Ok((CustomerId(open.id), ever.into_iter().filter(|id| id.0 != open.id).collect()))
            }
            (None, []) => {
                Err(Error::NotFound(format!("no customer has the id or handle {:?}", handle.as_str())))
            }
            (None, [only]) => Ok((*only, vec![])),
            (None, several) => {
                let ids: Vec<_> = several.iter().map(CustomerId::to_string).collect();
                Err(Error::Failed(format!(
                    "several closed accounts had that handle; give one of their ids: {}",
                    ids.join(", ")
                )))
            }
        }
    }

    pub async fn replay(&self, id: CustomerId, until: Until) -> Result<Replay> {
        self.record(Act::Replay, Some(id.0)).await;
        replay(&self.store, id, until).await
    }

    pub async fn close_account(&self, id: CustomerId, reason: CloseReason) -> Result<()> {
        command(&self.store, id, Actor::Operator, Action::Close(reason), &self.change(Act::Close, id.0).await)
            .await
    }

    pub async fn erase(&self, id: CustomerId, reason: CloseReason) -> Result<()> {
        match command(
            &self.store,
            id,
            Actor::Operator,
            Action::Erase(reason),
            &self.change(Act::Erase, id.0).await,
        )
        .await
        {
            Err(Error::Refused(Refusal::NotClosed)) => {
                Err(Error::Failed("the account is not closed; `keyledger close` it first".into()))
            }
            outcome => outcome,
        }?;
        self.store.scrub().await
    }
}
