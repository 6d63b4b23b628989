//! Signing up, and adding, renaming and revoking passkeys.

use keyledger_aggregates::{
    CustomerId, Handle, Name, PasskeyId,
    customer::{Action, Actor, NewPasskey},
};
use keyledger_projections::Account;
use keyledger_proofs::details::{Context, Verifier};
use uuid::Uuid;

use super::{Answered, Caller, Opened, Service, counted};
use crate::{
    error::Result,
    passkeys::{Answer, Ceremony, EnrollmentOptions, Subject},
    store::{Change, Stream},
};

impl Service {
    pub async fn signup_options(
        &self,
        handle: Option<Handle>,
        ticket: Option<&str>,
    ) -> Result<EnrollmentOptions> {
        let (handle, ticket) = self.chosen_handle(handle, ticket, None).await?;
        self.require_free(&handle, None).await?;
        let (id, shown) = (Uuid::new_v4(), handle.as_str().to_owned());
        let ceremony =
            Ceremony::begin(Subject::Signup { customer: CustomerId(id), handle, ticket }, self.store.now());
        self.party.creation_options(&self.store.keys, &ceremony, (id, &shown), &[])
    }

    pub async fn sign_up(&self, answered: &Answered, name: Option<Name>, source: Context) -> Result<Opened> {
        let attempt = async {
            let ceremony = Ceremony::resume(&self.store.keys, &answered.ceremony, self.store.now())?;
            let Subject::Signup { customer, handle, ticket } = &ceremony.subject else {
                return Err(Ceremony::MISMATCH);
            };
            let (first, mut change) = self.enrolled(
                &ceremony,
                &answered.credential,
                name,
                Context { vouched: ticket.is_some(), ..source },
            )?;
            change.spends.extend(ticket);
            change.details.handle = Some(handle.clone());
            self.open(&Stream::empty(customer.0), Actor::Visitor, Action::Register(first), change).await
        };
        counted("signup", attempt.await)
    }

    pub fn passkey_options(&self, caller: &Caller) -> Result<EnrollmentOptions> {
        let peers = caller.stream.record.customer.begin_enrollment(caller.session, caller.at)?;
        caller.signing_secret()?;
        let ceremony = Ceremony::begin(Subject::Enroll(caller.id(), caller.session.id), caller.at);
        let user = (caller.stream.id, caller.handle());
        self.party.creation_options(&self.store.keys, &ceremony, user, &caller.credential_ids(peers))
    }

    pub async fn add_passkey(
        &self,
        caller: &Caller,
        answered: &Answered,
        name: Option<Name>,
        source: Context,
    ) -> Result<Account> {
        let attempt = async {
            let ceremony = Ceremony::resume(&self.store.keys, &answered.ceremony, caller.at)?
                .require(Subject::Enroll(caller.id(), caller.session.id))?;
            let (new, change) = self.enrolled(&ceremony, &answered.credential, name, source)?;
            self.act(caller, Action::AddPasskey { new, started_at: ceremony.started_at }, change).await
        };
        counted("enroll", attempt.await)
    }

    pub async fn rename_passkey(
        &self,
        caller: &Caller,
        passkey: PasskeyId,
        name: Name,
        source: Context,
    ) -> Result<Account> {
        let mut change = Change::from(source);
        change.details.name = Some(name);
        self.act(caller, Action::RenamePasskey(passkey), change).await
    }

    pub async fn revoke_passkey(
        &self,
        caller: &Caller,
        passkey: PasskeyId,
        lost: bool,
        source: Context,
    ) -> Result<()> {
        self.act(caller, Action::RevokePasskey { passkey, lost }, Change::from(source)).await.map(drop)
    }

    /// Verifies a new passkey, and gives what must commit with it.
    pub(super) fn enrolled(
        &self,
        ceremony: &Ceremony,
        answer: &Answer,
        name: Option<Name>,
        source: Context,
    ) -> Result<(NewPasskey, Change)> {
        let (new, credential) = self.party.verify_enrollment(ceremony, answer)?;
        let mut change = Change::answering(ceremony, source);
        (change.details.name, change.details.verifier) = (name, Some(Verifier::Credential(credential)));
        Ok((new, change))
    }
}
