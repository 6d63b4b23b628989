use super::*;
use crate::{PasskeyFault, StaffId};

fn redeem(given: &mut Given, batch: u32, index: u8) -> Outcome {
    given.when(Actor::Visitor, Action::RedeemCode(code(batch, index)))
}

#[test]
fn only_an_account_that_has_been_active_redeems_a_code() {
    let (mut given, session) = Given::registered();
    given.by(session, Action::IssueCodes).unwrap();
    assert_eq!(redeem(&mut given, 1, 0), Err(Refusal::Code(CodeFault::NeverActive)));

    let (mut given, session) = Given::active();
    given.by(session, revoke(2, true)).unwrap();
    assert_eq!(redeem(&mut given, 1, 0), Ok(vec!["backup_code.used"]));
}

#[test]
fn a_code_works_once_and_changes_nothing_else() {
    let (mut given, session) = Given::active();
    let recovering = given.redeem(1, 4);
    assert_eq!(redeem(&mut given, 1, 4), Err(Refusal::Code(CodeFault::Spent)));
    assert_eq!(given.by(session, confirm(code(1, 4))), Err(Refusal::CodeMismatch));
    assert_eq!((given.scope(recovering), given.scope(session)), (Some(Scope::Recovery), Some(Scope::Full)));
    assert_eq!(given.customer.warnings(), [Warning::RecoveryOpen]);
}

#[test]
fn a_recovery_session_does_nothing_but_enroll_complete_and_sign_out() {
    let (mut given, session) = Given::active();
    let by_code = given.redeem(1, 0);
    given.wait(3600);
    given.add(by_code, key(3)).unwrap();
    for recovering in [by_code, given.sign_in(3)] {
        for action in [
            Action::IssueCodes,
            Action::ChangeHandle,
            Action::SignInToApp { client: Default::default(), sid: Default::default() },
            confirm(code(1, 1)),
            revoke(1, true),
            Action::RenamePasskey(id(3)),
            Action::EndSession(session.id),
            Action::SignIn { passkey: id(3), report: SYNCED },
            Action::Close(CloseReason::CustomerRequest),
        ] {
            assert_eq!(given.by(recovering, action), Err(Refusal::RecoveryRequired));
        }
        assert_eq!(given.by(recovering, Action::EndSession(recovering.id)), Ok(vec!["session.ended"]));
    }
}

#[test]
fn provisional_passkeys_count_toward_no_gate_and_step_nobody_up() {
    let (mut given, session) = Given::active();
    let recovering = given.redeem(1, 0);
    given.add(recovering, key(3)).unwrap();
    assert_eq!(given.by(session, revoke(2, false)), Err(Refusal::MinPasskeys));
    assert_eq!(given.customer.begin_enrollment(recovering, given.now), Ok(vec![id(3)]));
    let step_up = Action::SignIn { passkey: id(3), report: SYNCED };
    assert_eq!(given.by(session, step_up), Err(Refusal::Passkey(PasskeyFault::Unknown)));
}

#[test]
fn completing_takes_two_new_passkeys_and_replaces_all_the_old() {
    let (mut given, session) = Given::active();
    let by_code = given.redeem(1, 0);
    given.add(by_code, key(3)).unwrap();
    assert_eq!(given.by(by_code, Action::CompleteRecovery), Err(Refusal::MinPasskeys));
    let resumed = given.sign_in(3);
    given.add(resumed, key(4)).unwrap();
    assert_eq!(given.by(session, Action::CompleteRecovery), Err(Refusal::NotEntitled));

    let events = given.by(resumed, Action::CompleteRecovery);
    assert_eq!(events, Ok(vec!["recovery.completed", "passkey.revoked", "passkey.revoked"]));
    let fresh = given.opened.unwrap();
    assert_eq!(fresh.passkey, Some(id(4)));
    assert_eq!(
        [session, by_code, resumed, fresh].map(|s| given.scope(s)),
        [None, None, None, Some(Scope::Full)]
    );
    assert_eq!(given.customer.batch().unwrap().remaining(), 9);
}

#[test]
fn regenerating_voids_the_batch_and_cancels_the_recovery() {
    let (mut given, session) = Given::active();
    let thief = given.redeem(1, 0);
    given.add(thief, key(3)).unwrap();
    let thiefs_passkey = given.sign_in(3);
    let events = given.by(session, Action::IssueCodes);
    assert_eq!(events, Ok(vec!["backup_codes.regenerated", "recovery.cancelled", "passkey.revoked"]));
    assert_eq!(redeem(&mut given, 1, 1), Err(Refusal::Code(CodeFault::Wrong)));
    assert_eq!(redeem(&mut given, 2, 0), Ok(vec!["backup_code.used"]));
    assert_eq!((given.scope(thief), given.scope(thiefs_passkey)), (None, None));
}

#[test]
fn another_code_starts_afresh() {
    let (mut given, _) = Given::active();
    let first = given.redeem(1, 0);
    given.add(first, key(3)).unwrap();
    assert_eq!(
        redeem(&mut given, 1, 1),
        Ok(vec!["recovery.cancelled", "passkey.revoked", "backup_code.used"])
    );
    assert_eq!(given.add(first, key(4)), Err(Refusal::SessionEnded));
}

#[test]
fn the_last_code_still_recovers_and_leaves_the_account_restricted() {
    let (mut given, session) = Given::active();
    for index in 0..9 {
        given.redeem(1, index);
        assert_eq!(given.customer.warnings().contains(&Warning::FewBackupCodes), index >= 6);
    }
    let recovering = given.redeem(1, 9);
    assert_eq!(given.scope(session), Some(Scope::Enroll));
    given.add(recovering, key(3)).unwrap();
    given.add(recovering, key(4)).unwrap();
    let fresh = given.open(Actor::Session(recovering), Action::CompleteRecovery);
    assert_eq!(given.customer.missing(), [Missing::BackupCodes, Missing::BackupCodesConfirmation]);
    given.by(fresh, Action::IssueCodes).unwrap();
    given.by(fresh, confirm(code(2, 0))).unwrap();
    assert_eq!(given.scope(fresh), Some(Scope::Full));
}

#[test]
fn the_host_app_ends_every_session_but_a_recovery() {
    let (mut given, spared_once) = Given::active();
    given.by(spared_once, revoke(2, true)).unwrap();
    let by_code = given.redeem(1, 0);
    given.add(by_code, key(3)).unwrap();
    let resumed = given.sign_in(3);
    given.when(Actor::App { token: StaffId::default() }, Action::EndAllSessions).unwrap();
    let scopes = [spared_once, by_code, resumed].map(|session| given.scope(session));
    assert_eq!(scopes, [None, Some(Scope::Recovery), Some(Scope::Recovery)]);
}

#[test]
fn only_a_recovery_session_has_no_idle_limit() {
    let lifetimes =
        Lifetimes { absolute: SignedDuration::from_hours(24), idle: SignedDuration::from_hours(1) };
    let (seen, now) = (Timestamp::UNIX_EPOCH, Timestamp::UNIX_EPOCH + lifetimes.idle);
    let idle = [Scope::Recovery, Scope::Enroll, Scope::Full].map(|scope| lifetimes.is_idle(scope, seen, now));
    assert_eq!(idle, [false, true, true]);
}
