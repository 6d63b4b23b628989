//! What a session may do. It is worked out afresh for every request, so a change takes effect at once.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Actor, Customer, Event, Fact, Refusal, STEP_UP, Status, decide::Decision};
use crate::{PasskeyId, SessionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Session {
    pub id: SessionId,
    pub opened_at: Timestamp,
    /// `None` when a backup code opened it.
    pub passkey: Option<PasskeyId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Scope {
    /// May read the account, enroll passkeys, complete the recovery and sign out.
    Recovery,
    /// May manage its own account, but not reach the host app.
    Enroll,
    Full,
}

impl Scope {
    pub fn require_management(self) -> Result<(), Refusal> {
        if self == Self::Recovery { Err(Refusal::RecoveryRequired) } else { Ok(()) }
    }

    pub fn require_full(self) -> Result<(), Refusal> {
        self.require_management()?;
        if self == Self::Enroll { Err(Refusal::EnrollmentRequired) } else { Ok(()) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lifetimes {
    pub absolute: SignedDuration,
    pub idle: SignedDuration,
}

impl Lifetimes {
    /// A recovery session may have cost the last code, so it has no idle limit.
    pub fn is_idle(self, scope: Scope, last_seen: Timestamp, now: Timestamp) -> bool {
        scope != Scope::Recovery && now.duration_since(last_seen) >= self.idle
    }
}

/// Ends any number of sessions in constant space: session ids rise, so a bound is enough.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct SessionCutoff {
    ordinary: SessionId,
    recovery: SessionId,
    spared: Option<SessionId>,
}

impl SessionCutoff {
    pub(super) fn end_all(&mut self, before: SessionId, spared: Option<SessionId>) {
        *self = Self { ordinary: before, recovery: before, spared };
    }

    pub(super) fn end_all_but_recovery(&mut self, before: SessionId) {
        (self.ordinary, self.spared) = (before, None);
    }

    fn allows(&self, id: SessionId, scope: Scope) -> bool {
        if scope == Scope::Recovery {
            id >= self.recovery
        } else {
            id >= self.ordinary || self.spared == Some(id)
        }
    }
}

impl Event {
    /// The session that this event opens, given its place in the stream. These four are the only ways in.
    pub fn opens(&self, sequence: u64) -> Option<Session> {
        let passkey = match self.fact {
            Fact::Registered { passkey }
            | Fact::SignedIn { passkey, .. }
            | Fact::RecoveryCompleted { passkey } => Some(passkey),
            Fact::CodeUsed { .. } => None,
            _ => return None,
        };
        Some(Session { id: SessionId(sequence), opened_at: self.at, passkey })
    }

    /// The one session that this event ends by name, which whoever keeps the sessions must forget.
    /// Every other ending shows in [`Customer::scope`].
    pub fn ends(&self) -> Option<SessionId> {
        match (&self.fact, self.by) {
            (Fact::SessionEnded { session }, _) => Some(*session),
            (Fact::SignedIn { .. }, Actor::Session(replaced)) => Some(replaced.id),
            _ => None,
        }
    }
}

impl Customer {
    pub fn scope(&self, session: Session) -> Result<Scope, Refusal> {
        let in_recovery = match session.passkey {
            Some(id) => self.passkey(id).ok_or(Refusal::SessionEnded)?.provisional,
            None => true,
        };
        let scope = match self.status {
            Status::Closed => None,
            // A code's session is the recovery's first, and its passkeys' sessions all come later.
            _ if in_recovery => {
                self.recovery.filter(|open| session.id >= open.session).map(|_| Scope::Recovery)
            }
            Status::Active => Some(Scope::Full),
            Status::Pending | Status::Restricted => Some(Scope::Enroll),
        };
        scope.filter(|scope| self.cutoff.allows(session.id, *scope)).ok_or(Refusal::SessionEnded)
    }

    /// A code's session lasts for the hold and then its usual time, so that no hold costs a second code.
    pub fn extra_lifetime(&self, session: Session) -> SignedDuration {
        let until = self.recovery.filter(|open| open.session == session.id).and_then(|open| open.held_until);
        until.map_or(SignedDuration::ZERO, |until| until.duration_since(session.opened_at))
    }

    /// For what a stolen cookie must not do: it takes a session opened in the last 5 minutes.
    pub fn require_step_up(&self, session: Session, at: Timestamp) -> Result<(), Refusal> {
        self.scope(session)?.require_management()?;
        if at.duration_since(session.opened_at) > STEP_UP { Err(Refusal::ReauthRequired) } else { Ok(()) }
    }

    pub(super) fn end_session(&self, caller: Session, at: Timestamp, session: SessionId) -> Decision {
        if session != caller.id {
            self.require_step_up(caller, at)?;
        }
        if session.0 > self.sequence {
            return Err(Refusal::NoSuchSession);
        }
        Ok(vec![Fact::SessionEnded { session }])
    }
}
