//! Which events are signed, and by whom. The server signs by this table, and verifiers check by it.

use keyledger_aggregates::{
    AuthenticatorReport, PasskeyId,
    customer::{Actor, CodeRef, Event, Fact, RevokeReason, Session},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signer {
    /// The account's first session, which is trusted on first use.
    Signup,
    /// The session that the event opens, for which this passkey vouches.
    SignIn(PasskeyId, AuthenticatorReport),
    Code(CodeRef),
    /// The session that acts.
    Session(Session),
}

impl Signer {
    /// `None` for an event that gives no way in, or that only follows from a signed one.
    pub fn of(event: &Event) -> Option<Self> {
        match (&event.fact, event.by) {
            (&Fact::SignedIn { passkey, report, .. }, _) => Some(Self::SignIn(passkey, report)),
            (&Fact::CodeUsed { code }, _) => Some(Self::Code(code)),
            (
                Fact::PasskeyAdded { .. }
                | Fact::PasskeyRevoked { reason: RevokeReason::Removed | RevokeReason::Lost, .. }
                | Fact::CodesIssued { .. }
                | Fact::CodesRegenerated { .. }
                | Fact::RecoveryCompleted { .. }
                | Fact::Closed { .. },
                Actor::Session(session),
            ) => Some(Self::Session(session)),
            (Fact::Registered { .. } | Fact::PasskeyAdded { .. }, _) => Some(Self::Signup),
            _ => None,
        }
    }
}
