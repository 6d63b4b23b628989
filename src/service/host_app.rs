//! What a host app may do: vouch for a signup, end sessions, and get a JWT. None of it reaches into an account.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    CustomerId, Handle, StaffId,
    customer::{Action, Actor, Refusal},
    staff::Power,
};
use serde::{Deserialize, Serialize};

use super::{Caller, Reader, Service, operator};
use crate::{
    clock::later,
    error::{Error, Result},
    keys::{ClientHeld, Nonce},
    store::Change,
};

const TICKET_LIFETIME: SignedDuration = SignedDuration::from_mins(30);

/// The host app's word for a handle. It is spent in the commit that gives an account that handle.
#[derive(Serialize, Deserialize)]
pub struct Ticket {
    pub handle: Handle,
    pub nonce: Nonce,
    /// For a change of handle: the only account that may use it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub customer: Option<CustomerId>,
}

impl ClientHeld for Ticket {
    const KIND: &str = "ticket";
}

impl Service {
    pub async fn issue_ticket(
        &self,
        app: &Reader,
        handle: Handle,
        customer: Option<CustomerId>,
    ) -> Result<(String, Timestamp)> {
        app.require(Power::SignupTickets)?;
        self.require_free(&handle, customer).await?;
        let expires_at = later(self.store.now(), TICKET_LIFETIME);
        Ok((
            Ticket { handle, customer, nonce: Nonce { expires_at, bytes: rand::random() } }
                .hand_out(&self.store.keys)?,
            expires_at,
        ))
    }

    pub async fn read_ticket(&self, text: &str) -> Result<Ticket> {
        match Ticket::take_back(&self.store.keys, text) {
            Some(ticket)
                if self.store.now() < ticket.nonce.expires_at
                    && !self.store.any_spent(&[ticket.nonce]).await? =>
            {
                Ok(ticket)
            }
            _ => Err(Error::BadTicket(
                "the signup link was used or has expired; sign in, or ask for a new link",
            )),
        }
    }

    pub async fn end_all_sessions(&self, app: &Reader, customer: CustomerId) -> Result<()> {
        app.require(Power::EndSessions)?;
        match operator::command(
            &self.store,
            customer,
            Actor::App { token: StaffId(app.stream.id) },
            Action::EndAllSessions,
            &Change::default(),
        )
        .await
        {
            // A closed account has no sessions, which is what was asked for.
            Err(Error::Refused(Refusal::Closed)) => Ok(()),
            outcome => outcome,
        }
    }

    pub fn jwt(&self, caller: &Caller) -> Result<String> {
        caller.scope.require_full()?;
        self.jwts.issue(caller.id(), caller.session, caller.at)
    }
}
