//! One approval, from the few minutes of a stream that can concern it. No table holds approvals: an id says
//! where in its stream to begin reading.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    ApprovalId,
    customer::{Event, Fact},
};
use keyledger_proofs::{
    approval::Receipt,
    details::{ApprovalContent, Details, Identity},
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// A request commits within seconds of the events that overtook it. The rest allows for nodes' clocks.
const REQUESTED_WITHIN: SignedDuration = SignedDuration::from_mins(15);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ApprovalStatus {
    Pending,
    Granted,
    Declined,
    /// Its time ran out, or a completed recovery or the account's closing voided it.
    Expired,
}

#[derive(Default)]
pub struct ApprovalRecord {
    id: ApprovalId,
    /// No event from then on can concern it.
    horizon: Option<Timestamp>,
    pub is_requested: bool,
    /// `None` once erased, like the receipt.
    pub content: Option<ApprovalContent>,
    pub answer: Option<ApprovalStatus>,
    pub receipt: Option<Receipt>,
}

impl ApprovalRecord {
    /// A version 8 UUID that begins with the stream's length.
    pub fn new_id(sequence: u64, random: [u8; 16]) -> ApprovalId {
        let mut bytes = random;
        bytes[..6].copy_from_slice(&sequence.to_be_bytes()[2..]);
        ApprovalId(uuid::Builder::from_custom_bytes(bytes).into_uuid())
    }

    pub fn new(id: ApprovalId) -> Self {
        Self { id, ..Self::default() }
    }

    /// The first event that can concern it.
    pub fn begins_at(&self) -> u64 {
        (Uuid::as_u64_pair(&self.id.0).0 >> 16) + 1
    }

    /// Whether to read on.
    pub fn apply(&mut self, event: &Event, details: Details) -> bool {
        match event.fact {
            Fact::ApprovalRequested { approval, expires_at, .. }
                if approval == self.id && !self.is_requested =>
            {
                (self.is_requested, self.horizon) = (true, Some(expires_at));
                if let Some(Identity::Approval(content)) = details.identity {
                    self.content = Some(content);
                }
            }
            Fact::ApprovalGranted { approval, .. } if approval == self.id => {
                self.answer = Some(ApprovalStatus::Granted);
                self.receipt = self.receipt_from(details);
            }
            Fact::ApprovalDeclined { approval } if approval == self.id => {
                self.answer = Some(ApprovalStatus::Declined)
            }
            _ => self.horizon = self.horizon.or_else(|| event.at.checked_add(REQUESTED_WITHIN).ok()),
        }
        self.answer.is_none() && Some(event.at) < self.horizon
    }

    fn receipt_from(&self, details: Details) -> Option<Receipt> {
        Receipt::new(self.content.clone()?.statement, details.credential()?, *details.context?.evidence?)
    }
}
