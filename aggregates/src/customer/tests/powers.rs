//! Which commands can admit someone, and that staff have none of them.

use super::*;
use crate::{PasskeyFault, SessionId, StaffId};

/// Lists every command. One that is left out fails to compile.
macro_rules! commands {
    ($($variant:ident: $admits:literal, $example:expr;)*) => {{
        let _exhaustive = |action: Action| match action {
            $(Action::$variant { .. } => (),)*
        };
        [$(($example, $admits)),*]
    }};
}

/// An example of each command, and whether it may open a session or add a way in.
fn commands() -> [(Action, bool); 21] {
    commands! {
        Register: true, Action::Register(key(9));
        SignIn: true, Action::SignIn { passkey: id(1), report: SYNCED };
        AddPasskey: true, Action::AddPasskey { new: key(9), started_at: Timestamp::UNIX_EPOCH };
        IssueCodes: true, Action::IssueCodes;
        RedeemCode: true, Action::RedeemCode(code(1, 5));
        RedeemCodeWithHold: true, Action::RedeemCodeWithHold { code: code(1, 5), hold: SignedDuration::from_hours(1) };
        CompleteRecovery: true, Action::CompleteRecovery;

        SignInToApp: false, Action::SignInToApp { client: Default::default(), sid: SessionId(1) };
        ChangeHandle: false, Action::ChangeHandle;
        RenamePasskey: false, Action::RenamePasskey(id(1));
        RevokePasskey: false, revoke(2, true);
        ConfirmCodes: false, confirm(code(1, 5));
        RequestApproval: false, Action::RequestApproval(Given::default().request(2));
        GrantApproval: false, grant(1, 1);
        DeclineApproval: false, Action::DeclineApproval(approval(1));
        EndSession: false, Action::EndSession(SessionId(1));
        EndAllSessions: false, Action::EndAllSessions;
        RecordPasskeyRefusal: false, Action::RecordPasskeyRefusal { passkey: None, cause: PasskeyFault::Unknown };
        RecordCodeRefusal: false, Action::RecordCodeRefusal(CodeFault::Wrong);
        Close: false, Action::Close(CloseReason::CustomerRequest);
        Erase: false, Action::Erase(CloseReason::Retention);
    }
}

#[test]
fn only_the_listed_commands_admit_and_never_for_an_app_an_operator_or_the_system() {
    let (mut given, owner) = Given::active();
    given.ask(1).unwrap();
    let recovering = given.redeem(1, 0);
    given.add(recovering, key(3)).unwrap();
    given.add(recovering, key(4)).unwrap();

    let admits = |by, action: &Action| {
        let command = Command { at: given.now, by, action: action.clone() };
        let events =
            [&given.customer, &Customer::default()].map(|state| state.decide(&command).unwrap_or_default());
        events.concat().iter().any(|event| {
            event.opens(1).is_some()
                || matches!(
                    event.fact,
                    Fact::PasskeyAdded { .. } | Fact::CodesIssued { .. } | Fact::CodesRegenerated { .. }
                )
        })
    };
    for (action, may_admit) in commands() {
        let customers = [Actor::Visitor, Actor::Session(owner), Actor::Session(recovering)];
        assert_eq!(customers.into_iter().any(|by| admits(by, &action)), may_admit, "{action:?}");
        for by in [Actor::App { token: StaffId::default() }, Actor::Operator, Actor::System] {
            assert!(!admits(by, &action), "{by:?} admits by {action:?}");
        }
    }
}
