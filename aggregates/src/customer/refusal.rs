//! Why a command was refused.

use jiff::Timestamp;

use super::CodeFault;
use crate::{ApprovalId, PasskeyFault};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("there is no such account")]
    NoAccount,
    #[error("the account exists already")]
    AlreadyRegistered,
    #[error("the account is closed")]
    Closed,
    #[error("the account is not closed")]
    NotClosed,
    #[error("the signup has not expired")]
    SignupNotExpired,
    #[error("this actor may not do that")]
    NotEntitled,

    #[error("the session has ended")]
    SessionEnded,
    #[error("the account's enrollment is not finished")]
    EnrollmentRequired,
    #[error("a recovery session may only enroll passkeys and complete the recovery")]
    RecoveryRequired,
    #[error("the session is more than 5 minutes old")]
    ReauthRequired,
    #[error("there is no such session")]
    NoSuchSession,

    #[error("there is no such passkey")]
    NoSuchPasskey,
    #[error("the passkey is enrolled already")]
    PasskeyExists,
    #[error("the passkey says that it is backed up but not eligible for backup")]
    ImpossiblePasskey,
    #[error("there would be too few passkeys")]
    MinPasskeys,
    #[error("there would be too many passkeys")]
    MaxPasskeys,
    #[error("the session was opened by the passkey to revoke")]
    PasskeyInUse,
    #[error("the passkey may not sign in ({0:?})")]
    Passkey(PasskeyFault),

    #[error("the code may not open a recovery ({0:?})")]
    Code(CodeFault),
    #[error("the code is not an unused one of the current batch")]
    CodeMismatch,
    #[error("the no-recovery statement was not accepted")]
    AcceptanceRequired,
    #[error("the recovery is held until {0}")]
    RecoveryHeld(Timestamp),

    #[error("the approval {0} is pending under that reference")]
    ReferencePending(ApprovalId),
    #[error("there would be too many pending approvals")]
    MaxApprovals,
    #[error("the approval has a pending one's id, or would last no time or too long")]
    ImpossibleApproval,
    #[error("the approval is not pending")]
    ApprovalEnded,
}
