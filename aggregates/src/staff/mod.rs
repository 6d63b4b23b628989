//! Those who read customers' histories: members of staff, and API tokens. Each has a stream that
//! records what it read. Each OpenID Connect client and each act of an operator has a stream too. None has any power to let a customer in.

mod acts;
mod roles;

use cqrs_es::{Aggregate, event_sink::EventSink};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub use self::{
    acts::Act,
    roles::{Power, Role},
};
use crate::{AuthenticatorReport, CustomerId, PasskeyFault, SessionId, facts::facts};

const INVITATION_LIFETIME: SignedDuration = SignedDuration::from_hours(72);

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
    /// For a client's stream, which has no member: whether the client still works.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    client: Option<bool>,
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
    ReadAcross(Power),
    CreateClient,
    ReplaceSecret { grace: SignedDuration },
    Operate { act: Act, subject: Option<Uuid> },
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
    /// One query across accounts.
    "staff.accounts.read" => ReadAcross { what: Power },
    "staff.client.created" => ClientCreated,
    /// The secret before this one works until then.
    "staff.client.secret_replaced" => SecretReplaced { old_until: Timestamp },
    "staff.revoked" => Revoked,
    /// `subject` is the customer, token or member of staff that the command named.
    "staff.operator.acted" => Operated { act: Act, subject: Option<Uuid> },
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

    pub fn is_live_client(&self) -> bool {
        self.client == Some(true)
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
            (Action::Revoke, _) if self.is_live_client() => Fact::Revoked,
            (&Action::ReplaceSecret { grace }, _) if self.is_live_client() => {
                Fact::SecretReplaced { old_until: at.checked_add(grace).unwrap_or(at) }
            }
            _ if self.client.is_some() => return Err(Refusal::Unknown),
            (Action::CreateClient, None) => Fact::ClientCreated,
            (
                Action::CreateToken(_)
                | Action::Invite(_)
                | Action::RequireSignatures { .. }
                | Action::Operate { .. },
                Some(_),
            ) => {
                return Err(Refusal::Exists);
            }
            (Action::RequireSignatures { rp_id }, None) => Fact::SignaturesRequired { rp_id: rp_id.clone() },
            (&Action::Operate { act, subject }, None) => Fact::Operated { act, subject },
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
            (&Action::ReadAcross(what), _) => self.require(what).map(|()| Fact::ReadAcross { what })?,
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
            Fact::ReadAcross { what } => Action::ReadAcross(what),
            Fact::ClientCreated => Action::CreateClient,
            Fact::SecretReplaced { old_until } => {
                Action::ReplaceSecret { grace: old_until.duration_since(event.at) }
            }
            Fact::Revoked => Action::Revoke,
            Fact::Operated { act, subject } => Action::Operate { act, subject },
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
        self.is_ledger |= matches!(fact, Fact::SignaturesRequired { .. } | Fact::Operated { .. });
        self.client = match fact {
            Fact::ClientCreated => Some(true),
            Fact::Revoked => self.client.and(Some(false)),
            _ => self.client,
        };
        let becomes = |standing| self.member.map(|(role, _)| (role, standing));
        self.member = match fact {
            Fact::TokenCreated { role } => Some((role, Standing::Token)),
            Fact::Invited { role } => Some((role, Standing::Invited { at })),
            Fact::Enrolled { report } | Fact::SignedIn { report } => becomes(Standing::Enrolled { report }),
            Fact::Revoked => becomes(Standing::Revoked),
            _ => self.member,
        };
    }
}

#[cfg(test)]
mod tests;
