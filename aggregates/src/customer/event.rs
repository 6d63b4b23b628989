//! What can happen to an account. These are stored for good, and hold no free text.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Actor, CodeRef};
use crate::{
    ApprovalId, AuthenticatorReport, ClientId, Digest, PasskeyFault, PasskeyId, SessionId, facts::facts,
};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Event {
    pub at: Timestamp,
    pub by: Actor,
    #[serde(flatten)]
    pub fact: Fact,
}

facts! {
    /// Opens a session for `passkey`, which the next event adds.
    "customer.registered" => Registered { passkey: PasskeyId },
    "customer.activated" => Activated,
    "customer.restricted" => Restricted,
    "customer.handle.changed" => HandleChanged,
    "customer.closed" => Closed { reason: CloseReason },
    "customer.erased" => Erased { reason: CloseReason },

    "customer.passkey.added" => PasskeyAdded {
        passkey: PasskeyId,
        aaguid: Uuid,
        report: AuthenticatorReport,
        provisional: bool,
        started_at: Timestamp,
    },
    "customer.passkey.renamed" => PasskeyRenamed { passkey: PasskeyId },
    "customer.passkey.revoked" => PasskeyRevoked { passkey: PasskeyId, reason: RevokeReason },
    "customer.passkey.refused" => PasskeyRefused { passkey: Option<PasskeyId>, cause: PasskeyFault },

    /// Opens a session, and ends the actor's if there is one.
    "customer.signed_in" => SignedIn {
        passkey: PasskeyId,
        report: AuthenticatorReport,
        counter_stalled: bool,
        flags_changed: bool,
    },
    "customer.session.ended" => SessionEnded { session: SessionId },
    /// `sid` is the session that the app knows: the actor's, or one that it replaced by a step-up.
    "customer.app.signed_in" => SignedInToApp { client: ClientId, sid: SessionId },
    /// Spares the sessions of a recovery.
    "customer.sessions.ended" => SessionsEnded,

    "customer.backup_codes.issued" => CodesIssued { batch: u32 },
    "customer.backup_codes.regenerated" => CodesRegenerated { batch: u32 },
    "customer.backup_codes.confirmed" => CodesConfirmed { code: CodeRef, statement_version: u32 },
    /// Opens a recovery and its first session.
    "customer.backup_code.used" => CodeUsed { code: CodeRef },
    "customer.backup_code.refused" => CodeRefused { cause: CodeFault },

    /// Follows the code that opened the recovery.
    "customer.recovery.held" => RecoveryHeld { until: Timestamp },
    /// Ends every session and every pending approval, and opens a session for `passkey`.
    "customer.recovery.completed" => RecoveryCompleted { passkey: PasskeyId },
    "customer.recovery.cancelled" => RecoveryCancelled { reason: CancelReason },

    "customer.approval.requested" => ApprovalRequested {
        approval: ApprovalId,
        reference_mac: Digest,
        statement_hash: Digest,
        expires_at: Timestamp,
    },
    "customer.approval.granted" => ApprovalGranted {
        approval: ApprovalId,
        statement_hash: Digest,
        passkey: PasskeyId,
        report: AuthenticatorReport,
        counter_stalled: bool,
        flags_changed: bool,
    },
    "customer.approval.declined" => ApprovalDeclined { approval: ApprovalId },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RevokeReason {
    Removed,
    Lost,
    RecoveryCompleted,
    RecoveryCancelled,
    AccountClosed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CancelReason {
    CodesRegenerated,
    AnotherCodeUsed,
    AccountClosed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CloseReason {
    CustomerRequest,
    LostAccess,
    Fraud,
    Retention,
    SignupExpired,
}

/// Why a code opened nothing. Only the log tells these apart: the caller gets one answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CodeFault {
    Wrong,
    Spent,
    NeverActive,
}
