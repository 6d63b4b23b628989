//! `/account`: warnings first, then everything that opens the account.

use axum::response::{IntoResponse, Redirect, Response};
use keyledger_aggregates::{
    PasskeyId,
    customer::{Scope, Status, Warning},
};
use keyledger_projections::Account;
use maud::{Markup, html};
use serde::Deserialize;

use super::{Visit, activity, buttons, dialog, enrollment, passkeys};
use crate::{
    error::Result,
    http::{
        extract::Params,
        html::{self, Frame, action, count, exact_time, time},
    },
};

const HISTORY_PAGE: u64 = 15;

#[derive(Deserialize)]
pub struct Query {
    /// Where the page of history begins.
    before: Option<u64>,
    /// A passkey that has just been reported lost.
    lost: Option<PasskeyId>,
}

#[utoipa::path(get, path = "/account")]
pub async fn account(visit: Visit, Params(query): Params<Query>) -> Result<Response> {
    let Some(caller) = visit.caller.as_ref().filter(|caller| caller.scope != Scope::Recovery) else {
        return Ok(Redirect::to(&visit.link("/continue")).into_response());
    };
    let (service, account) = (&visit.app.service, caller.account());
    let (sessions, history) = (
        service.sessions(caller).await?,
        service.own_timeline(caller, query.before, true, HISTORY_PAGE).await?,
    );
    let content = html! {
        div.heading {
            div { h1 { "Your account" } p.quiet { bdi { (caller.handle()) } } }
            @if let (Scope::Full, Some(url)) = (caller.scope, &visit.return_to.0) { a.button.second href=(url) { "Back to the app" } }
        }
        (warnings(&visit, &account))
        @if let Some(authorised) = query.lost.and_then(|lost| passkeys::authorised_by(caller, lost)) {
            div.notice.warn { h2 { "Check what the lost passkey set up" } (authorised) }
        }
        div.columns {
            div { (passkeys::section(caller, &account)) (codes(&account)) (activity::sessions(&sessions, &account)) }
            div {
                section.card #history {
                    h2 { "History" }
                    (html::timeline(&history, |cursor| visit.link(&format!("/account?before={cursor}")) + "#history"))
                }
                (closing())
            }
        }
    };
    Ok(Frame { wide: true, ..visit.frame("Your account") }.around(visit.with_dialogs(content)))
}

pub fn open_recovery(visit: &Visit, account: &Account) -> Markup {
    let Some(recovery) = &account.recovery else { return html! {} };
    html! {
        div.notice.danger {
            h2 { "Someone is recovering this account" }
            p {
                "One of your backup codes was used on " (time(recovery.opened_at)) ". "
                @if let Some((until, left)) = html::hold(recovery, visit.app.service.now()) {
                    strong { "You have " (left) " left to stop it. " } "From " (exact_time(until)) ", whoever has the code can finish"
                } @else { "Whoever has it can finish within a minute" }
                ", and your passkeys will then stop working."
            }
            p { "If it was not you, act now. This makes new codes, which cancels the recovery and voids every old code." }
            (action("issue-codes", html! { button.danger { "This wasn't me" } }))
        }
    }
}

fn warnings(visit: &Visit, account: &Account) -> Markup {
    let warns = |warning| account.warnings.contains(&warning);
    html! {
        (open_recovery(visit, account))
        @if account.status != Status::Active {
            div.notice.warn {
                h2 { @if account.status == Status::Pending { "Your account is not ready yet" } @else { "Your account is on hold" } }
                p { "It needs two passkeys and saved backup codes before you can use it. " a href=(visit.link("/signup")) { "Finish setting it up" } }
            }
        }
        @if warns(Warning::BackupCodesUnconfirmed) {
            div.notice.warn {
                h2 { "Have you saved your newest codes?" }
                p { "They are the only ones that work. Confirm them below, or make new ones." }
            }
        }
        @if !account.backup_codes.signed && account.recovery.is_none() {
            div.notice.warn {
                h2 { "Please make new backup codes" }
                p { "Yours still work, but they are of an older kind. With new ones, nobody can fake the use of a code without it showing, not even our own staff." }
                p { button.second data-open="renew" { "Replace my codes" } }
            }
        }
        @if warns(Warning::FewBackupCodes) {
            div.notice.warn { h2 { "You are running out of backup codes" } p { "Make ten new ones below." } }
        }
        @if warns(Warning::SingleProvider) {
            div.notice.warn {
                h2 { "All your passkeys are in one place" }
                p { "Losing that one keychain or password manager would lose them all. Add a security key, or a passkey kept elsewhere." }
            }
        }
    }
}

fn codes(account: &Account) -> Markup {
    let codes = &account.backup_codes;
    let renew = html! {
        p { "All your earlier codes stop working at once. You will see the new ones only this time, so be ready to save them." }
        (action("issue-codes", buttons(html! { button { "Make new codes" } })))
    };
    html! {
        section.card {
            h2 { "Backup codes" }
            p { strong { (count(codes.remaining.into(), "code")) " left. " } "With your account name, each is as good as the account itself." }
            div.buttons {
                button.second data-open="renew" { "Make new codes" }
                @if codes.remaining > 0 && !codes.confirmed { button.second data-open="confirm" { "Confirm my codes" } }
            }
            (dialog("renew", html! { "Make new backup codes?" }, renew))
            (dialog("confirm", html! { "Confirm your codes" }, html! { (enrollment::confirm_codes()) p { button.plain data-close { "Cancel" } } }))
        }
    }
}

fn closing() -> Markup {
    let confirm = html! {
        p { "Every passkey and code stops working. This can't be undone, and a new account with the same name will have nothing of this one's." }
        (action("close-account", html! {
            label.check { input type="checkbox" required; span { "I have moved out everything that I want to keep." } }
            (buttons(html! { button.danger { "Close it for good" } }))
        }))
    };
    html! {
        section.card {
            h2 { "Close the account" }
            p { "Nobody can open it again." }
            button.second data-open="close" { "Close my account" }
            (dialog("close", html! { "Close your account?" }, confirm))
        }
    }
}
