//! Could the rules have produced this history?
//!
//! The audit holds no second copy of the rules. It works out which command each event claims to
//! answer, puts that command to [`Customer::decide`], and expects the same events back.

use std::collections::{BTreeMap, VecDeque};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    Action, Actor, ApprovalRequest, Command, Customer, Event, Fact, MAX_PASSKEYS, NewPasskey, Refusal,
    RevokeReason, Session, recovery::held,
};
use crate::SessionId;

/// Feed it one customer's events in order, then call [`Audit::finish`].
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Audit {
    customer: Customer,
    sessions: BTreeMap<SessionId, Session>,
    /// Events seen before the one that tells which command they belong to.
    held: Vec<Event>,
    /// Events that the last command must still be followed by.
    owed: VecDeque<Event>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct Violation {
    pub sequence: u64,
    pub cause: String,
}

impl Audit {
    pub fn check(&mut self, event: &Event) -> Result<(), Violation> {
        if let Fact::RecoveryHeld { until } = event.fact {
            self.expect_hold(until);
        }
        if !self.owed.is_empty() {
            return self.settle(event);
        }
        self.held.push(event.clone());
        match claimed_action(event) {
            Some(action) => self.judge(&Command { at: event.at, by: event.by, action }),
            None if leads_a_command(event) && self.held.len() <= MAX_PASSKEYS + 1 => Ok(()),
            None => Err(self.uncaused()),
        }
    }

    /// The sessions that are open. They are all that grows with a history, so whoever stores an audit
    /// may keep them apart, and put back only the one that acts next.
    #[doc(hidden)]
    pub fn sessions_mut(&mut self) -> &mut BTreeMap<SessionId, Session> {
        &mut self.sessions
    }

    /// A history may not stop in the middle of a command.
    pub fn finish(&self) -> Result<(), Violation> {
        match self.owed.front() {
            Some(owed) => {
                Err(self.violation(format!("the history ends where {} must follow", owed.fact.name())))
            }
            None if self.held.is_empty() => Ok(()),
            None => Err(self.uncaused()),
        }
    }

    /// The code before it was judged as if there were no hold, since only now does that show.
    fn expect_hold(&mut self, until: Timestamp) {
        let Customer { sequence, last_event_at: at, recovery, .. } = self.customer;
        if !self.held.is_empty() || recovery.is_none_or(|open| open.session.0 != sequence) {
            return;
        }
        let earlier = match self.owed.front() {
            Some(&Event { fact: Fact::RecoveryHeld { until }, .. }) => self.owed.pop_front().map(|_| until),
            _ => None,
        };
        if let Some(fact) = held(at, until.duration_since(at), earlier) {
            self.owed.push_front(Event { at, by: Actor::Visitor, fact });
        }
    }

    fn judge(&mut self, command: &Command) -> Result<(), Violation> {
        let name = self.held.last().map_or("", |event| event.fact.name());
        let decision = match command.by {
            Actor::Session(session) if self.sessions.get(&session.id) != Some(&session) => {
                Err(Refusal::SessionEnded)
            }
            _ => self.customer.decide(command),
        };
        self.owed =
            decision.map_err(|refusal| self.violation(format!("the rules refuse {name}: {refusal}")))?.into();
        std::mem::take(&mut self.held).iter().try_for_each(|event| self.settle(event))
    }

    fn settle(&mut self, event: &Event) -> Result<(), Violation> {
        let name = event.fact.name();
        match self.owed.pop_front() {
            Some(owed) if owed == *event => {}
            Some(owed) if owed.fact == event.fact && owed.at != event.at => {
                return Err(
                    self.violation(format!("{name} is dated {}, where the rules give {}", event.at, owed.at))
                );
            }
            Some(owed) => {
                return Err(self.violation(format!("found {name}, where the rules give {:?}", owed.fact)));
            }
            None => return Err(self.violation(format!("the rules give no {name} here"))),
        }
        self.customer.fold(event);
        if let Some(ended) = event.ends() {
            self.sessions.remove(&ended);
        }
        self.sessions.extend(event.opens(self.customer.sequence).map(|session| (session.id, session)));
        Ok(())
    }

    fn uncaused(&self) -> Violation {
        self.violation(match self.held.first().map(|event| &event.fact) {
            Some(Fact::Activated) if !self.customer.missing().is_empty() => {
                format!("customer.activated while the gate still lacks {:?}", self.customer.missing())
            }
            fact => format!("{} follows from no command", fact.map_or("an event", Fact::name)),
        })
    }

    fn violation(&self, cause: String) -> Violation {
        Violation { sequence: self.customer.sequence + 1, cause }
    }
}

/// `None` for an event that is only ever the consequence of another.
fn claimed_action(event: &Event) -> Option<Action> {
    Some(match event.fact {
        Fact::PasskeyAdded { passkey: id, aaguid, report, started_at, .. } => {
            let new = NewPasskey { id, aaguid, report };
            if event.by == Actor::Visitor {
                Action::Register(new)
            } else {
                Action::AddPasskey { new, started_at }
            }
        }
        Fact::PasskeyRenamed { passkey } => Action::RenamePasskey(passkey),
        Fact::PasskeyRevoked { passkey, reason: reason @ (RevokeReason::Removed | RevokeReason::Lost) } => {
            Action::RevokePasskey { passkey, lost: reason == RevokeReason::Lost }
        }
        Fact::PasskeyRefused { passkey, cause } => Action::RecordPasskeyRefusal { passkey, cause },
        Fact::SignedIn { passkey, report, .. } => Action::SignIn { passkey, report },
        Fact::SessionEnded { session } => Action::EndSession(session),
        Fact::SignedInToApp { client, sid } => Action::SignInToApp { client, sid },
        Fact::HandleChanged => Action::ChangeHandle,
        Fact::SessionsEnded => Action::EndAllSessions,
        Fact::CodesIssued { .. } | Fact::CodesRegenerated { .. } => Action::IssueCodes,
        Fact::CodesConfirmed { code, statement_version } => {
            Action::ConfirmCodes { code: Some(code), accepted_statement: Some(statement_version) }
        }
        Fact::CodeUsed { code } => Action::RedeemCode(Some(code)),
        Fact::CodeRefused { cause } => Action::RecordCodeRefusal(cause),
        Fact::RecoveryCompleted { .. } => Action::CompleteRecovery,
        Fact::ApprovalRequested { approval: id, reference_mac, statement_hash, expires_at } => {
            Action::RequestApproval(ApprovalRequest { id, reference_mac, statement_hash, expires_at })
        }
        Fact::ApprovalGranted { approval, passkey, report, .. } => {
            Action::GrantApproval { approval, passkey, report }
        }
        Fact::ApprovalDeclined { approval } => Action::DeclineApproval(approval),
        Fact::Closed { reason } => Action::Close(reason),
        Fact::Erased { reason } => Action::Erase(reason),
        Fact::Registered { .. }
        | Fact::Activated
        | Fact::Restricted
        | Fact::PasskeyRevoked { .. }
        | Fact::RecoveryHeld { .. }
        | Fact::RecoveryCancelled { .. } => return None,
    })
}

/// Registration comes before its passkey, and a cancellation before the code that causes it.
fn leads_a_command(event: &Event) -> bool {
    matches!(
        event.fact,
        Fact::Registered { .. }
            | Fact::RecoveryCancelled { .. }
            | Fact::PasskeyRevoked { reason: RevokeReason::RecoveryCancelled, .. }
    )
}
