//! A backup code opens forced re-enrollment, and nothing else.

use jiff::{SignedDuration, Timestamp};

use super::{
    CancelReason, CodeFault, CodeRef, Customer, Fact, MIN_PASSKEYS, Refusal, RevokeReason, Scope, Session,
    Status, decide::Decision, passkeys::revoked,
};

impl Customer {
    pub(super) fn redeem(&self, at: Timestamp, code: Option<CodeRef>, hold: SignedDuration) -> Decision {
        let (_, code) = self.unused(code).map_err(Refusal::Code)?;
        if self.status == Status::Pending {
            return Err(Refusal::Code(CodeFault::NeverActive));
        }
        let mut facts = self.cancel_recovery(CancelReason::AnotherCodeUsed);
        facts.push(Fact::CodeUsed { code });
        facts.extend(held(at, hold, self.recovery.and_then(|open| open.held_until)));
        Ok(facts)
    }

    /// The same gate as signup: two passkeys. Every earlier one is presumed lost.
    pub(super) fn complete_recovery(&self, session: Session, at: Timestamp) -> Decision {
        if self.scope(session)? != Scope::Recovery {
            return Err(Refusal::NotEntitled);
        }
        let newest = self.provisional().skip(MIN_PASSKEYS - 1).last().ok_or(Refusal::MinPasskeys)?;
        if let Some(until) = self.recovery.and_then(|open| open.held_until).filter(|until| at < *until) {
            return Err(Refusal::RecoveryHeld(until));
        }
        let mut facts = vec![Fact::RecoveryCompleted { passkey: newest.id }];
        facts.extend(revoked(self.established(), RevokeReason::RecoveryCompleted));
        Ok(facts)
    }

    /// Nothing, when no recovery is open.
    pub(super) fn cancel_recovery(&self, reason: CancelReason) -> Vec<Fact> {
        let cancelled = self.recovery.map(|_| Fact::RecoveryCancelled { reason });
        cancelled.into_iter().chain(revoked(self.provisional(), RevokeReason::RecoveryCancelled)).collect()
    }
}

/// A second code starts the wait again. It never ends sooner than the `earlier` recovery's, or turning the
/// hold off and using another code would skip it.
pub(super) fn held(at: Timestamp, hold: SignedDuration, earlier: Option<Timestamp>) -> Option<Fact> {
    let until = at.saturating_add(hold).ok().max(earlier)?;
    (at < until).then_some(Fact::RecoveryHeld { until })
}
