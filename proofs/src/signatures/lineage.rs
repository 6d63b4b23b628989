//! Which of a customer's keys go back to one that was trusted on first use. Whoever forged that exception
//! would hold all that it has vouched for since.

use keyledger_aggregates::{
    PasskeyId,
    customer::{Actor, Event, Fact, Session},
};
use serde::{Deserialize, Serialize};

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Lineage {
    passkeys: Vec<PasskeyId>,
    codes: bool,
    recovery: bool,
}

impl Lineage {
    pub fn includes(&self, passkey: PasskeyId) -> bool {
        self.passkeys.contains(&passkey)
    }

    /// `provisional` are the open recovery's passkeys. They can vouch for nothing until it is complete.
    pub fn follow(
        &mut self,
        event: &Event,
        is_exception: bool,
        provisional: impl Iterator<Item = PasskeyId>,
    ) {
        let is_by_heir =
            matches!(event.by, Actor::Session(Session { passkey: Some(id), .. }) if self.includes(id));
        self.recovery |= is_exception;
        match event.fact {
            Fact::CodeUsed { .. } => self.recovery = is_exception || self.codes,
            Fact::RecoveryCompleted { .. } => self.passkeys = provisional.filter(|_| self.recovery).collect(),
            Fact::PasskeyAdded { passkey, .. } if is_by_heir => self.passkeys.push(passkey),
            Fact::PasskeyRevoked { passkey, .. } => self.passkeys.retain(|live| *live != passkey),
            Fact::CodesIssued { .. } | Fact::CodesRegenerated { .. } => self.codes = is_by_heir,
            _ => {}
        }
    }
}
