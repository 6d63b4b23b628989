//! An account's beginning and end.

use jiff::Timestamp;

use super::{
    CancelReason, CloseReason, Customer, Fact, NewPasskey, Refusal, RevokeReason, SIGNUP_LIFETIME, Session,
    Status,
    decide::Decision,
    passkeys::{added, revoked},
};

impl Customer {
    /// A customer exists from the first verified passkey.
    pub(super) fn register(&self, at: Timestamp, first: NewPasskey) -> Decision {
        if self.sequence > 0 {
            return Err(Refusal::AlreadyRegistered);
        }
        Ok(vec![Fact::Registered { passkey: first.id }, added(first, false, at)?])
    }

    /// When an unfinished signup will be closed, unless it is touched again.
    pub fn signup_expires_at(&self) -> Option<Timestamp> {
        (self.status == Status::Pending).then(|| self.touched_at.checked_add(SIGNUP_LIFETIME).ok()).flatten()
    }

    pub(super) fn expire_signup(&self, at: Timestamp) -> Decision {
        match self.signup_expires_at() {
            Some(deadline) if at >= deadline => Ok(self.close(CloseReason::SignupExpired)),
            _ => Err(Refusal::SignupNotExpired),
        }
    }

    pub(super) fn close_own(&self, session: Session, at: Timestamp) -> Decision {
        self.require_step_up(session, at)?;
        Ok(self.close(CloseReason::CustomerRequest))
    }

    pub(super) fn close(&self, reason: CloseReason) -> Vec<Fact> {
        let mut facts = vec![Fact::Closed { reason }];
        facts.extend(self.cancel_recovery(CancelReason::AccountClosed));
        facts.extend(revoked(self.established(), RevokeReason::AccountClosed));
        facts
    }

    /// Erasing again changes nothing, so an interrupted erasure can be repeated.
    pub(super) fn erase(&self, reason: CloseReason) -> Decision {
        match self.status {
            Status::Closed if self.erased => Ok(vec![]),
            Status::Closed => Ok(vec![Fact::Erased { reason }]),
            _ => Err(Refusal::NotClosed),
        }
    }
}
