//! Histories that the rules could not have produced.

use super::*;
use crate::SessionId;

fn verdict(history: &[Event]) -> (u64, String) {
    let mut audit = Audit::default();
    let violation =
        history.iter().try_for_each(|event| audit.check(event)).and_then(|()| audit.finish()).unwrap_err();
    (violation.sequence, violation.cause)
}

fn then(given: &Given, by: Actor, fact: Fact) -> (u64, String) {
    verdict(&[given.history.clone(), vec![Event { at: given.now, by, fact }]].concat())
}

fn added(n: u128) -> Fact {
    super::super::passkeys::added(key(n), false, Timestamp::UNIX_EPOCH).unwrap()
}

#[test]
fn activation_with_one_passkey() {
    let (mut given, session) = Given::registered();
    given.by(session, Action::IssueCodes).unwrap();
    given.by(session, confirm(code(1, 0))).unwrap();
    let cause = "customer.activated while the gate still lacks [SecondPasskey]";
    assert_eq!(then(&given, Actor::Session(session), Fact::Activated), (5, cause.to_owned()));
}

#[test]
fn a_code_used_twice() {
    let (mut given, _) = Given::active();
    given.redeem(1, 3);
    let cause = "the rules refuse customer.backup_code.used: the code may not open a recovery (Spent)";
    assert_eq!(then(&given, Actor::Visitor, given.history[6].fact.clone()), (8, cause.to_owned()));
}

#[test]
fn a_passkey_added_by_nobody_entitled_to() {
    let (mut given, signed_out) = Given::active();
    let recovering = given.redeem(1, 0);
    given.by(signed_out, Action::EndSession(signed_out.id)).unwrap();
    let invented = Session { id: SessionId(3), ..signed_out };
    for (by, cause) in [
        (Actor::Operator, "this actor may not do that"),
        (Actor::Visitor, "the account exists already"),
        (Actor::Session(invented), "the session has ended"),
        (Actor::Session(signed_out), "the session has ended"),
        (Actor::Session(recovering), "provisional: true"),
    ] {
        let (sequence, found) = then(&given, by, added(9));
        assert_eq!(sequence, 9);
        assert!(found.contains(cause), "{found}");
    }
}

#[test]
fn a_recovery_that_spares_an_old_passkey() {
    let (mut given, _) = Given::active();
    let recovering = given.redeem(1, 0);
    given.add(recovering, key(3)).unwrap();
    given.add(recovering, key(4)).unwrap();
    given.by(recovering, Action::CompleteRecovery).unwrap();
    given.history.pop();
    assert_eq!(
        verdict(&given.history),
        (12, "the history ends where customer.passkey.revoked must follow".to_owned())
    );
}

#[test]
fn a_backdated_event() {
    let (mut given, _) = Given::active();
    given.wait(60);
    given.sign_in(1);
    given.wait(-30);
    let (sequence, cause) = then(&given, Actor::Visitor, given.history[6].fact.clone());
    assert_eq!(sequence, 8);
    assert!(cause.contains("is dated 1970-01-01T00:00:30Z"), "{cause}");
}
