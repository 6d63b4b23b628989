//! `/recover`: a code, then two new passkeys, then an offer of new codes.

use axum::response::Response;
use keyledger_aggregates::customer::{MIN_PASSKEYS, Scope};
use keyledger_projections::Account;
use maud::{Markup, html};
use serde::Deserialize;

use super::{Visit, enrollment, exact_field};
use crate::http::{
    extract::Params,
    html::{self, action, count, exact_time},
};

#[derive(Deserialize)]
pub struct Stage {
    done: Option<String>,
}

#[utoipa::path(get, path = "/recover")]
pub async fn recover(visit: Visit, Params(stage): Params<Stage>) -> Response {
    let content = match &visit.caller {
        Some(caller) if caller.scope == Scope::Recovery => enrollment(&visit, &caller.account()),
        Some(caller) if stage.done.is_some() => match caller.account() {
            account if account.backup_codes.confirmed => offer(&visit, &account),
            _ => html! { section.card { (enrollment::unconfirmed_codes()) } },
        },
        _ => beginning(&visit),
    };
    visit.show("Recover your account", content)
}

fn progress(steps_done: usize) -> Markup {
    enrollment::progress(&[
        ("Backup code", steps_done > 0),
        ("New passkey", steps_done > 1),
        ("Second passkey", steps_done > 2),
    ])
}

fn beginning(visit: &Visit) -> Markup {
    let hold = visit.app.service.recovery_hold;
    html! {
        (progress(0))
        section.card {
            h1 { "Recover your account" }
            div.notice {
                p { "A backup code works once. You will then make " strong { "two new passkeys, which replace all your old ones" } ", so have two places ready for them, such as this device and a security key." }
                p { "If any of your passkeys still works, " a href=(visit.link("/signin")) { "sign in with it" } " and keep your code." }
            }
            @if !hold.is_zero() {
                div.notice.warn {
                    h2 { "A recovery takes " (html::duration(hold)) }
                    p { "You make the new passkeys now, and come back to finish. The wait lets an owner stop a thief, and nobody can shorten it." }
                    p {
                        strong { "Already started? Another code starts the wait again, " } "and your new passkeys stop working. "
                        a href=(visit.link("/signin")) { "Sign in with a new passkey" } " to go on."
                    }
                }
            }
            (action("recover", html! {
                (exact_field("handle", "Email or user name", "username"))
                (exact_field("code", "Backup code", "off"))
                button { "Use this code" }
            }))
        }
        section.card {
            h2 { "No passkey and no code?" }
            p { "Look for a passkey on an old phone or laptop, in a password manager, or on a security key. Look for the codes among your downloads and papers. If you began a recovery before, its new passkey signs you back in to it." }
            p { "If they are all gone, the account can't be opened again: not by you, not by support, not by anyone." }
        }
    }
}

fn enrollment(visit: &Visit, account: &Account) -> Markup {
    let hold = account.recovery.as_ref().and_then(|open| html::hold(open, visit.app.service.now()));
    let (new, old): (Vec<_>, Vec<_>) = account.passkeys.iter().partition(|key| key.provisional);
    html! {
        (progress(1 + new.len()))
        section.card {
            @if new.is_empty() {
                h1 { "Make a new passkey" }
                p { "Your code was accepted. Make the first passkey now: once you have it, you can stop and come back without spending another code." }
                p.quiet { "If the device still holds one of your earlier passkeys, the new one takes its place." }
                @if account.backup_codes.remaining == 0 {
                    p.notice.danger { "That was your last code. Don't close this browser before the passkey is made." }
                }
                (enrollment::add_passkey("Make a new passkey"))
            } @else if new.len() < MIN_PASSKEYS {
                h1 { "Add a second passkey" }
                (enrollment::another_passkey("Add a second passkey"))
            } @else if let Some((until, left)) = &hold {
                h1 { "Come back in " (left) }
                p { "Your new passkeys are ready. You can finish the recovery from " strong { (exact_time(*until)) } "." }
                p { strong { "You can close this browser. " } "Afterwards, sign in on any device with one of the new passkeys. Don't use another code, which would start the wait again." }
                p.quiet { "The wait lets an owner stop a thief. Nobody can shorten it, not even support." }
                a.button.second href=(visit.link("/recover")) { "Check again" }
            } @else {
                h1 { "Finish the recovery" }
                p { "Your new passkeys are ready. Finishing signs out every other device, and revokes your " (count(old.len(), "earlier passkey")) "." }
                (action("complete-recovery", html! { button { "Finish the recovery" } }))
            }
        }
        @if let Some((until, _)) = hold.filter(|_| new.len() < MIN_PASSKEYS) {
            p.after { "You can finish the recovery from " (exact_time(until)) ". Make both passkeys now." }
        }
    }
}

fn offer(visit: &Visit, account: &Account) -> Markup {
    let left = usize::from(account.backup_codes.remaining);
    html! {
        section.card {
            h1 { "Your account is back" }
            p { "Only your new passkeys work now. You have " (count(left, "backup code")) " left." }
            p {
                @if left == 0 { "You need new ones to go on." }
                @else { "If the sheet may have been lost or seen with your devices, replace it now." }
            }
            (action("issue-codes", html! {
                div.buttons {
                    button { "Make ten new codes" }
                    @if left > 0 { a.button.second href=(visit.link("/continue")) { "Keep my codes" } }
                }
            }))
        }
    }
}
