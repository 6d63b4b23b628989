//! The events that are counted by the day, for compliance's plot.

use keyledger_aggregates::customer::{Fact, RevokeReason};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Milestone {
    Signup,
    RecoveryBegun,
    RecoveryCompleted,
    PasskeyLost,
}

impl Milestone {
    pub const ALL: [Self; 4] =
        [Self::Signup, Self::RecoveryBegun, Self::RecoveryCompleted, Self::PasskeyLost];

    pub fn of(fact: &Fact) -> Option<Self> {
        match fact {
            Fact::Registered { .. } => Some(Self::Signup),
            Fact::CodeUsed { .. } => Some(Self::RecoveryBegun),
            Fact::RecoveryCompleted { .. } => Some(Self::RecoveryCompleted),
            Fact::PasskeyRevoked { reason: RevokeReason::Lost, .. } => Some(Self::PasskeyLost),
            _ => None,
        }
    }

    /// It also names the count.
    pub fn event_type(self) -> &'static str {
        match self {
            Self::Signup => "customer.registered",
            Self::RecoveryBegun => "customer.backup_code.used",
            Self::RecoveryCompleted => "customer.recovery.completed",
            Self::PasskeyLost => "customer.passkey.revoked",
        }
    }
}
