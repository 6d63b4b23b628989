//! Choosing a handle, at signup or later.

use keyledger_aggregates::{CustomerId, Handle, customer::Action};
use keyledger_projections::Account;
use keyledger_proofs::details::Context;

use super::{Caller, Service};
use crate::{
    error::{Conflict, Error, Result},
    keys::Nonce,
    store::Change,
};

impl Service {
    /// The handle that was asked for, and the ticket to spend on it.
    pub(super) async fn chosen_handle(
        &self,
        handle: Option<Handle>,
        ticket: Option<&str>,
        customer: Option<CustomerId>,
    ) -> Result<(Handle, Option<Nonce>)> {
        match (ticket, handle) {
            (Some(ticket), given) => match self.read_ticket(ticket).await? {
                ticket if given.is_some_and(|given| given.key() != ticket.handle.key()) => {
                    Err(Error::BadTicket("the link is for another user name or email"))
                }
                ticket if ticket.customer.is_some_and(|named| Some(named) != customer) => {
                    Err(Error::BadTicket("the link is for another account"))
                }
                ticket => Ok((ticket.handle, Some(ticket.nonce))),
            },
            _ if self.tickets_required => {
                Err(Error::BadTicket("choosing a user name needs a ticket from the app"))
            }
            (None, handle) => Ok((handle.ok_or_else(|| Error::invalid("handle", "is missing"))?, None)),
        }
    }

    /// The claim decides in the end. Asking early spares the device a passkey that leads nowhere.
    pub(super) async fn require_free(&self, handle: &Handle, but_for: Option<CustomerId>) -> Result<()> {
        let owner = self.store.find_by_handle(handle).await?;
        owner
            .filter(|owner| Some(CustomerId(owner.id)) != but_for)
            .map_or(Ok(()), |_| Err(Conflict::Handle.into()))
    }

    pub async fn change_handle(
        &self,
        caller: &Caller,
        handle: Option<Handle>,
        ticket: Option<&str>,
        source: Context,
    ) -> Result<Account> {
        let (handle, ticket) = self.chosen_handle(handle, ticket, Some(caller.id())).await?;
        let source = Context { vouched: ticket.is_some(), ..source };
        let mut change = Change { spends: ticket.into_iter().collect(), ..Change::from(source) };
        change.details.handle = Some(handle);
        match self.act(caller, Action::ChangeHandle, change).await {
            Err(Error::Conflict(Conflict::Spent)) => Err(Error::BadTicket("the link was used")),
            outcome => outcome,
        }
    }
}
