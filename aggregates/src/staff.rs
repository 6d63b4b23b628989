//! Those who read customers' histories: members of staff, and API tokens. Each has a stream that
//! records what it read. None has any power to let a customer in.

use cqrs_es::{Aggregate, event_sink::EventSink};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::{AuthenticatorReport, CustomerId, PasskeyFault, SessionId, facts::facts};

const INVITATION_LIFETIME: SignedDuration = SignedDuration::from_hours(72);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    App,
    Support,
    Compliance,
}

/// Something that a role may be allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Power {
    Account,
    Timeline,
    Replay,
    Export,
    Feed,
    EndSessions,
    SignupTickets,
    RequestApprovals,
    /// To read one, with its content.
    Approval,
}

impl Power {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Account => "account",
            Self::Timeline => "timeline",
            Self::Replay => "replay",
            Self::Export => "export",
            Self::Feed => "feed",
            Self::EndSessions => "end_sessions",
            Self::SignupTickets => "signup_tickets",
            Self::RequestApprovals => "request_approvals",
            Self::Approval => "approval",
        }
    }
}

impl Role {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::App => "app",
            Self::Support => "support",
            Self::Compliance => "compliance",
        }
    }

    pub fn has(self, power: Power) -> bool {
        match power {
            Power::Account => true,
            Power::Timeline => self != Self::App,
            Power::Replay | Power::Export => self == Self::Compliance,
            Power::Feed | Power::Approval => self != Self::Support,
            Power::EndSessions | Power::SignupTickets | Power::RequestApprovals => self == Self::App,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Standing {
    Token,
    Invited { at: Timestamp },
    Enrolled { report: AuthenticatorReport },
    Revoked,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Staff {
    last_event_at: Timestamp,
    member: Option<(Role, Standing)>,
    /// The stream is the ledger's own, and belongs to no member.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_ledger: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    pub at: Timestamp,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    CreateToken(Role),
    Invite(Role),
    Enroll(AuthenticatorReport),
    SignIn(AuthenticatorReport),
    SignOut(SessionId),
    Read { customer: CustomerId, what: Power },
    Revoke,
    RequireSignatures { rp_id: String },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Event {
    pub at: Timestamp,
    #[serde(flatten)]
    pub fact: Fact,
}

facts! {
    "staff.token.created" => TokenCreated { role: Role },
    "staff.invited" => Invited { role: Role },
    /// Spends the invitation, and opens a session.
    "staff.enrolled" => Enrolled { report: AuthenticatorReport },
    "staff.signed_in" => SignedIn { report: AuthenticatorReport },
    "staff.signed_out" => SignedOut { session: SessionId },
    "staff.history.read" => Read { customer: CustomerId, what: Power },
    "staff.revoked" => Revoked,
    /// The mark: from here on in the log, whatever gives a way into an account must be signed.
    "staff.signatures.required" => SignaturesRequired { rp_id: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("there is no such token or member of staff, or it was revoked")]
    Unknown,
    #[error("that id is in use")]
    Exists,
    #[error("the role does not allow that")]
    Forbidden,
    #[error("the invitation was used, or has expired")]
    InvitationSpent,
    #[error("the passkey may not sign in ({0:?})")]
    Passkey(PasskeyFault),
}

impl Staff {
    pub fn member(&self) -> Option<(Role, Standing)> {
        self.member
    }

    /// The role of a token or an enrolled member that has not been revoked.
    pub fn role(&self) -> Result<Role, Refusal> {
        match self.member {
            Some((role, Standing::Token | Standing::Enrolled { .. })) => Ok(role),
            _ => Err(Refusal::Unknown),
        }
    }

    pub fn last_event_at(&self) -> Timestamp {
        self.last_event_at
    }

    pub fn require(&self, power: Power) -> Result<(), Refusal> {
        if self.role()?.has(power) { Ok(()) } else { Err(Refusal::Forbidden) }
    }

    pub fn require_invitation(&self, now: Timestamp) -> Result<(), Refusal> {
        match self.member {
            Some((_, Standing::Invited { at })) if now.duration_since(at) < INVITATION_LIFETIME => Ok(()),
            _ => Err(Refusal::InvitationSpent),
        }
    }

    pub fn decide(&self, command: &Command) -> Result<Event, Refusal> {
        let at = command.at.max(self.last_event_at);
        let fact = match (&command.action, self.member.map(|(_, standing)| standing)) {
            _ if self.is_ledger => return Err(Refusal::Exists),
            (Action::CreateToken(_) | Action::Invite(_) | Action::RequireSignatures { .. }, Some(_)) => {
                return Err(Refusal::Exists);
            }
            (Action::RequireSignatures { rp_id }, None) => Fact::SignaturesRequired { rp_id: rp_id.clone() },
            (Action::Invite(Role::App), None) => return Err(Refusal::Forbidden),
            (&Action::CreateToken(role), None) => Fact::TokenCreated { role },
            (&Action::Invite(role), None) => Fact::Invited { role },
            (&Action::Enroll(report), _) => {
                self.require_invitation(at).map(|()| Fact::Enrolled { report })?
            }
            (&Action::SignIn(report), Some(Standing::Enrolled { report: last })) => {
                report.may_follow(last).map(|()| Fact::SignedIn { report }).map_err(Refusal::Passkey)?
            }
            (&Action::SignOut(session), Some(Standing::Enrolled { .. })) => Fact::SignedOut { session },
            (&Action::Read { customer, what }, _) => {
                self.require(what).map(|()| Fact::Read { customer, what })?
            }
            (Action::Revoke, Some(standing)) if standing != Standing::Revoked => Fact::Revoked,
            _ => return Err(Refusal::Unknown),
        };
        Ok(Event { at, fact })
    }

    /// Whether the rules could have produced this event next.
    pub fn audit(&self, event: &Event) -> Result<(), Refusal> {
        let action = match event.fact {
            Fact::TokenCreated { role } => Action::CreateToken(role),
            Fact::Invited { role } => Action::Invite(role),
            Fact::Enrolled { report } => Action::Enroll(report),
            Fact::SignedIn { report } => Action::SignIn(report),
            Fact::SignedOut { session } => Action::SignOut(session),
            Fact::Read { customer, what } => Action::Read { customer, what },
            Fact::Revoked => Action::Revoke,
            Fact::SignaturesRequired { ref rp_id } => Action::RequireSignatures { rp_id: rp_id.clone() },
        };
        self.decide(&Command { at: event.at, action }).map(drop)
    }
}

impl Aggregate for Staff {
    const TYPE: &'static str = "staff";
    type Command = Command;
    type Event = Event;
    type Error = Refusal;
    type Services = ();

    async fn handle(&mut self, command: Command, _: &(), sink: &EventSink<Self>) -> Result<(), Refusal> {
        sink.write(self.decide(&command)?, self).await;
        Ok(())
    }

    fn apply(&mut self, Event { at, fact }: Event) {
        self.last_event_at = at;
        self.is_ledger |= matches!(fact, Fact::SignaturesRequired { .. });
        let becomes = |standing| self.member.map(|(role, _)| (role, standing));
        self.member = match fact {
            Fact::TokenCreated { role } => Some((role, Standing::Token)),
            Fact::Invited { role } => Some((role, Standing::Invited { at })),
            Fact::Enrolled { report } | Fact::SignedIn { report } => becomes(Standing::Enrolled { report }),
            Fact::Revoked => becomes(Standing::Revoked),
            Fact::SignedOut { .. } | Fact::Read { .. } | Fact::SignaturesRequired { .. } => self.member,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(staff: &mut Staff, hour: i64, action: Action) -> Result<(), Refusal> {
        let at = Timestamp::UNIX_EPOCH + SignedDuration::from_hours(hour);
        staff.decide(&Command { at, action }).map(|event| staff.apply(event))
    }

    fn given(action: Action) -> Staff {
        let mut staff = Staff::default();
        run(&mut staff, 0, action).unwrap();
        staff
    }

    #[test]
    fn an_invitation_enrolls_once_and_within_three_days() {
        let enroll = || Action::Enroll(AuthenticatorReport::default());
        let mut staff = given(Action::Invite(Role::Support));
        assert_eq!(staff.role(), Err(Refusal::Unknown));
        assert_eq!(run(&mut staff, 72, enroll()), Err(Refusal::InvitationSpent));
        assert_eq!(run(&mut staff, 71, enroll()), Ok(()));
        assert_eq!(run(&mut staff, 71, enroll()), Err(Refusal::InvitationSpent));
        assert_eq!(staff.role(), Ok(Role::Support));
    }

    #[test]
    fn a_token_reads_what_its_role_allows_until_it_is_revoked() {
        let read = |what| Action::Read { customer: CustomerId::default(), what };
        let mut token = given(Action::CreateToken(Role::Support));
        assert_eq!(run(&mut token, 1, read(Power::Timeline)), Ok(()));
        assert_eq!(run(&mut token, 1, read(Power::Replay)), Err(Refusal::Forbidden));
        assert_eq!(run(&mut token, 1, Action::Revoke), Ok(()));
        assert_eq!(run(&mut token, 1, read(Power::Timeline)), Err(Refusal::Unknown));
    }

    #[test]
    fn a_token_never_becomes_a_console_passkey() {
        let mut token = given(Action::CreateToken(Role::Compliance));
        let report = AuthenticatorReport::default();
        assert_eq!(run(&mut token, 1, Action::Enroll(report)), Err(Refusal::InvitationSpent));
        assert_eq!(run(&mut token, 1, Action::SignIn(report)), Err(Refusal::Unknown));
    }
}
