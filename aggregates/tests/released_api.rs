//! A program written against the first release of this crate. It must build and pass for good, so never
//! edit it: if it breaks, so does someone else's.
#![allow(clippy::unwrap_used, clippy::panic)]

use std::{
    fmt::Debug,
    hash::Hash,
    pin::pin,
    task::{Context, Poll, Waker},
};

use cqrs_es::{Aggregate, DomainEvent, event_sink::EventSink};
use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    AuthenticatorReport, BackupCode, Customer, CustomerId, Handle, InvalidText, Name, PasskeyFault,
    PasskeyId, SessionId, Staff, StaffId,
    customer::{
        self, Action, Actor, Audit, Batch, CancelReason, CloseReason, CodeFault, CodeRef, Command, Event,
        Fact, Lifetimes, Missing, NewPasskey, Passkey, Recovery, Refusal, RevokeReason, Scope, Session,
        Status, Violation, Warning,
    },
    staff::{self, Power, Role, Standing},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;
use uuid::Uuid;

const AT: Timestamp = Timestamp::UNIX_EPOCH;
const REPORT: AuthenticatorReport =
    AuthenticatorReport { counter: 0, backup_eligible: true, backed_up: true };
const PASSKEY: PasskeyId = PasskeyId(Uuid::from_u128(1));
const SESSION: Session = Session { id: SessionId(1), opened_at: AT, passkey: Some(PASSKEY) };
const CODE: CodeRef = CodeRef { batch: 1_u32, index: 0_u8 };

/// Their stored names, once each has been seen to read back.
fn names<T: Copy + Debug + Eq + Send + Sync + Serialize + DeserializeOwned>(values: &[T]) -> String {
    assert_eq!(serde_json::from_value::<Vec<T>>(json!(values)).unwrap(), values);
    values.iter().map(|value| json!(value).as_str().unwrap().to_owned()).collect::<Vec<_>>().join(" ")
}

fn stored<T: Clone + Debug + Eq + Send + Sync + Serialize + DeserializeOwned>(value: T) -> T {
    assert_eq!(serde_json::from_value::<T>(json!(value)).unwrap(), value);
    value
}

fn errors<E: std::error::Error + Clone + Eq + Send + Sync>(errors: &[E]) {
    assert!(errors.iter().all(|error| !error.to_string().is_empty()));
}

fn handled<A: Aggregate<Services = ()>>(
    aggregate: &mut A,
    command: A::Command,
) -> Result<Vec<A::Event>, A::Error> {
    let sink = EventSink::default();
    let handling = async {
        aggregate.handle(command, &(), &sink).await?;
        Ok(sink.collect().await)
    };
    let Poll::Ready(outcome) = pin!(handling).poll(&mut Context::from_waker(Waker::noop())) else {
        panic!("it waited")
    };
    outcome
}

#[test]
fn ids_and_text() {
    fn id<
        T: Copy
            + Debug
            + Default
            + Ord
            + Hash
            + ToString
            + std::str::FromStr
            + Send
            + Sync
            + Serialize
            + DeserializeOwned,
    >(
        id: T,
    ) {
        assert_eq!(id.to_string().parse().ok(), Some(stored(id)));
    }
    id(CustomerId(Uuid::nil()));
    id(StaffId(Uuid::nil()));
    id(PASSKEY);
    id(SessionId(7_u64));

    let (handle, name) = (stored(Handle::parse(" Ada ").unwrap()), stored(Name::parse("Phone").unwrap()));
    assert_eq!((handle.as_str(), handle.key(), name.as_str()), ("Ada", String::from("ada"), "Phone"));
    assert_eq!(Name::parse(""), Err(InvalidText::Empty));
    errors(&[InvalidText::Empty, InvalidText::TooLong(64_usize), InvalidText::Control]);
    let code = BackupCode::from_entropy([0_u8; 10]).clone();
    assert_eq!(BackupCode::typed(&code.expose_grouped()).expose_bytes(), code.expose_bytes(), "{code:?}");

    let constants: (usize, usize, u8, u32) = (
        customer::MIN_PASSKEYS,
        customer::MAX_PASSKEYS,
        customer::CODES_PER_BATCH,
        customer::STATEMENT_VERSION,
    );
    assert_eq!((constants.0, constants.2), (2, 10));
}

