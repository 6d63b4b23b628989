//! A customer's answer to a request for approval.

use keyledger_aggregates::{
    ApprovalId, PasskeyId,
    customer::{Action, ApprovalRequest, Refusal},
};
use keyledger_projections::ApprovalStatus;
use keyledger_proofs::details::{Context, Verifier};

use super::{Approval, last_word};
use crate::{
    error::{Conflict, Error, Result},
    passkeys::{Ceremony, SignIn, SigningOptions, Subject},
    service::{Answered, Caller, Service, counted},
    store::Change,
};

impl Service {
    pub async fn approval_options(
        &self,
        caller: &Caller,
        id: ApprovalId,
    ) -> Result<(SigningOptions, Approval)> {
        let (request, allowed) = self.begin_answer(caller, id).await?;
        caller.signing_secret()?;
        let ceremony = Ceremony::begin(Subject::Approve(request.statement_hash), caller.at);
        let options =
            self.party.request_options(&self.store.keys, &ceremony, &caller.credential_ids(allowed))?;
        Ok((options, self.read_approval(&caller.stream, id, ApprovalStatus::Pending).await?))
    }

    pub async fn grant_approval(
        &self,
        caller: &Caller,
        id: ApprovalId,
        answered: &Answered,
        source: Context,
    ) -> Result<()> {
        let attempt = async {
            let (request, _) = self.begin_answer(caller, id).await?;
            let ceremony = Ceremony::resume(&self.store.keys, &answered.ceremony, caller.at)?
                .require(Subject::Approve(request.statement_hash))?;
            let answer = SignIn::decode(&answered.credential)?;
            let (passkey, report, credential) =
                self.verify_assertion(&caller.stream, &ceremony, &answer, &source)?;
            let mut change = Change::from(source.clone());
            // The receipt needs the key after the passkey is gone.
            change.details.verifier = Some(Verifier::Credential(credential.clone()));
            change.keys.assertion = Some(answer.assertion);
            let granted = self
                .answer(caller, &request, Action::GrantApproval { approval: id, passkey, report }, change)
                .await;
            granted.map_err(|error| self.noting_refusal(error, &caller.stream, passkey, source))
        };
        counted("approval", attempt.await)
    }

    pub async fn decline_approval(&self, caller: &Caller, id: ApprovalId, source: Context) -> Result<()> {
        let (request, _) = self.begin_answer(caller, id).await?;
        self.answer(caller, &request, Action::DeclineApproval(id), Change::from(source)).await
    }

    /// The aggregate forgets an approval that has ended, so the log says whether there ever was one.
    async fn begin_answer(
        &self,
        caller: &Caller,
        id: ApprovalId,
    ) -> Result<(ApprovalRequest, Vec<PasskeyId>)> {
        let begun = caller.stream.record.customer.begin_approval(caller.session, caller.at, id);
        if begun == Err(Refusal::ApprovalEnded) {
            self.approval_in(&caller.stream, id).await?;
        }
        Ok(begun?)
    }

    async fn answer(
        &self,
        caller: &Caller,
        request: &ApprovalRequest,
        action: Action,
        change: Change,
    ) -> Result<()> {
        match self.act(caller, action, Change { spends: vec![last_word(request)], ..change }).await {
            Err(Error::Conflict(Conflict::Spent)) => Err(Refusal::ApprovalEnded.into()),
            outcome => outcome.map(drop),
        }
    }
}
