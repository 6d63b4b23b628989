//! What can be asked of an account.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{ApprovalRequest, CloseReason, CodeFault, Session};
use crate::{ApprovalId, AuthenticatorReport, ClientId, PasskeyFault, PasskeyId, SessionId, StaffId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    pub at: Timestamp,
    pub by: Actor,
    pub action: Action,
}

/// Who acts. It is judged against today's state, so a request that loses a race to a revocation
/// is refused on its retry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Actor {
    /// Someone without a session.
    Visitor,
    Session(Session),
    /// The host app, through an API token.
    App {
        token: StaffId,
    },
    /// Whoever runs the command line.
    Operator,
    /// The server's own housekeeping.
    System,
}

/// Signatures and codes are verified before a command is made; it carries only the outcome.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    Register(NewPasskey),
    /// By a session, this is a step-up that replaces it.
    SignIn {
        passkey: PasskeyId,
        report: AuthenticatorReport,
    },
    AddPasskey {
        new: NewPasskey,
        started_at: Timestamp,
    },
    RenamePasskey(PasskeyId),
    RevokePasskey {
        passkey: PasskeyId,
        lost: bool,
    },
    /// The new handle is a detail.
    ChangeHandle,
    SignInToApp {
        client: ClientId,
        sid: SessionId,
    },
    IssueCodes,
    /// `code` is `None` when what was typed matched nothing.
    ConfirmCodes {
        code: Option<CodeRef>,
        accepted_statement: Option<u32>,
    },
    RedeemCode(Option<CodeRef>),
    /// The recovery that it opens can't be completed until `hold` has passed.
    RedeemCodeWithHold {
        code: Option<CodeRef>,
        hold: SignedDuration,
    },
    CompleteRecovery,
    RequestApproval(ApprovalRequest),
    /// The passkey has signed the request's statement.
    GrantApproval {
        approval: ApprovalId,
        passkey: PasskeyId,
        report: AuthenticatorReport,
    },
    DeclineApproval(ApprovalId),
    EndSession(SessionId),
    EndAllSessions,
    RecordPasskeyRefusal {
        passkey: Option<PasskeyId>,
        cause: PasskeyFault,
    },
    RecordCodeRefusal(CodeFault),
    Close(CloseReason),
    Erase(CloseReason),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NewPasskey {
    pub id: PasskeyId,
    /// The make of authenticator. Unattested, so it serves only for display and warnings.
    pub aaguid: Uuid,
    pub report: AuthenticatorReport,
}

/// Which code: batches count from 1, and codes within one from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CodeRef {
    pub batch: u32,
    pub index: u8,
}
