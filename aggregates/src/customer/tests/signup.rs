use super::*;

const DAY: i64 = 24 * 3600;

#[test]
fn a_customer_exists_from_the_first_passkey() {
    let mut given = Given::default();
    assert_eq!(given.when(Actor::Visitor, Action::RedeemCode(None)), Err(Refusal::NoAccount));
    assert_eq!(given.when(Actor::Visitor, Action::Register(key(1))), Ok(vec!["registered", "passkey.added"]));
    assert_eq!(given.when(Actor::Visitor, Action::Register(key(2))), Err(Refusal::AlreadyRegistered));
    assert_eq!(
        given.customer.missing(),
        [Missing::SecondPasskey, Missing::BackupCodes, Missing::BackupCodesConfirmation]
    );
}

#[test]
fn the_gate_opens_on_its_last_step_in_any_order() {
    for passkey_step in 0..3 {
        let (mut given, session) = Given::registered();
        let mut steps = vec![Action::IssueCodes, confirm(code(1, 9))];
        steps.insert(passkey_step, Action::AddPasskey { new: key(2), started_at: given.now });
        for step in steps {
            assert_eq!(given.scope(session), Some(Scope::Enroll));
            given.by(session, step).unwrap();
        }
        assert_eq!(given.history.last().unwrap().fact, Fact::Activated);
        assert_eq!(given.scope(session), Some(Scope::Full));
        assert_eq!(given.customer.batch().unwrap().remaining(), 10);
    }
}

#[test]
fn confirming_takes_a_current_code_and_the_statement() {
    let (mut given, session) = Given::registered();
    assert_eq!(given.by(session, confirm(code(1, 0))), Err(Refusal::CodeMismatch));
    assert_eq!(given.by(session, Action::IssueCodes), Ok(vec!["backup_codes.issued"]));
    assert_eq!(given.by(session, Action::IssueCodes), Ok(vec!["backup_codes.regenerated"]));
    for wrong in [None, code(1, 0), code(2, 10)] {
        assert_eq!(given.by(session, confirm(wrong)), Err(Refusal::CodeMismatch));
    }
    let declined = Action::ConfirmCodes { code: code(2, 0), accepted_statement: None };
    assert_eq!(given.by(session, declined), Err(Refusal::AcceptanceRequired));
    assert_eq!(given.by(session, confirm(code(2, 0))), Ok(vec!["backup_codes.confirmed"]));
    assert_eq!(given.by(session, confirm(code(2, 0))), Ok(vec![]));
}

#[test]
fn a_new_batch_keeps_the_account_active_and_warns_until_confirmed() {
    let (mut given, session) = Given::active();
    given.by(session, Action::IssueCodes).unwrap();
    assert_eq!(given.scope(session), Some(Scope::Full));
    assert_eq!(given.customer.warnings(), [Warning::BackupCodesUnconfirmed]);
    assert_eq!(given.customer.missing(), []);
    given.by(session, confirm(code(2, 0))).unwrap();
    assert_eq!(given.customer.warnings(), []);
}

#[test]
fn a_signup_expires_30_days_after_its_owner_last_touched_it() {
    let expire = || Action::Close(CloseReason::SignupExpired);
    let (mut given, _) = Given::registered();
    given.wait(29 * DAY);
    assert_eq!(given.sign_in(1).passkey, Some(id(1)));
    given.wait(30 * DAY - 1);
    given.when(Actor::Visitor, Action::RecordCodeRefusal(CodeFault::Wrong)).unwrap();
    assert_eq!(given.when(Actor::System, expire()), Err(Refusal::SignupNotExpired));
    given.wait(1);
    assert_eq!(given.when(Actor::System, expire()), Ok(vec!["closed", "passkey.revoked"]));

    let (mut given, session) = Given::active();
    given.by(session, revoke(2, true)).unwrap();
    given.wait(3650 * DAY);
    assert_eq!(given.when(Actor::System, expire()), Err(Refusal::SignupNotExpired));
}

#[test]
fn closing_ends_every_way_in_and_only_then_may_details_be_erased() {
    let erase = || Action::Erase(CloseReason::Retention);
    let (mut given, session) = Given::active();
    let recovering = given.redeem(1, 0);
    given.add(recovering, key(3)).unwrap();
    assert_eq!(given.when(Actor::Operator, erase()), Err(Refusal::NotClosed));

    given.by(session, Action::Close(CloseReason::CustomerRequest)).unwrap();
    assert_eq!((given.scope(session), given.scope(recovering)), (None, None));
    assert_eq!(given.customer.passkeys(), []);
    assert_eq!(
        given.when(Actor::Visitor, Action::RedeemCode(code(1, 1))),
        Err(Refusal::Code(CodeFault::Wrong))
    );
    assert_eq!(given.when(Actor::Operator, erase()), Ok(vec!["erased"]));
    assert_eq!(given.when(Actor::Operator, erase()), Ok(vec![]));
    assert_eq!(given.customer.status(), Status::Closed);
}

#[test]
fn a_clock_that_steps_back_does_not_disorder_the_stream() {
    let (mut given, _) = Given::registered();
    given.wait(100);
    let first = given.sign_in(1);
    given.wait(-60);
    assert_eq!(given.sign_in(1).opened_at, first.opened_at);
}
