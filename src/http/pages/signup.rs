//! `/signup`: whichever step of the gate comes next, for a new account or a restricted one.

use axum::response::Response;
use keyledger_aggregates::customer::{Missing, Scope, Status};
use keyledger_projections::Account;
use maud::{Markup, html};
use serde::Deserialize;

use super::{Visit, enrollment, exact_field, sheet};
use crate::{
    appearance::say,
    error::Result,
    http::{extract::Params, html::action},
};

#[derive(Deserialize)]
pub struct Invited {
    ticket: Option<String>,
}

#[utoipa::path(get, path = "/signup")]
pub async fn signup(visit: Visit, Params(Invited { ticket }): Params<Invited>) -> Result<Response> {
    let content = match (ticket, &visit.caller) {
        (Some(ticket), _) => {
            let handle = visit.app.service.read_ticket(&ticket).await?.handle;
            let who = html! {
                input type="hidden" name="ticket" value=(ticket);
                p { (say!(visit, "sign-up-as", name = html! { strong { bdi { (handle.as_str()) } } })) }
            };
            beginning(&visit, who)
        }
        (_, None) if visit.app.service.tickets_required => by_link_only(&visit),
        (_, None) => beginning(&visit, exact_field("handle", say!(visit, "name-field"), "username")),
        (_, Some(caller)) if caller.scope == Scope::Recovery => return Ok(visit.send_to("/recover")),
        (_, Some(caller)) => return Ok(visit.show("set-up-title", next_step(&visit, &caller.account()))),
    };
    let sign_in = html! { a href=(visit.link("/signin")) { (say!(visit, "sign-in-title")) } };
    Ok(visit.show(
        "sign-up-title",
        html! { (content) p.after { (say!(visit, "sign-up-started")) " " (sign_in) } },
    ))
}

fn progress(visit: &Visit, [first, second, codes]: [bool; 3]) -> Markup {
    enrollment::progress(
        visit,
        [("step-first-passkey", first), ("step-second-passkey", second), ("codes-title", codes)],
    )
}

fn by_link_only(visit: &Visit) -> Markup {
    html! { section.card { h1 { (say!(visit, "sign-up-title")) } p { (say!(visit, "sign-up-by-link", product = visit.app.product())) } } }
}

fn beginning(visit: &Visit, who: Markup) -> Markup {
    html! {
        (progress(visit, [false; 3]))
        section.card {
            h1 { (say!(visit, "sign-up-title")) }
            div.notice.warn {
                h2 { (say!(visit, "sign-up-warning-title")) }
                p { (say!(visit, "sign-up-warning")) }
                p { (say!(visit, "sign-up-why")) }
            }
            (action("sign-up", html! { (who) button { (say!(visit, "sign-up-button")) } }))
        }
    }
}

fn next_step(visit: &Visit, account: &Account) -> Markup {
    let lacks = |step| account.missing.contains(&step);
    html! {
        (progress(visit, [true, !lacks(Missing::SecondPasskey), !lacks(Missing::BackupCodesConfirmation)]))
        section.card {
            @if lacks(Missing::SecondPasskey) {
                (enrollment::second_passkey(visit))
            } @else if lacks(Missing::BackupCodes) {
                h1 { (say!(visit, "get-codes-title")) }
                p { (say!(visit, "get-codes-text")) }
                (action("issue-codes", html! { button { (say!(visit, "get-codes-button")) } }))
            } @else if lacks(Missing::BackupCodesConfirmation) {
                (sheet::unconfirmed(visit, account))
            } @else {
                h1 { (say!(visit, "ready-title")) }
                p { (say!(visit, "ready-text")) }
                a.button href=(visit.link("/continue")) { (say!(visit, "ready-button")) }
            }
        }
        @if account.status != Status::Active {
            p.after { (say!(visit, if account.status == Status::Pending { "set-up-saved" } else { "set-up-paused" })) }
            p.after { a href=(visit.link("/account")) { (say!(visit, "set-up-account")) } }
        }
    }
}