#[test]
fn enums_that_can_be_matched_without_a_wildcard() {
    let status = |status| match status {
        Status::Pending | Status::Active | Status::Restricted | Status::Closed => status.as_str(),
    };
    let scope = |scope| match scope {
        Scope::Recovery | Scope::Enroll | Scope::Full => (scope.require_management(), scope.require_full()),
    };
    let missing = |missing| match missing {
        Missing::SecondPasskey | Missing::BackupCodes | Missing::BackupCodesConfirmation => names(&[missing]),
    };
    let standing = |standing| match stored(standing) {
        Standing::Token | Standing::Revoked => None,
        Standing::Invited { at } => Some((at, REPORT)),
        Standing::Enrolled { report } => Some((AT, report)),
    };
    assert_eq!((status(Status::default()), scope(Scope::Full)), ("pending", (Ok(()), Ok(()))));
    assert_eq!(
        (missing(Missing::SecondPasskey).as_str(), standing(Standing::Token)),
        ("second_passkey", None)
    );
    assert_eq!(
        names(&[Status::Pending, Status::Active, Status::Restricted, Status::Closed]),
        "pending active restricted closed"
    );
    assert_eq!(names(&[Scope::Recovery, Scope::Enroll, Scope::Full]), "recovery enroll full");
}

#[test]
fn reasons_roles_and_refusals() {
    use {CloseReason as C, PasskeyFault as P, Refusal as R, RevokeReason as V, Warning as W};
    let all = [
        names(&[V::Removed, V::Lost, V::RecoveryCompleted, V::RecoveryCancelled, V::AccountClosed]),
        names(&[CancelReason::CodesRegenerated, CancelReason::AnotherCodeUsed, CancelReason::AccountClosed]),
        names(&[C::CustomerRequest, C::LostAccess, C::Fraud, C::Retention, C::SignupExpired]),
        names(&[CodeFault::Wrong, CodeFault::Spent, CodeFault::NeverActive]),
        names(&[
            P::Unknown,
            P::BadAssertion,
            P::WrongOrigin,
            P::UserNotVerified,
            P::ImpossibleFlags,
            P::PossibleClone,
        ]),
        names(&[W::RecoveryOpen, W::BackupCodesUnconfirmed, W::FewBackupCodes, W::SingleProvider]),
        names(&[Role::App, Role::Support, Role::Compliance]),
        names(&[
            Power::Account,
            Power::Timeline,
            Power::Replay,
            Power::Export,
            Power::Feed,
            Power::EndSessions,
            Power::SignupTickets,
        ]),
    ];
    let expected = [
        "removed lost recovery_completed recovery_cancelled account_closed",
        "codes_regenerated another_code_used account_closed",
        "customer_request lost_access fraud retention signup_expired",
        "wrong spent never_active",
        "unknown bad_assertion wrong_origin user_not_verified impossible_flags possible_clone",
        "recovery_open backup_codes_unconfirmed few_backup_codes single_provider",
        "app support compliance",
        "account timeline replay export feed end_sessions signup_tickets",
    ];
    assert_eq!(all, expected);
    assert_eq!((Role::App.as_str(), Power::Feed.as_str(), Role::App.has(Power::Feed)), ("app", "feed", true));

    errors(&[
        R::NoAccount,
        R::AlreadyRegistered,
        R::Closed,
        R::NotClosed,
        R::SignupNotExpired,
        R::NotEntitled,
        R::SessionEnded,
    ]);
    errors(&[
        R::EnrollmentRequired,
        R::RecoveryRequired,
        R::ReauthRequired,
        R::NoSuchSession,
        R::NoSuchPasskey,
        R::PasskeyExists,
    ]);
    errors(&[
        R::ImpossiblePasskey,
        R::MinPasskeys,
        R::MaxPasskeys,
        R::PasskeyInUse,
        R::Passkey(P::Unknown),
        R::Code(CodeFault::Wrong),
    ]);
    errors(&[R::CodeMismatch, R::AcceptanceRequired]);
    use staff::Refusal as S;
    errors(&[S::Unknown, S::Exists, S::Forbidden, S::InvitationSpent, S::Passkey(P::Unknown)]);
}

