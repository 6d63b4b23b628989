//! Signing in with a passkey, afresh or as a step-up.

use keyledger_aggregates::{
    AuthenticatorReport, PasskeyFault, PasskeyId, SessionId,
    customer::{Action, Actor, Refusal},
};
use keyledger_projections::CustomerRecord;
use keyledger_proofs::details::{Context, Credential};

use super::{Answered, Caller, Opened, Service, counted};
use crate::{
    error::{Error, Result},
    keys::token::Token,
    passkeys::{Ceremony, SignIn, SigningOptions, Subject},
    store::{Change, Grant, Stream},
};

enum Before<'a> {
    /// With the session that the browser last had for this account.
    Visitor(Option<SessionId>),
    SignedIn(&'a Caller),
}

impl Service {
    pub fn signin_options(&self) -> Result<SigningOptions> {
        let ceremony = Ceremony::begin(Subject::SignIn, self.store.now()).with_session(&self.store.keys)?;
        self.party.request_options(&self.store.keys, &ceremony, &[])
    }

    pub fn step_up_options(&self, caller: &Caller) -> Result<SigningOptions> {
        let allowed = caller.stream.record.customer.step_up_passkeys(caller.session)?;
        let ceremony = Ceremony::begin(Subject::StepUp(caller.id(), caller.session.id), caller.at)
            .with_session(&self.store.keys)?;
        self.party.request_options(&self.store.keys, &ceremony, &caller.credential_ids(allowed))
    }

    /// A step-up's session must be among `tokens`. Any other sign-in takes over the apps of the same
    /// customer's session among `replaced`, which are those that the browser will lose.
    pub async fn sign_in(
        &self,
        answered: &Answered,
        tokens: &[Token],
        replaced: &[Token],
        source: Context,
    ) -> Result<Opened> {
        let attempt = async {
            let ceremony = Ceremony::resume(&self.store.keys, &answered.ceremony, self.store.now())?;
            match ceremony.subject {
                Subject::SignIn => {
                    let answer = SignIn::decode(&answered.credential)?;
                    let Some(stream) = self.store.find_by_credential(&answer.credential_id).await? else {
                        return Err(self.refusals.passkey(
                            answer.claimed_owner(),
                            None,
                            PasskeyFault::Unknown,
                            source,
                        ));
                    };
                    self.admit(
                        &stream,
                        Before::Visitor(self.earlier_session(&stream, replaced).await?),
                        &ceremony,
                        &answer,
                        source,
                    )
                    .await
                }
                Subject::StepUp(customer, session) => {
                    let own =
                        tokens.iter().find(|token| (token.stream, token.session) == (customer.0, session));
                    let token = own.or(tokens.first()).ok_or(Ceremony::MISMATCH)?;
                    let caller = self.authenticate(std::slice::from_ref(token)).await?;
                    let ceremony = ceremony.require(Subject::StepUp(caller.id(), caller.session.id))?;
                    let answer = SignIn::decode(&answered.credential)?;
                    self.admit(&caller.stream, Before::SignedIn(&caller), &ceremony, &answer, source).await
                }
                _ => Err(Ceremony::MISMATCH),
            }
        };
        counted("signin", attempt.await)
    }

    async fn admit(
        &self,
        stream: &Stream<CustomerRecord>,
        before: Before<'_>,
        ceremony: &Ceremony,
        answer: &SignIn,
        source: Context,
    ) -> Result<Opened> {
        let (passkey, report, _) = self.verify_assertion(stream, ceremony, answer, &source)?;
        let mut change = Change::answering(ceremony, source.clone());
        change.grant = Some(Grant { secret: ceremony.session_secret(&self.store.keys)?, ..self.grant() });
        (change.keys.nonce, change.keys.assertion) =
            (Some(ceremony.nonce.bytes), Some(answer.assertion.clone()));
        let (by, change) = match before {
            Before::SignedIn(caller) => (Actor::Session(caller.session), change.by(caller)),
            Before::Visitor(inherits) => (Actor::Visitor, Change { inherits, ..change }),
        };
        let opened = self.open(stream, by, Action::SignIn { passkey, report }, change).await;
        opened.map_err(|error| self.noting_refusal(error, stream, passkey, source))
    }

    /// Gives the passkey that signed, and what it reported. A refusal is recorded.
    pub(super) fn verify_assertion<'a>(
        &self,
        stream: &'a Stream<CustomerRecord>,
        ceremony: &Ceremony,
        answer: &SignIn,
        source: &Context,
    ) -> Result<(PasskeyId, AuthenticatorReport, &'a Credential)> {
        let refuse = |passkey, cause| self.refusals.passkey(Some(stream.id), passkey, cause, source.clone());
        let (passkey, credential) = stream
            .record
            .find_credential(&answer.credential_id)
            .ok_or_else(|| refuse(None, PasskeyFault::Unknown))?;
        let verified = self.party.verify_sign_in(ceremony, answer, (stream.id, credential));
        Ok((passkey, verified.map_err(|cause| refuse(Some(passkey), cause))?, credential))
    }

    /// Records it, if the rules refused the passkey.
    pub(super) fn noting_refusal(
        &self,
        error: Error,
        stream: &Stream<CustomerRecord>,
        passkey: PasskeyId,
        source: Context,
    ) -> Error {
        match error {
            Error::Refused(Refusal::Passkey(cause)) => {
                self.refusals.passkey(Some(stream.id), Some(passkey), cause, source)
            }
            other => other,
        }
    }
}
