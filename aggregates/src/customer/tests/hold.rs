use super::*;

const DAY: i64 = 24 * 3600;

fn redeem(given: &mut Given, index: u8, seconds: i64) -> Outcome {
    let hold = SignedDuration::from_secs(seconds);
    given.when(Actor::Visitor, Action::RedeemCodeWithHold { code: code(1, index), hold })
}

fn enroll_and_complete(given: &mut Given) -> Outcome {
    let session = given.opened.unwrap();
    while given.customer.provisional().count() < MIN_PASSKEYS {
        given.add(session, key(100 + given.history.len() as u128)).unwrap();
    }
    given.by(session, Action::CompleteRecovery)
}

fn held_until(seconds: i64) -> Outcome {
    Err(Refusal::RecoveryHeld(Timestamp::from_second(seconds).unwrap()))
}

#[test]
fn a_held_recovery_completes_on_time_and_not_a_second_early() {
    let (mut given, owner) = Given::active();
    assert_eq!(redeem(&mut given, 0, DAY), Ok(vec!["backup_code.used", "recovery.held"]));
    given.wait(DAY - 1);
    assert_eq!((enroll_and_complete(&mut given), given.scope(owner)), (held_until(DAY), Some(Scope::Full)));
    given.wait(1);
    enroll_and_complete(&mut given).unwrap();
    assert_eq!(redeem(&mut given, 1, 0), Ok(vec!["backup_code.used"]));
}

#[test]
fn a_second_code_starts_the_wait_again_and_never_shortens_it() {
    let (mut given, _) = Given::active();
    redeem(&mut given, 0, DAY).unwrap();
    given.wait(60);
    for (index, hold) in [(1, DAY), (2, 1), (3, 0)] {
        redeem(&mut given, index, hold).unwrap();
        assert_eq!(enroll_and_complete(&mut given), held_until(DAY + 60));
    }
    given.redeem(1, 4);
    assert_eq!(enroll_and_complete(&mut given), held_until(DAY + 60));
}

#[test]
fn the_owner_cancels_it_even_after_the_last_code() {
    let (mut given, _) = Given::active();
    (0..9).for_each(|index| drop(redeem(&mut given, index, DAY)));
    let events = vec!["recovery.cancelled", "backup_code.used", "recovery.held", "restricted"];
    assert_eq!(redeem(&mut given, 9, 2 * DAY), Ok(events));
    let (thief, owner) = (given.opened.unwrap(), given.sign_in(1));
    given.by(owner, Action::IssueCodes).unwrap();
    assert_eq!((given.scope(thief), given.customer.recovery()), (None, None));
}

#[test]
fn the_audit_refuses_a_hold_that_is_skipped_shortened_or_out_of_place() {
    let (mut given, _) = Given::active();
    redeem(&mut given, 0, DAY).unwrap();
    redeem(&mut given, 1, 0).unwrap();
    given.wait(DAY);
    enroll_and_complete(&mut given).unwrap();
    let (second, sooner) = (10, Fact::RecoveryHeld { until: Timestamp::from_second(1).unwrap() });
    let early = |history: &mut Vec<Event>| {
        history[second + 1..].iter_mut().for_each(|event| event.at -= SignedDuration::from_secs(1))
    };
    assert!(given.forged(early).contains("the recovery is held until"));
    assert!(given.forged(|history| history[second].fact = sooner.clone()).contains("where the rules give"));
    assert!(given.forged(|history| _ = history.remove(second)).contains("where the rules give"));
    let again = |history: &mut Vec<Event>| {
        history.insert(second + 1, Event { fact: sooner, ..history[second].clone() })
    };
    assert!(given.forged(again).contains("follows from no command"));
}
