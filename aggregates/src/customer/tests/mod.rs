//! Given, when, then for each rule. Every history that a test builds is also audited.

mod approvals;
mod audit;
mod hold;
mod passkeys;
mod powers;
mod recovery;
mod signup;

use jiff::{SignedDuration, Timestamp};
use uuid::Uuid;

use super::*;
use crate::{ApprovalId, AuthenticatorReport, Digest, PasskeyId, StaffId};

const SYNCED: AuthenticatorReport =
    AuthenticatorReport { counter: 0, backup_eligible: true, backed_up: true };

fn id(n: u128) -> PasskeyId {
    PasskeyId(Uuid::from_u128(n))
}

fn key(n: u128) -> NewPasskey {
    NewPasskey { id: id(n), aaguid: Uuid::nil(), report: AuthenticatorReport::default() }
}

fn code(batch: u32, index: u8) -> Option<CodeRef> {
    Some(CodeRef { batch, index })
}

fn confirm(code: Option<CodeRef>) -> Action {
    Action::ConfirmCodes { code, accepted_statement: Some(STATEMENT_VERSION) }
}

fn revoke(n: u128, lost: bool) -> Action {
    Action::RevokePasskey { passkey: id(n), lost }
}

const APP: Actor = Actor::App { token: StaffId(Uuid::nil()) };

fn approval(n: u8) -> ApprovalId {
    ApprovalId(Uuid::from_u128(n.into()))
}

fn grant(n: u8, passkey: u128) -> Action {
    Action::GrantApproval {
        approval: approval(n),
        passkey: id(passkey),
        report: AuthenticatorReport::default(),
    }
}

type Outcome = Result<Vec<&'static str>, Refusal>;

#[derive(Default)]
struct Given {
    customer: Customer,
    history: Vec<Event>,
    audit: Audit,
    now: Timestamp,
    /// The session opened last.
    opened: Option<Session>,
}

impl Given {
    /// Passkey 1 and its session.
    fn registered() -> (Self, Session) {
        let mut given = Self::default();
        let session = given.open(Actor::Visitor, Action::Register(key(1)));
        (given, session)
    }

    /// Passkeys 1 and 2, a confirmed first batch, and passkey 1's session.
    fn active() -> (Self, Session) {
        let (mut given, session) = Self::registered();
        given.add(session, key(2)).unwrap();
        given.by(session, Action::IssueCodes).unwrap();
        given.by(session, confirm(code(1, 0))).unwrap();
        (given, session)
    }

    /// The names of the events, less their `customer.`.
    fn when(&mut self, by: Actor, action: Action) -> Outcome {
        let events = self.customer.decide(&Command { at: self.now, by, action })?;
        for event in &events {
            self.customer.fold(event);
            self.audit.check(event).unwrap();
            self.opened = event.opens(self.customer.sequence()).or(self.opened);
        }
        self.audit.finish().unwrap();
        self.history.extend(events.iter().cloned());
        Ok(events.iter().map(|event| event.fact.name().trim_start_matches("customer.")).collect())
    }

    fn by(&mut self, session: Session, action: Action) -> Outcome {
        self.when(Actor::Session(session), action)
    }

    fn open(&mut self, by: Actor, action: Action) -> Session {
        self.when(by, action).unwrap();
        self.opened.unwrap()
    }

    fn add(&mut self, session: Session, new: NewPasskey) -> Outcome {
        self.by(session, Action::AddPasskey { new, started_at: self.now })
    }

    fn sign_in(&mut self, n: u128) -> Session {
        self.open(Actor::Visitor, Action::SignIn { passkey: id(n), report: AuthenticatorReport::default() })
    }

    fn redeem(&mut self, batch: u32, index: u8) -> Session {
        self.open(Actor::Visitor, Action::RedeemCode(code(batch, index)))
    }

    /// Approval `n`, under the reference `n`.
    fn request(&self, n: u8) -> ApprovalRequest {
        let (digest, expires_at) = (Digest([n; 32]), self.now + APPROVAL_LIFETIME);
        ApprovalRequest { id: approval(n), reference_mac: digest, statement_hash: digest, expires_at }
    }

    fn ask(&mut self, n: u8) -> Outcome {
        self.when(APP, Action::RequestApproval(self.request(n)))
    }

    /// What the audit says of the history, once it is changed.
    fn forged(&self, change: impl FnOnce(&mut Vec<Event>)) -> String {
        let (mut history, mut audit) = (self.history.clone(), Audit::default());
        change(&mut history);
        history
            .iter()
            .try_for_each(|event| audit.check(event))
            .and_then(|()| audit.finish())
            .unwrap_err()
            .cause
    }

    fn scope(&self, session: Session) -> Option<Scope> {
        self.customer.scope(session).ok()
    }

    fn wait(&mut self, seconds: i64) {
        self.now += SignedDuration::from_secs(seconds);
    }
}
