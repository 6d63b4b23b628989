use super::*;
use crate::PasskeyFault;

#[test]
fn an_approval_is_answered_once_by_any_established_passkey_and_opens_no_session() {
    let (mut given, session) = Given::active();
    given.wait(3600);
    for n in [1, 2] {
        assert_eq!(given.ask(n), Ok(vec!["approval.requested"]));
    }
    assert_eq!(given.by(session, grant(1, 2)), Ok(vec!["approval.granted"]));
    assert_eq!(given.by(session, Action::DeclineApproval(approval(2))), Ok(vec!["approval.declined"]));
    for action in [1, 2, 3].into_iter().flat_map(|n| [grant(n, 1), Action::DeclineApproval(approval(n))]) {
        assert_eq!(given.by(session, action), Err(Refusal::ApprovalEnded));
    }
    assert_eq!(given.opened, Some(session));
    assert_eq!(given.customer.passkey(id(2)).unwrap().last_used_at, Some(given.now));
}

#[test]
fn it_lasts_five_minutes() {
    let (mut given, session) = Given::active();
    given.ask(1).unwrap();
    given.ask(2).unwrap();
    given.wait(299);
    given.by(session, grant(1, 1)).unwrap();
    given.wait(1);
    assert_eq!(given.by(session, grant(2, 1)), Err(Refusal::ApprovalEnded));
    for seconds in [0, 301] {
        let request = ApprovalRequest {
            expires_at: given.now + SignedDuration::from_secs(seconds),
            ..given.request(3)
        };
        assert_eq!(given.when(APP, Action::RequestApproval(request)), Err(Refusal::ImpossibleApproval));
    }
}

#[test]
fn ten_may_be_pending_each_under_its_own_reference_and_the_state_keeps_no_more() {
    let (mut given, _) = Given::active();
    for round in 0..3 {
        for n in 0..10 {
            given.ask(round * 10 + n).unwrap();
        }
        assert_eq!(given.ask(99), Err(Refusal::MaxApprovals));
        let again = ApprovalRequest { id: approval(99), ..given.request(round * 10) };
        let refusal = Refusal::ReferencePending(approval(round * 10));
        assert_eq!(given.when(APP, Action::RequestApproval(again)), Err(refusal));
        assert_eq!(given.customer.approvals.len(), 10);
        given.wait(300);
    }
}

#[test]
fn only_the_app_asks_and_only_a_full_session_answers() {
    assert_eq!(Given::registered().0.ask(1), Err(Refusal::EnrollmentRequired));
    let (mut given, session) = Given::active();
    given.ask(1).unwrap();
    for by in [Actor::Visitor, Actor::Operator, Actor::System, Actor::Session(session)] {
        assert_eq!(given.when(by, Action::RequestApproval(given.request(2))), Err(Refusal::NotEntitled));
    }
    for by in [Actor::Visitor, Actor::Operator, Actor::System, APP] {
        assert_eq!(given.when(by, grant(1, 1)), Err(Refusal::NotEntitled));
    }
    let recovering = given.redeem(1, 0);
    given.add(recovering, key(3)).unwrap();
    assert_eq!(given.by(recovering, grant(1, 3)), Err(Refusal::RecoveryRequired));
    assert_eq!(given.by(session, grant(1, 3)), Err(Refusal::Passkey(PasskeyFault::Unknown)));
    given.by(session, revoke(2, true)).unwrap();
    assert_eq!(given.by(session, grant(1, 1)), Err(Refusal::EnrollmentRequired));
    given.add(session, key(4)).unwrap();
    assert_eq!(given.by(session, grant(1, 2)), Err(Refusal::Passkey(PasskeyFault::Unknown)));
    given.by(session, grant(1, 4)).unwrap();
}

#[test]
fn an_approval_and_a_sign_in_share_a_passkeys_counter() {
    let (mut given, session) = Given::active();
    let report = AuthenticatorReport { counter: 5, ..AuthenticatorReport::default() };
    given.ask(1).unwrap();
    given.by(session, Action::GrantApproval { approval: approval(1), passkey: id(1), report }).unwrap();
    let cloned = Err(Refusal::Passkey(PasskeyFault::PossibleClone));
    assert_eq!(given.when(Actor::Visitor, Action::SignIn { passkey: id(1), report }), cloned);
    given.ask(2).unwrap();
    assert_eq!(given.by(session, grant(2, 1)), cloned);
}

#[test]
fn completing_a_recovery_or_closing_voids_what_is_pending() {
    let (mut given, _) = Given::active();
    given.ask(1).unwrap();
    let recovering = given.redeem(1, 0);
    given.add(recovering, key(3)).unwrap();
    given.add(recovering, key(4)).unwrap();
    let fresh = given.open(Actor::Session(recovering), Action::CompleteRecovery);
    assert_eq!(given.by(fresh, grant(1, 3)), Err(Refusal::ApprovalEnded));
    given.ask(2).unwrap();
    given.by(fresh, Action::Close(CloseReason::CustomerRequest)).unwrap();
    assert_eq!((given.ask(3), given.customer.open_approval(approval(2))), (Err(Refusal::Closed), None));
}

#[test]
fn the_audit_refuses_a_grant_that_is_late_repeated_or_of_another_statement() {
    let (mut given, session) = Given::active();
    given.ask(1).unwrap();
    given.by(session, grant(1, 1)).unwrap();
    assert!(given.forged(|history| history[7].at += APPROVAL_LIFETIME).contains("not pending"));
    assert!(given.forged(|history| history.push(history[7].clone())).contains("not pending"));
    let another = |history: &mut Vec<Event>| {
        if let Fact::ApprovalGranted { statement_hash, .. } = &mut history[7].fact {
            *statement_hash = Digest([9; 32]);
        }
    };
    assert!(given.forged(another).contains("where the rules give"));
}
