//! Which events are signed, and by whom. The server signs by this table, and verifiers check by it.

use keyledger_aggregates::customer::{Actor, CodeRef, Event, Fact, RevokeReason, Session};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signer {
    /// The account's first session, which is trusted on first use.
    Signup,
    /// The session that the event opens, for which its passkey vouches.
    SignIn,
    Code(CodeRef),
    /// The session that acts.
    Session(Session),
    /// The session that acts, beside a passkey's signature of the statement. That signature could be copied
    /// into another approval, which a watcher would not see without the session's.
    Approval(Session),
}

impl Signer {
    /// `None` for an event that gives no way in and grants nothing, or that only follows from a signed one.
    pub fn of(event: &Event) -> Option<Self> {
        match (&event.fact, event.by) {
            (Fact::SignedIn { .. }, _) => Some(Self::SignIn),
            (&Fact::CodeUsed { code }, _) => Some(Self::Code(code)),
            (
                Fact::PasskeyAdded { .. }
                | Fact::PasskeyRevoked { reason: RevokeReason::Removed | RevokeReason::Lost, .. }
                | Fact::CodesIssued { .. }
                | Fact::CodesRegenerated { .. }
                | Fact::RecoveryCompleted { .. }
                | Fact::HandleChanged
                | Fact::Closed { .. },
                Actor::Session(session),
            ) => Some(Self::Session(session)),
            (Fact::ApprovalGranted { .. }, Actor::Session(session)) => Some(Self::Approval(session)),
            (Fact::Registered { .. } | Fact::PasskeyAdded { .. }, _) => Some(Self::Signup),
            _ => None,
        }
    }
}
