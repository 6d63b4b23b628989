//! The host app asks, and a passkey approves one action. An approval opens no session.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    APPROVAL_LIFETIME, Customer, Fact, MAX_PENDING_APPROVALS, Refusal, Session, Status, decide::Decision,
};
use crate::{ApprovalId, AuthenticatorReport, Digest, PasskeyFault, PasskeyId};

/// What the rules know of a request. Its words are a detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ApprovalRequest {
    pub id: ApprovalId,
    /// The same for the same reference.
    pub reference_mac: Digest,
    /// What the passkey must sign.
    pub statement_hash: Digest,
    pub expires_at: Timestamp,
}

impl Customer {
    /// A request that no event has ended. Its time may have run out since the last one.
    pub fn open_approval(&self, id: ApprovalId) -> Option<&ApprovalRequest> {
        self.approvals.iter().find(|request| request.id == id)
    }

    fn pending_approvals(&self, at: Timestamp) -> impl Iterator<Item = &ApprovalRequest> {
        self.approvals.iter().filter(move |request| at < request.expires_at)
    }

    /// A restricted account may be asked, since it can be active again in time to answer.
    pub(super) fn request_approval(&self, at: Timestamp, new: ApprovalRequest) -> Decision {
        let ApprovalRequest { id: approval, reference_mac, statement_hash, expires_at } = new;
        if self.status == Status::Pending {
            return Err(Refusal::EnrollmentRequired);
        }
        if let Some(same) = self.pending_approvals(at).find(|old| old.reference_mac == reference_mac) {
            return Err(Refusal::ReferencePending(same.id));
        }
        if self.pending_approvals(at).count() >= MAX_PENDING_APPROVALS {
            return Err(Refusal::MaxApprovals);
        }
        let lasts = expires_at.duration_since(at);
        if !lasts.is_positive() || lasts > APPROVAL_LIFETIME || self.open_approval(approval).is_some() {
            return Err(Refusal::ImpossibleApproval);
        }
        Ok(vec![Fact::ApprovalRequested { approval, reference_mac, statement_hash, expires_at }])
    }

    /// The request, if this session may answer it now, and the passkeys that may sign.
    pub fn begin_approval(
        &self,
        session: Session,
        at: Timestamp,
        id: ApprovalId,
    ) -> Result<(ApprovalRequest, Vec<PasskeyId>), Refusal> {
        self.scope(session)?.require_full()?;
        let request = self.pending_approvals(at).find(|request| request.id == id);
        Ok((*request.ok_or(Refusal::ApprovalEnded)?, self.established().map(|passkey| passkey.id).collect()))
    }

    pub(super) fn grant_approval(
        &self,
        session: Session,
        at: Timestamp,
        approval: ApprovalId,
        (passkey, report): (PasskeyId, AuthenticatorReport),
    ) -> Decision {
        let (ApprovalRequest { statement_hash, .. }, allowed) = self.begin_approval(session, at, approval)?;
        if !allowed.contains(&passkey) {
            return Err(Refusal::Passkey(PasskeyFault::Unknown));
        }
        let (counter_stalled, flags_changed) = self.judge_report(passkey, report)?;
        Ok(vec![Fact::ApprovalGranted {
            approval,
            statement_hash,
            passkey,
            report,
            counter_stalled,
            flags_changed,
        }])
    }

    pub(super) fn decline_approval(&self, session: Session, at: Timestamp, approval: ApprovalId) -> Decision {
        self.begin_approval(session, at, approval).map(|_| vec![Fact::ApprovalDeclined { approval }])
    }
}
