//! `/account`: warnings first, then everything that opens the account.

use axum::response::Response;
use keyledger_aggregates::{PasskeyId, customer::Scope};
use keyledger_projections::Account;
use maud::{Markup, html};
use serde::Deserialize;

use super::{Visit, buttons, dialog, history, notices, passkeys, sessions, sheet, user_name};
use crate::{
    appearance::say,
    error::Result,
    http::{extract::Params, frame::Frame, html::action},
};

#[derive(Deserialize)]
pub struct Query {
    /// Where the page of history begins.
    before: Option<u64>,
    /// A passkey that has just been reported lost.
    lost: Option<PasskeyId>,
    /// The app's word for a new handle.
    ticket: Option<String>,
}

#[utoipa::path(get, path = "/account")]
pub async fn account(mut visit: Visit, Params(query): Params<Query>) -> Result<Response> {
    if visit.caller.is_none() && query.ticket.is_some() {
        visit.return_to.0.clone_from(&visit.here.0);
    }
    let Some(caller) = visit.caller.as_ref().filter(|caller| caller.scope != Scope::Recovery) else {
        return Ok(visit.send_to("/continue"));
    };
    let account = caller.account();
    let content = html! {
        div.heading {
            div { h1 { (say!(visit, "account-title")) } p.quiet { bdi { (caller.handle()) } } }
            @if let (Scope::Full, Some(url)) = (caller.scope, &visit.return_to.0) { a.button.second href=(url) { (say!(visit, "back-to-app")) } }
        }
        (notices::open_recovery(&visit, &account))
        (notices::unfinished(&visit, &account))
        @if let Some(ticket) = &query.ticket { (user_name::offer(&visit, ticket).await?) }
        @for (_, notice) in notices::chores(&visit, &account) { (notice) }
        @if let Some(authorised) = query.lost.and_then(|lost| passkeys::authorised_by(&visit, caller, lost)) {
            div.notice.warn { h2 { (say!(visit, "lost-check-title")) } (authorised) }
        }
        div.columns {
            div {
                (passkeys::section(&visit, caller, &account))
                (codes(&visit, &account))
                (user_name::section(&visit, caller))
                (sessions::section(&visit, caller).await?)
            }
            div { (history::section(&visit, caller, query.before).await?) (closing(&visit)) }
        }
    };
    Ok(visit.show_in("account-title", content, |frame| Frame { wide: true, ..frame }))
}

fn codes(visit: &Visit, account: &Account) -> Markup {
    html! {
        section.card {
            h2 { (say!(visit, "codes-title")) }
            p { strong { (say!(visit, "codes-left", count = u64::from(account.backup_codes.remaining))) } " " (say!(visit, "codes-text")) }
            p.quiet { (sheet::name(visit, account)) }
            button.second data-open="renew" { (say!(visit, "codes-renew")) }
            (sheet::renewal(visit, "renew"))
        }
    }
}

fn closing(visit: &Visit) -> Markup {
    let confirm = html! {
        p { (say!(visit, "close-warning")) }
        (action("close-account", html! {
            label.check { input type="checkbox" required; span { (say!(visit, "close-check")) } }
            (buttons(visit, html! { button.danger { (say!(visit, "close-confirm")) } }))
        }))
    };
    html! {
        section.card {
            h2 { (say!(visit, "close-title")) }
            p { (say!(visit, "close-text")) }
            button.second data-open="close" { (say!(visit, "close-button")) }
            (dialog("close", say!(visit, "close-question"), confirm))
        }
    }
}
