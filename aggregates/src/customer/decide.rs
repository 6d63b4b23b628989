//! Who may ask for what, and which rule answers.

use cqrs_es::{Aggregate, event_sink::EventSink};
use jiff::{SignedDuration, Timestamp};

use super::{
    Action, Actor, CloseReason, Command, Customer, Event, Fact, REFUSAL_WINDOW, REFUSALS_PER_WINDOW, Refusal,
    Status, state::Fault,
};

pub(super) type Decision = Result<Vec<Fact>, Refusal>;

impl Customer {
    /// The events that a command leads to. They commit together or not at all.
    pub fn decide(&self, command: &Command) -> Result<Vec<Event>, Refusal> {
        // Clocks step back and differ between nodes; a stream's times never do.
        let at = command.at.max(self.last_event_at);
        let event = |fact| Event { at, by: command.by, fact };
        let mut events: Vec<_> = self.rule(at, command)?.into_iter().map(event).collect();
        events.extend(self.status_change(&events).map(event));
        Ok(events)
    }

    /// The whole table of powers. No row lets an app, an operator or the system give anyone a way in.
    fn rule(&self, at: Timestamp, command: &Command) -> Decision {
        use Actor::{App, Operator, Session, System, Visitor};

        if let Session(session) = command.by {
            self.scope(session)?;
        }
        match (command.by, &command.action) {
            (Visitor, &Action::Register(first)) => self.register(at, first),
            _ if self.sequence == 0 => Err(Refusal::NoAccount),
            (Operator, &Action::Erase(reason)) => self.erase(reason),

            (Visitor, &Action::SignIn { passkey, report }) => self.sign_in(passkey, report),
            (Visitor, &Action::RedeemCode(code)) => self.redeem(at, code, SignedDuration::ZERO),
            (Visitor, &Action::RedeemCodeWithHold { code, hold }) => self.redeem(at, code, hold),
            _ if self.status == Status::Closed => Err(Refusal::Closed),

            (Visitor, &Action::RecordPasskeyRefusal { passkey, cause }) => {
                Ok(self.record(at, Fault::Passkey(cause), Fact::PasskeyRefused { passkey, cause }))
            }
            (Visitor, &Action::RecordCodeRefusal(cause)) => {
                Ok(self.record(at, Fault::Code(cause), Fact::CodeRefused { cause }))
            }

            (Session(by), &Action::SignIn { passkey, report }) => self.step_up(by, passkey, report),
            (Session(by), &Action::AddPasskey { new, started_at }) => self.add_passkey(by, started_at, new),
            (Session(by), &Action::RenamePasskey(passkey)) => self.rename_passkey(by, passkey),
            (Session(by), &Action::RevokePasskey { passkey, lost }) => {
                self.revoke_passkey(by, at, passkey, lost)
            }
            (Session(by), Action::ChangeHandle) => {
                self.require_step_up(by, at).map(|()| vec![Fact::HandleChanged])
            }
            (Session(by), Action::IssueCodes) => self.issue_codes(by, at),
            (Session(by), &Action::ConfirmCodes { code, accepted_statement }) => {
                self.confirm_codes(by, code, accepted_statement)
            }
            (Session(by), Action::CompleteRecovery) => self.complete_recovery(by, at),
            (Session(by), &Action::GrantApproval { approval, passkey, report }) => {
                self.grant_approval(by, at, approval, (passkey, report))
            }
            (Session(by), &Action::DeclineApproval(approval)) => self.decline_approval(by, at, approval),
            (Session(by), &Action::SignInToApp { client, sid }) => {
                self.scope(by)?.require_full().map(|()| vec![Fact::SignedInToApp { client, sid }])
            }
            (Session(by), &Action::EndSession(session)) => self.end_session(by, at, session),
            (Session(by), Action::Close(CloseReason::CustomerRequest)) => self.close_own(by, at),

            (App { .. }, &Action::RequestApproval(request)) => self.request_approval(at, request),
            (App { .. }, Action::EndAllSessions) => Ok(vec![Fact::SessionsEnded]),
            (System, Action::Close(CloseReason::SignupExpired)) => self.expire_signup(at),
            (Operator, &Action::Close(reason)) if reason != CloseReason::SignupExpired => {
                Ok(self.close(reason))
            }
            _ => Err(Refusal::NotEntitled),
        }
    }

    /// Every command passes the gate on its way out, so no rule can forget to.
    fn status_change(&self, events: &[Event]) -> Option<Fact> {
        let mut next = self.clone();
        events.iter().for_each(|event| next.fold(event));
        match next.status {
            Status::Pending | Status::Restricted if next.missing().is_empty() => Some(Fact::Activated),
            Status::Restricted if self.status == Status::Active => Some(Fact::Restricted),
            _ => None,
        }
    }

    /// Each cause has its own allowance, so junk can't crowd out the sign of a cloned key.
    fn record(&self, at: Timestamp, fault: Fault, fact: Fact) -> Vec<Fact> {
        let recent = |(cause, then): &&(Fault, Timestamp)| {
            *cause == fault && at.duration_since(*then) < REFUSAL_WINDOW
        };
        if self.recent_refusals.iter().filter(recent).count() < REFUSALS_PER_WINDOW {
            vec![fact]
        } else {
            vec![]
        }
    }
}

impl Aggregate for Customer {
    const TYPE: &'static str = "customer";
    type Command = Command;
    type Event = Event;
    type Error = Refusal;
    type Services = ();

    async fn handle(&mut self, command: Command, _: &(), sink: &EventSink<Self>) -> Result<(), Refusal> {
        for event in self.decide(&command)? {
            sink.write(event, self).await;
        }
        Ok(())
    }

    fn apply(&mut self, event: Event) {
        self.fold(&event);
    }
}