#[test]
fn every_customer_command_and_event() {
    let (passkey, report, code, reason) = (PASSKEY, REPORT, CODE, CloseReason::Fraud);
    let new = NewPasskey { id: passkey, aaguid: Uuid::nil(), report };
    for action in [
        Action::SignIn { passkey, report },
        Action::AddPasskey { new, started_at: AT },
        Action::RenamePasskey(passkey),
        Action::RevokePasskey { passkey, lost: true },
        Action::IssueCodes,
        Action::ConfirmCodes { code: Some(code), accepted_statement: Some(1_u32) },
        Action::RedeemCode(Some(code)),
        Action::CompleteRecovery,
        Action::EndSession(SESSION.id),
        Action::EndAllSessions,
        Action::RecordPasskeyRefusal { passkey: Some(passkey), cause: PasskeyFault::Unknown },
        Action::RecordCodeRefusal(CodeFault::Wrong),
        Action::Close(reason),
        Action::Erase(reason),
    ] {
        assert_eq!(
            Customer::default().decide(&Command { at: AT, by: Actor::Visitor, action }),
            Err(Refusal::NoAccount)
        );
    }

    let actors = [
        Actor::Visitor,
        Actor::Session(SESSION),
        Actor::App { token: StaffId::default() },
        Actor::Operator,
        Actor::System,
    ];
    let facts = [
        ("registered", Fact::Registered { passkey }),
        ("activated", Fact::Activated),
        ("restricted", Fact::Restricted),
        ("closed", Fact::Closed { reason }),
        ("erased", Fact::Erased { reason }),
        (
            "passkey.added",
            Fact::PasskeyAdded { passkey, aaguid: Uuid::nil(), report, provisional: false, started_at: AT },
        ),
        ("passkey.renamed", Fact::PasskeyRenamed { passkey }),
        ("passkey.revoked", Fact::PasskeyRevoked { passkey, reason: RevokeReason::Lost }),
        ("passkey.refused", Fact::PasskeyRefused { passkey: Some(passkey), cause: PasskeyFault::Unknown }),
        ("signed_in", Fact::SignedIn { passkey, report, counter_stalled: false, flags_changed: false }),
        ("session.ended", Fact::SessionEnded { session: SESSION.id }),
        ("sessions.ended", Fact::SessionsEnded),
        ("backup_codes.issued", Fact::CodesIssued { batch: 1_u32 }),
        ("backup_codes.regenerated", Fact::CodesRegenerated { batch: 2_u32 }),
        ("backup_codes.confirmed", Fact::CodesConfirmed { code, statement_version: 1_u32 }),
        ("backup_code.used", Fact::CodeUsed { code }),
        ("backup_code.refused", Fact::CodeRefused { cause: CodeFault::Spent }),
        ("recovery.completed", Fact::RecoveryCompleted { passkey }),
        ("recovery.cancelled", Fact::RecoveryCancelled { reason: CancelReason::AccountClosed }),
    ];
    for ((name, fact), by) in facts.into_iter().zip(actors.into_iter().cycle()) {
        let event = stored(Event { at: AT, by, fact });
        assert_eq!(
            [event.fact.name(), &event.event_type(), &event.event_version()],
            [&format!("customer.{name}"), event.fact.name(), "1"]
        );
    }
}

