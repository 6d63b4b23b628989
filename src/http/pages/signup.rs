//! `/signup`: whichever step of the gate comes next, for a new account or a restricted one.

use axum::response::{IntoResponse, Redirect, Response};
use keyledger_aggregates::customer::{Missing, Scope, Status};
use keyledger_projections::Account;
use maud::{Markup, html};
use serde::Deserialize;

use super::{Visit, enrollment, exact_field};
use crate::{
    error::Result,
    http::{extract::Params, html::action},
};

#[derive(Deserialize)]
pub struct Invited {
    ticket: Option<String>,
}

#[utoipa::path(get, path = "/signup")]
pub async fn signup(visit: Visit, Params(Invited { ticket }): Params<Invited>) -> Result<Response> {
    if let Some(ticket) = ticket {
        let handle = visit.app.service.read_ticket(&ticket).await?.handle;
        let who = html! {
            input type="hidden" name="ticket" value=(ticket);
            p { "You are signing up as " strong { bdi { (handle.as_str()) } } "." }
        };
        return Ok(visit.show("Create an account", beginning(&visit, who)));
    }
    Ok(match &visit.caller {
        None if visit.app.service.tickets_required => visit.show("Create an account", by_link_only(&visit)),
        None => visit.show(
            "Create an account",
            beginning(&visit, exact_field("handle", "Email or user name", "username")),
        ),
        Some(caller) if caller.scope == Scope::Recovery => {
            Redirect::to(&visit.link("/recover")).into_response()
        }
        Some(caller) => visit.show("Set up your account", next_step(&visit, &caller.account())),
    })
}

fn progress(done: [bool; 3]) -> Markup {
    enrollment::progress(&[
        ("First passkey", done[0]),
        ("Second passkey", done[1]),
        ("Backup codes", done[2]),
    ])
}

fn by_link_only(visit: &Visit) -> Markup {
    html! {
        section.card {
            h1 { "Create an account" }
            p { "Signing up begins in " (visit.app.product()) ", which gives you a link to this page." }
            p { "Already started, or have an account? " a href=(visit.link("/signin")) { "Sign in" } }
        }
    }
}

fn beginning(visit: &Visit, who: Markup) -> Markup {
    html! {
        (progress([false; 3]))
        section.card {
            h1 { "Create an account" }
            div.notice.warn {
                h2 { "Nobody can reset this account" }
                p { "You will set up two passkeys and save ten backup codes. If you lose all of them, you lose the account for good. There is no email or text message to fall back on, and support can't let you in." }
                p { "That is also why nobody can talk their way into it." }
            }
            (action("sign-up", html! {
                (who)
                button { "Create my first passkey" }
            }))
        }
        p.after { "Already started, or have an account? " a href=(visit.link("/signin")) { "Sign in" } }
    }
}

fn next_step(visit: &Visit, account: &Account) -> Markup {
    let lacks = |step| account.missing.contains(&step);
    html! {
        (progress([true, !lacks(Missing::SecondPasskey), !lacks(Missing::BackupCodesConfirmation)]))
        section.card {
            @if lacks(Missing::SecondPasskey) {
                h1 { "Add a second passkey" }
                (enrollment::another_passkey("Add a second passkey"))
            } @else if lacks(Missing::BackupCodes) {
                h1 { "Get your backup codes" }
                p { "If you ever lose your passkeys, one of these ten codes lets you set up new ones. Have somewhere safe ready to keep them." }
                (action("issue-codes", html! { button { "Show my backup codes" } }))
            } @else if lacks(Missing::BackupCodesConfirmation) {
                (enrollment::unconfirmed_codes())
            } @else {
                h1 { "You're all set" }
                p { "Your account has its passkeys and saved backup codes, and is ready to use." }
                a.button href=(visit.link("/continue")) { "Continue" }
            }
        }
        @if account.status == Status::Restricted {
            p.after { "Your account is on hold until it has two passkeys and saved backup codes again." }
        } @else if account.status == Status::Pending {
            p.after { "Your progress is saved. A signup that is untouched for 30 days is closed." }
        }
        @if account.status != Status::Active { p.after { a href=(visit.link("/account")) { "See your account" } } }
    }
}
