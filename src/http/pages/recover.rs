//! `/recover`: a code, then two new passkeys, then an offer of new codes.

use axum::response::Response;
use keyledger_aggregates::customer::{MIN_PASSKEYS, Scope};
use keyledger_projections::Account;
use maud::{Markup, html};
use serde::Deserialize;

use super::{Visit, enrollment, exact_field, notices, sheet};
use crate::{
    appearance::say,
    http::{
        extract::Params,
        html::{self, action, exact_time},
    },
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
            account => html! { section.card data-then-onward { (sheet::unconfirmed(&visit, &account)) } },
        },
        _ => beginning(&visit),
    };
    visit.show("recover-title", content)
}

fn progress(visit: &Visit, done: usize) -> Markup {
    enrollment::progress(
        visit,
        [("recover-field", done > 0), ("step-new-passkey", done > 1), ("step-second-passkey", done > 2)],
    )
}

fn beginning(visit: &Visit) -> Markup {
    let (hold, sign_in) = (
        visit.app.service.recovery_hold,
        |id| html! { a href=(visit.link("/signin")) { (say!(visit, id)) } },
    );
    html! {
        (notices::ending(visit))
        (progress(visit, 0))
        section.card {
            h1 { (say!(visit, "recover-title")) }
            div.notice {
                p { (say!(visit, "recover-text")) }
                p { (say!(visit, "recover-keep-code")) " " (sign_in("sign-in-button")) }
                @if hold.is_zero() { p { (say!(visit, "recover-started")) } }
            }
            @if !hold.is_zero() {
                div.notice.warn {
                    h2 { (say!(visit, "hold-title", duration = html::duration(visit, hold))) }
                    p { (say!(visit, "hold-text")) " " (say!(visit, "hold-why")) }
                    p { strong { (say!(visit, "hold-again")) } " " (sign_in("hold-sign-in")) }
                }
            }
            (action("recover", html! {
                (exact_field("handle", say!(visit, "name-field"), "username"))
                (exact_field("code", say!(visit, "recover-field"), "off"))
                button { (say!(visit, "recover-button")) }
            }))
        }
        section.card {
            h2 { (say!(visit, "recover-nothing-title")) }
            p { (say!(visit, "recover-nothing-look")) }
            p { (say!(visit, "recover-nothing-final")) }
        }
    }
}

fn enrollment(visit: &Visit, account: &Account) -> Markup {
    let hold = account.recovery.as_ref().and_then(|open| html::hold(visit, open, visit.app.service.now()));
    let new = account.passkeys.iter().filter(|key| key.provisional).count();
    html! {
        (progress(visit, 1 + new))
        section.card {
            @if new == 0 {
                h1 { (say!(visit, "recover-first-title")) }
                p { (say!(visit, "recover-first-text")) }
                p.quiet { (say!(visit, "recover-first-hint")) }
                @if account.backup_codes.remaining == 0 { p.notice.danger { (say!(visit, "recover-last-code")) } }
                (enrollment::add_passkey(visit, "recover-first-title"))
            } @else if new < MIN_PASSKEYS {
                (enrollment::second_passkey(visit))
            } @else if let Some((until, left)) = hold.clone() {
                h1 { (say!(visit, "held-title", duration = left)) }
                p { (say!(visit, "held-from", time = html! { strong { (exact_time(until)) } })) }
                p { strong { (say!(visit, "held-close")) } " " (say!(visit, "held-return")) }
                p.quiet { (say!(visit, "hold-why")) }
                a.button.second href=(visit.link("/recover")) { (say!(visit, "held-check")) }
            } @else {
                h1 { (say!(visit, "finish-title")) }
                p { (say!(visit, "finish-text")) }
                (action("complete-recovery", html! { button { (say!(visit, "finish-title")) } }))
            }
        }
        @if let Some((until, _)) = hold.filter(|_| new < MIN_PASSKEYS) { p.after { (say!(visit, "held-from", time = exact_time(until))) } }
    }
}

fn offer(visit: &Visit, account: &Account) -> Markup {
    let left = u64::from(account.backup_codes.remaining);
    html! {
        section.card data-then-onward {
            h1 { (say!(visit, "recovered-title")) }
            p { (say!(visit, "recovered-text")) " " (say!(visit, "codes-left", count = left)) }
            p { (say!(visit, if left == 0 { "recovered-none" } else { "recovered-replace" })) }
            (action("issue-codes", html! {
                div.buttons {
                    button { (say!(visit, "codes-renew")) }
                    @if left > 0 { a.button.second href=(visit.link("/continue")) { (say!(visit, "recovered-keep")) } }
                }
            }))
        }
    }
}
