//! An approval's status, content and receipt.

use keyledger_aggregates::{ApprovalId, CustomerId, staff::Power};
use keyledger_projections::{ApprovalRecord, ApprovalStatus, CustomerRecord};
use keyledger_proofs::{
    approval::{Receipt, Statement},
    details::ApprovalContent,
    error::Damage,
};

use super::last_word;
use crate::{
    error::{Error, Result},
    service::{Caller, Reader, Service},
    store::Stream,
};

pub struct Approval {
    pub status: ApprovalStatus,
    pub statement: Statement,
    pub content: ApprovalContent,
    pub receipt: Option<Receipt>,
}

impl Service {
    /// The app polls for what it wrote itself, so only others' reads are recorded.
    pub async fn approval(&self, reader: &Reader, customer: CustomerId, id: ApprovalId) -> Result<Approval> {
        let stream = match reader.require(Power::RequestApprovals) {
            Ok(()) => self.existing(customer).await?,
            Err(_) => self.read(reader, customer, Power::Approval).await?,
        };
        self.approval_in(&stream, id).await
    }

    pub async fn own_approval(&self, caller: &Caller, id: ApprovalId) -> Result<Approval> {
        caller.scope.require_full()?;
        self.approval_in(&caller.stream, id).await
    }

    pub(super) async fn approval_in(
        &self,
        stream: &Stream<CustomerRecord>,
        id: ApprovalId,
    ) -> Result<Approval> {
        let Some(open) = stream.record.customer.open_approval(id) else {
            return self.read_approval(stream, id, ApprovalStatus::Expired).await;
        };
        if self.now() >= open.expires_at {
            self.store.spend(last_word(open)).await?;
        } else if !self.store.any_spent(&[last_word(open)]).await? {
            return self.read_approval(stream, id, ApprovalStatus::Pending).await;
        }
        // An answer may have had the last word since the stream was loaded.
        self.read_approval(&self.store.load(stream.id).await?, id, ApprovalStatus::Expired).await
    }

    pub(super) async fn read_approval(
        &self,
        stream: &Stream<CustomerRecord>,
        id: ApprovalId,
        if_unanswered: ApprovalStatus,
    ) -> Result<Approval> {
        if stream.record.customer.is_erased() {
            return Err(Error::NotFound("the account was erased, and its approvals with it".into()));
        }
        let mut record = ApprovalRecord::new(id);
        self.store
            .read_from(stream, record.begins_at(), |event, details| record.apply(event, details))
            .await?;
        let ApprovalRecord { is_requested, content, answer, receipt, .. } = record;
        if !is_requested {
            return Err(Error::NotFound(format!("this account has no approval {id}")));
        }
        let damaged = |cause| Damage::general(format!("approval {id} of customer {}: {cause}", stream.id));
        let is_whole = receipt.is_some() == (answer == Some(ApprovalStatus::Granted));
        let content = content.filter(|_| is_whole).ok_or_else(|| damaged("its details are missing"))?;
        let statement = Statement::read(&content.statement).map_err(damaged)?;
        Ok(Approval { status: answer.unwrap_or(if_unanswered), statement, content, receipt })
    }
}
