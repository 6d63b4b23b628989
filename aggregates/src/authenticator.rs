//! What an authenticator says about itself, and which of its habits we accept.

use serde::{Deserialize, Serialize};

/// The counter and backup flags of a verified ceremony.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AuthenticatorReport {
    pub counter: u32,
    pub backup_eligible: bool,
    pub backed_up: bool,
}

/// Why a passkey did not sign in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PasskeyFault {
    /// It is not, or is no longer, one of the account's.
    Unknown,
    /// The signature, or what it covers, is wrong.
    BadAssertion,
    WrongOrigin,
    UserNotVerified,
    /// Backed up, yet not eligible for backup.
    ImpossibleFlags,
    /// A device-bound key's counter did not rise, so it may have been copied.
    PossibleClone,
}

impl AuthenticatorReport {
    pub(crate) fn is_possible(self) -> bool {
        self.backup_eligible || !self.backed_up
    }

    /// A counter that has always been 0 is a device without one.
    pub(crate) fn counter_stalled_since(self, last: Self) -> bool {
        last.counter != 0 && self.counter <= last.counter
    }

    pub(crate) fn flags_changed_since(self, last: Self) -> bool {
        (self.backup_eligible, self.backed_up) != (last.backup_eligible, last.backed_up)
    }

    /// Copies of a synced key count apart, so only a key that was and is device-bound is held to its counter.
    pub(crate) fn may_follow(self, last: Self) -> Result<(), PasskeyFault> {
        let device_bound = !self.backup_eligible && !last.backup_eligible;
        if !self.is_possible() {
            Err(PasskeyFault::ImpossibleFlags)
        } else if device_bound && self.counter_stalled_since(last) {
            Err(PasskeyFault::PossibleClone)
        } else {
            Ok(())
        }
    }
}
