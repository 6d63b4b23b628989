//! Issuing and confirming backup codes, and the recovery that one opens.

use std::time::Duration;

use keyledger_aggregates::{
    BackupCode, Handle,
    customer::{Action, Actor, CODES_PER_BATCH, CodeFault, CodeRef, Recovery, Refusal, STATEMENT_VERSION},
};
use keyledger_projections::{Account, CustomerRecord};
use keyledger_proofs::details::{Context, Verifier};
use uuid::Uuid;

use super::{Caller, Opened, Service};
use crate::{
    error::{Error, Result},
    keys::PrivateKey,
    keys::{
        code_hasher::Pool,
        token::{Token, TokenKind, TokenSecret},
    },
    store::Change,
    typed::{Malformed, TypedCode, TypedHandle},
};

const LOOK_FOR_COMMIT: Duration = Duration::from_secs(5);

impl Service {
    pub async fn issue_codes(&self, caller: &Caller, source: Context) -> Result<(Vec<BackupCode>, Account)> {
        // The command asks again. Asking now keeps a refusal from costing ten hashes.
        caller.stream.record.customer.require_step_up(caller.session, caller.at)?;
        caller.signing_secret()?;
        let codes: Vec<_> = (0..CODES_PER_BATCH).map(|_| BackupCode::from_entropy(rand::random())).collect();
        let mut change = Change::from(source);
        change.details.verifier =
            Some(Verifier::Codes(self.hasher.customers.new_batch(&self.store.keys, &codes).await?));
        self.act(caller, Action::IssueCodes, change).await.map(|account| (codes, account))
    }

    pub async fn confirm_codes(
        &self,
        caller: &Caller,
        typed: TypedCode,
        accepted: bool,
        source: Context,
    ) -> Result<Account> {
        caller.scope.require_management()?;
        let (code, _) =
            self.identify(&self.hasher.customers, Some(&caller.stream.record), typed.code).await?;
        let action = Action::ConfirmCodes { code, accepted_statement: accepted.then_some(STATEMENT_VERSION) };
        self.act(caller, action, Change::from(source)).await.map_err(|error| explained(error, typed.flaw))
    }

    pub async fn redeem_code(
        &self,
        handle: &TypedHandle,
        typed: TypedCode,
        source: Context,
    ) -> Result<Opened> {
        let handle = self.store.first_recoverable(handle.spellings()).await?.unwrap_or(handle.exact());
        self.redeem(handle, typed.code, source).await.map_err(|error| explained(error, typed.flaw))
    }

    /// Every refusal costs the same look-ups and one hash, and is recorded only after the answer.
    async fn redeem(&self, handle: &Handle, typed: BackupCode, source: Context) -> Result<Opened> {
        let stream = self.store.find_by_handle(handle).await?;
        let (code, key) = self
            .identify(&self.hasher.strangers, stream.as_ref().map(|stream| &stream.record), typed)
            .await?;
        let Some(stream) = stream else { return Err(self.refusals.code(None, CodeFault::Wrong, source)) };
        let grant = self.grant();
        let mut change = Change { grant: Some(grant.clone()), ..Change::from(source.clone()) };
        change.keys.code = key;
        match self
            .open(
                &stream,
                Actor::Visitor,
                Action::RedeemCodeWithHold { code, hold: self.recovery_hold },
                change,
            )
            .await
        {
            Err(unknown @ Error::Database(_)) => {
                tokio::time::timeout(LOOK_FOR_COMMIT, self.await_recovery(stream.id, grant.secret))
                    .await
                    .map_err(|_| unknown)
            }
            Err(Error::Refused(Refusal::Code(cause))) => {
                Err(self.refusals.code(Some(stream.id), cause, source))
            }
            outcome => outcome,
        }
    }

    /// A commit that got no answer may have spent the last code, so we look for its session before giving up.
    async fn await_recovery(&self, stream: Uuid, secret: TokenSecret) -> Opened {
        loop {
            if let Ok(loaded) = self.store.load::<CustomerRecord>(stream).await
                && let Some(Recovery { session, .. }) = loaded.record.customer.recovery()
                && let token = (Token { kind: TokenKind::Session, stream, session, secret: secret.clone() })
                && let Ok(caller) = self.authenticate(std::slice::from_ref(&token)).await
            {
                return self.opened(token, caller.scope, &caller.stream, caller.session);
            }
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
    }

    pub async fn complete_recovery(&self, caller: &Caller, source: Context) -> Result<Opened> {
        let change = Change::from(source).by(caller);
        self.open(&caller.stream, Actor::Session(caller.session), Action::CompleteRecovery, change).await
    }

    async fn identify(
        &self,
        pool: &Pool,
        record: Option<&CustomerRecord>,
        typed: BackupCode,
    ) -> Result<(Option<CodeRef>, Option<PrivateKey>)> {
        let found =
            pool.find(&self.store.keys, record.and_then(|record| record.codes.as_ref()), typed).await?;
        let batch = record.and_then(|record| record.customer.batch());
        let code = batch
            .zip(found.as_ref())
            .map(|(batch, found)| CodeRef { batch: batch.number, index: found.index });
        Ok((code, found.and_then(|found| found.key)))
    }
}

fn explained(error: Error, flaw: Option<Malformed>) -> Error {
    match (error, flaw) {
        (Error::Refused(refusal @ (Refusal::Code(_) | Refusal::CodeMismatch)), Some(flaw)) => {
            Error::MalformedCode(refusal, flaw)
        }
        (error, _) => error,
    }
}