#[test]
fn a_customer_is_folded_read_and_audited() {
    let (mut customer, mut audit, by) = (Customer::default(), Audit::default(), Actor::Session(SESSION));
    let new = |id| NewPasskey { id: PasskeyId(Uuid::from_u128(id)), aaguid: Uuid::nil(), report: REPORT };
    let mut history = vec![];
    for (by, action) in [
        (Actor::Visitor, Action::Register(new(1))),
        (by, Action::AddPasskey { new: new(2), started_at: AT }),
        (by, Action::IssueCodes),
        (
            by,
            Action::ConfirmCodes { code: Some(CODE), accepted_statement: Some(customer::STATEMENT_VERSION) },
        ),
        (Actor::Visitor, Action::RedeemCode(Some(CODE))),
    ] {
        history.extend(handled(&mut customer, Command { at: AT, by, action }).unwrap());
    }
    let mut folded = customer::Customer::default();
    for event in &history {
        audit.check(event).unwrap();
        folded.apply(event.clone());
    }
    assert_eq!((Customer::TYPE, audit.finish(), stored(folded)), ("customer", Ok(()), customer.clone()));
    assert_eq!((history[0].opens(1_u64), history[0].ends()), (Some(SESSION), None::<SessionId>));
    let violation = audit.check(&history[6]).unwrap_err();
    let Violation { sequence, cause, .. } = violation.clone();
    assert_eq!((sequence, cause), (8_u64, violation.to_string()));

    assert_eq!(
        (customer.sequence(), customer.last_event_at(), customer.status()),
        (7_u64, AT, Status::Active)
    );
    assert_eq!((customer.is_erased(), customer.signup_expires_at()), (false, None::<Timestamp>));
    assert_eq!(
        (customer.missing(), customer.warnings()),
        (Vec::<Missing>::new(), vec![Warning::RecoveryOpen])
    );
    let Passkey { id, aaguid, report, provisional, authorised_by, added_at, last_used_at, .. } =
        stored(customer.passkeys()[1].clone());
    assert_eq!(
        (aaguid, report, provisional, authorised_by, added_at, last_used_at),
        (Uuid::nil(), REPORT, false, Some(PASSKEY), AT, None::<Timestamp>)
    );
    assert_eq!(customer.passkey(id), customer.passkeys().last());
    let batch @ &Batch { number, confirmed, authorised_by, issued_at, .. } = customer.batch().unwrap();
    assert_eq!(
        (number, confirmed, authorised_by, issued_at, batch.remaining()),
        (1_u32, true, Some(PASSKEY), AT, 9_u8)
    );
    let Recovery { session, opened_at, .. } = stored(customer.recovery().unwrap());
    assert_eq!((session, opened_at), (SessionId(7), AT));

    assert_eq!((customer.scope(SESSION), customer.require_step_up(SESSION, AT)), (Ok(Scope::Full), Ok(())));
    assert_eq!(customer.begin_enrollment(SESSION, AT), Ok(vec![PASSKEY, id]));
    assert_eq!(customer.step_up_passkeys(SESSION), Ok(vec![PASSKEY, id]));
    let hour = SignedDuration::from_hours(1);
    assert!(Lifetimes { absolute: hour, idle: hour }.is_idle(Scope::Full, AT, AT + hour));
    assert_eq!(AuthenticatorReport::default().counter, 0_u32);
}

#[test]
fn every_staff_command_and_event() {
    use staff::{Action, Command, Event, Fact};
    let (role, report, session, customer, what) =
        (Role::Support, REPORT, SESSION.id, CustomerId::default(), Power::Account);
    let token = Staff::default().decide(&Command { at: AT, action: Action::CreateToken(role) });
    assert_eq!(token, Ok(Event { at: AT, fact: Fact::TokenCreated { role } }));

    let mut member = staff::Staff::default();
    for (action, fact, name) in [
        (Action::Invite(role), Fact::Invited { role }, "staff.invited"),
        (Action::Enroll(report), Fact::Enrolled { report }, "staff.enrolled"),
        (Action::SignIn(report), Fact::SignedIn { report }, "staff.signed_in"),
        (Action::SignOut(session), Fact::SignedOut { session }, "staff.signed_out"),
        (Action::Read { customer, what }, Fact::Read { customer, what }, "staff.history.read"),
        (Action::Revoke, Fact::Revoked, "staff.revoked"),
    ] {
        let event = stored(Event { at: AT, fact });
        assert_eq!(
            (event.fact.name(), event.event_type().as_str(), member.audit(&event)),
            (name, name, Ok(()))
        );
        assert_eq!(handled(&mut member, Command { at: AT, action }), Ok(vec![event]));
    }
    assert_eq!((Staff::TYPE, stored(member.clone()).member()), ("staff", Some((role, Standing::Revoked))));
    assert_eq!(
        (member.role(), member.require(what)),
        (Err(staff::Refusal::Unknown), Err(staff::Refusal::Unknown))
    );
    assert_eq!(member.require_invitation(AT), Err(staff::Refusal::InvitationSpent));
}
