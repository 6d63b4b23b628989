use super::*;
use crate::PasskeyFault;

#[test]
fn removing_never_leaves_fewer_than_two() {
    let (mut given, session) = Given::active();
    assert_eq!(given.by(session, revoke(2, false)), Err(Refusal::MinPasskeys));
    assert_eq!(given.by(session, revoke(9, false)), Err(Refusal::NoSuchPasskey));
    given.add(session, key(3)).unwrap();
    let (second, third) = (given.sign_in(2), given.sign_in(3));
    assert_eq!(given.by(session, revoke(2, false)), Ok(vec!["passkey.revoked"]));
    assert_eq!((given.scope(second), given.scope(third)), (None, Some(Scope::Full)));
    assert_eq!(given.by(second, Action::IssueCodes), Err(Refusal::SessionEnded));
}

#[test]
fn a_lost_passkey_is_revoked_down_to_one_by_the_survivor() {
    let (mut given, session) = Given::active();
    let (stolen, other) = (given.sign_in(2), given.sign_in(1));
    assert_eq!(given.by(stolen, revoke(2, true)), Err(Refusal::PasskeyInUse));
    assert_eq!(given.by(session, revoke(2, true)), Ok(vec!["passkey.revoked", "restricted"]));
    assert_eq!([session, stolen, other].map(|s| given.scope(s)), [Some(Scope::Enroll), None, None]);
    assert_eq!(given.by(session, revoke(1, true)), Err(Refusal::MinPasskeys));
    assert_eq!(given.add(session, key(3)), Ok(vec!["passkey.added", "activated"]));
}

#[test]
fn a_restricted_account_passes_the_whole_gate_again() {
    let (mut given, session) = Given::active();
    given.by(session, revoke(2, true)).unwrap();
    given.by(session, Action::IssueCodes).unwrap();
    given.add(session, key(3)).unwrap();
    assert_eq!(given.customer.missing(), [Missing::BackupCodesConfirmation]);
    assert_eq!(given.by(session, confirm(code(2, 1))), Ok(vec!["backup_codes.confirmed", "activated"]));
}

#[test]
fn sensitive_changes_need_a_session_from_the_last_five_minutes() {
    let (mut given, session) = Given::active();
    let other = given.sign_in(2);
    given.wait(300);
    given.add(session, key(3)).unwrap();
    let started_at = given.now;
    given.wait(1);
    for action in [
        Action::AddPasskey { new: key(4), started_at: given.now },
        revoke(3, false),
        Action::IssueCodes,
        Action::EndSession(other.id),
        Action::Close(CloseReason::CustomerRequest),
    ] {
        assert_eq!(given.by(session, action), Err(Refusal::ReauthRequired));
    }
    for action in [
        Action::AddPasskey { new: key(4), started_at },
        Action::RenamePasskey(id(1)),
        Action::EndSession(session.id),
    ] {
        assert_eq!(given.by(session, action).map(|events| events.len()), Ok(1));
    }
}

#[test]
fn an_account_holds_twenty_passkeys_and_a_recovery_twenty_more() {
    let (mut given, session) = Given::active();
    assert_eq!(given.add(session, key(2)), Err(Refusal::PasskeyExists));
    let recovering = given.redeem(1, 0);
    for (session, keys) in [(session, 3..=20), (recovering, 21..=40)] {
        keys.for_each(|n| drop(given.add(session, key(n)).unwrap()));
        assert_eq!(given.add(session, key(99)), Err(Refusal::MaxPasskeys));
    }
    given.redeem(1, 1);
    assert_eq!(given.customer.passkeys().len(), 20);
}

#[test]
fn counters_and_flags_are_judged_by_the_kind_of_key() {
    let report =
        |counter, backup_eligible, backed_up| AuthenticatorReport { counter, backup_eligible, backed_up };
    let clone = Err(Refusal::Passkey(PasskeyFault::PossibleClone));
    for (last, next, stalled_and_changed) in [
        (report(0, false, false), report(0, false, false), Ok((false, false))),
        (report(5, false, false), report(6, false, false), Ok((false, false))),
        (report(5, false, false), report(5, false, false), clone),
        (report(5, false, false), report(0, false, false), clone),
        (report(5, true, true), report(2, true, true), Ok((true, false))),
        (report(5, false, false), report(0, true, true), Ok((true, true))),
        (report(5, true, true), report(1, false, false), Ok((true, true))),
        (report(0, true, true), report(0, true, false), Ok((false, true))),
        (report(0, true, true), report(0, false, true), Err(Refusal::Passkey(PasskeyFault::ImpossibleFlags))),
    ] {
        let mut given = Given::default();
        given.when(Actor::Visitor, Action::Register(NewPasskey { report: last, ..key(1) })).unwrap();
        let outcome = given.when(Actor::Visitor, Action::SignIn { passkey: id(1), report: next });
        let expected = stalled_and_changed.map(|(counter_stalled, flags_changed)| Fact::SignedIn {
            passkey: id(1),
            report: next,
            counter_stalled,
            flags_changed,
        });
        assert_eq!(outcome.map(|_| given.history[2].fact.clone()), expected, "{last:?} then {next:?}");
    }
}

#[test]
fn passkeys_that_all_sync_through_one_provider_are_a_warning() {
    let from = |n, provider| NewPasskey { aaguid: Uuid::from_u128(provider), report: SYNCED, ..key(n) };
    for (first, second, warns) in [
        (from(1, 7), from(2, 7), true),
        (from(1, 7), from(2, 8), false),
        (from(1, 0), from(2, 0), false),
        (from(1, 7), NewPasskey { report: AuthenticatorReport::default(), ..from(2, 7) }, false),
    ] {
        let mut given = Given::default();
        let session = given.open(Actor::Visitor, Action::Register(first));
        given.add(session, second).unwrap();
        assert_eq!(given.customer.warnings().contains(&Warning::SingleProvider), warns);
    }
}

#[test]
fn ten_refusals_an_hour_are_recorded_for_each_cause_and_none_locks_the_account() {
    let refused = |cause| Action::RecordPasskeyRefusal { passkey: Some(id(1)), cause };
    let (mut given, _) = Given::active();
    let recorded =
        (0..15).flat_map(|_| given.when(Actor::Visitor, refused(PasskeyFault::BadAssertion)).unwrap());
    assert_eq!(recorded.count(), 10);
    assert_eq!(given.when(Actor::Visitor, refused(PasskeyFault::PossibleClone)), Ok(vec!["passkey.refused"]));
    let session = given.sign_in(1);
    assert_eq!(given.scope(session), Some(Scope::Full));
    given.wait(3600);
    assert_eq!(given.when(Actor::Visitor, refused(PasskeyFault::BadAssertion)), Ok(vec!["passkey.refused"]));
}
