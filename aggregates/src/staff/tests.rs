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
fn an_operators_act_is_a_stream_of_one_event_and_no_member() {
    let act = || Action::Operate { act: Act::Backup, subject: None };
    let mut stream = given(act());
    assert_eq!(stream.role(), Err(Refusal::Unknown));
    assert_eq!(run(&mut stream, 1, Action::CreateToken(Role::App)), Err(Refusal::Exists));
    assert_eq!(run(&mut given(Action::CreateToken(Role::App)), 1, act()), Err(Refusal::Exists));
}

#[test]
fn a_token_never_becomes_a_console_passkey() {
    let mut token = given(Action::CreateToken(Role::Compliance));
    let report = AuthenticatorReport::default();
    assert_eq!(run(&mut token, 1, Action::Enroll(report)), Err(Refusal::InvitationSpent));
    assert_eq!(run(&mut token, 1, Action::SignIn(report)), Err(Refusal::Unknown));
}

#[test]
fn a_client_has_no_role_and_is_revoked_for_good() {
    let (mut client, replace) =
        (given(Action::CreateClient), Action::ReplaceSecret { grace: SignedDuration::ZERO });
    assert_eq!(run(&mut client, 1, Action::CreateToken(Role::Compliance)), Err(Refusal::Unknown));
    assert_eq!(run(&mut client, 1, replace.clone()), Ok(()));
    assert_eq!((client.role(), client.is_live_client()), (Err(Refusal::Unknown), true));
    assert_eq!(run(&mut client, 1, Action::Revoke), Ok(()));
    for action in [replace, Action::CreateClient] {
        assert_eq!(run(&mut client, 1, action.clone()), Err(Refusal::Unknown));
        assert_eq!(run(&mut given(Action::CreateToken(Role::App)), 1, action), Err(Refusal::Unknown));
    }
}
