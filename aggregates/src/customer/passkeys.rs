//! Enrolling, using and revoking passkeys.

use jiff::Timestamp;

use super::{
    Customer, Fact, MAX_PASSKEYS, MIN_PASSKEYS, NewPasskey, Passkey, Refusal, RevokeReason, Scope, Session,
    decide::Decision,
};
use crate::{AuthenticatorReport, PasskeyFault, PasskeyId};

impl Customer {
    pub(super) fn sign_in(&self, passkey: PasskeyId, report: AuthenticatorReport) -> Decision {
        let (counter_stalled, flags_changed) = self.judge_report(passkey, report)?;
        Ok(vec![Fact::SignedIn { passkey, report, counter_stalled, flags_changed }])
    }

    /// If the passkey may sign: whether its counter stalled, and whether its flags changed.
    pub(super) fn judge_report(
        &self,
        passkey: PasskeyId,
        report: AuthenticatorReport,
    ) -> Result<(bool, bool), Refusal> {
        let last = self.passkey(passkey).ok_or(Refusal::Passkey(PasskeyFault::Unknown))?.report;
        report.may_follow(last).map_err(Refusal::Passkey)?;
        Ok((report.counter_stalled_since(last), report.flags_changed_since(last)))
    }

    /// The passkeys that can refresh this session.
    pub fn step_up_passkeys(&self, session: Session) -> Result<Vec<PasskeyId>, Refusal> {
        self.scope(session)?.require_management()?;
        Ok(self.established().map(|passkey| passkey.id).collect())
    }

    pub(super) fn step_up(
        &self,
        session: Session,
        passkey: PasskeyId,
        report: AuthenticatorReport,
    ) -> Decision {
        if !self.step_up_passkeys(session)?.contains(&passkey) {
            return Err(Refusal::Passkey(PasskeyFault::Unknown));
        }
        self.sign_in(passkey, report)
    }

    /// Whether a session may begin an enrollment, and the passkeys that the new one must differ from.
    ///
    /// In a recovery those are the provisional ones alone. The earlier ones are about to be revoked,
    /// and excluding them would bar the very devices that the customer may have left.
    pub fn begin_enrollment(&self, session: Session, at: Timestamp) -> Result<Vec<PasskeyId>, Refusal> {
        let peers: Vec<_> = if self.scope(session)? == Scope::Recovery {
            self.provisional().map(|passkey| passkey.id).collect()
        } else {
            self.require_step_up(session, at)?;
            self.established().map(|passkey| passkey.id).collect()
        };
        if peers.len() >= MAX_PASSKEYS { Err(Refusal::MaxPasskeys) } else { Ok(peers) }
    }

    /// Step-up is judged at the start, so a slow prompt leaves no orphan key on the device.
    pub(super) fn add_passkey(&self, session: Session, started_at: Timestamp, new: NewPasskey) -> Decision {
        self.begin_enrollment(session, started_at)?;
        if self.passkey(new.id).is_some() {
            return Err(Refusal::PasskeyExists);
        }
        Ok(vec![added(new, self.scope(session)? == Scope::Recovery, started_at)?])
    }

    pub(super) fn rename_passkey(&self, session: Session, passkey: PasskeyId) -> Decision {
        self.scope(session)?.require_management()?;
        self.passkey(passkey).ok_or(Refusal::NoSuchPasskey)?;
        Ok(vec![Fact::PasskeyRenamed { passkey }])
    }

    /// Whether enough would be left without this passkey: two, or one if it is lost.
    pub fn can_spare(&self, passkey: PasskeyId, lost: bool) -> bool {
        let left = self.established().filter(|other| other.id != passkey).count();
        left >= if lost { 1 } else { MIN_PASSKEYS } || self.provisional().any(|key| key.id == passkey)
    }

    pub(super) fn revoke_passkey(
        &self,
        session: Session,
        at: Timestamp,
        passkey: PasskeyId,
        lost: bool,
    ) -> Decision {
        self.require_step_up(session, at)?;
        self.passkey(passkey).ok_or(Refusal::NoSuchPasskey)?;
        if !self.can_spare(passkey, lost) {
            return Err(Refusal::MinPasskeys);
        }
        // A stolen key can't wait for a spare, but the survivor must prove that it works.
        if !self.can_spare(passkey, false) && session.passkey == Some(passkey) {
            return Err(Refusal::PasskeyInUse);
        }
        let reason = if lost { RevokeReason::Lost } else { RevokeReason::Removed };
        Ok(vec![Fact::PasskeyRevoked { passkey, reason }])
    }
}

pub(super) fn added(new: NewPasskey, provisional: bool, started_at: Timestamp) -> Result<Fact, Refusal> {
    if !new.report.is_possible() {
        return Err(Refusal::ImpossiblePasskey);
    }
    Ok(Fact::PasskeyAdded {
        passkey: new.id,
        aaguid: new.aaguid,
        report: new.report,
        provisional,
        started_at,
    })
}

pub(super) fn revoked<'a>(
    passkeys: impl Iterator<Item = &'a Passkey>,
    reason: RevokeReason,
) -> impl Iterator<Item = Fact> {
    passkeys.map(move |passkey| Fact::PasskeyRevoked { passkey: passkey.id, reason })
}
