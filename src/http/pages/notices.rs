//! What a customer must hear first, each with the button that sees to it.

use keyledger_aggregates::customer::{Status, Warning};
use keyledger_projections::Account;
use maud::{Markup, html};

use super::{Visit, dialog, enrollment, sheet};
use crate::{
    appearance::say,
    http::html::{self, action, exact_time, time},
    service::Ending,
};

pub fn open_recovery(visit: &Visit, account: &Account) -> Markup {
    let Some(recovery) = &account.recovery else { return html! {} };
    html! {
        div.notice.danger {
            h2 { (say!(visit, "alert-title")) }
            p {
                (say!(visit, "alert-used", time = time(recovery.opened_at))) " "
                @if let Some((until, left)) = html::hold(visit, recovery, visit.app.service.now()) {
                    strong { (say!(visit, "alert-left", duration = left)) } " " (say!(visit, "alert-held", time = exact_time(until)))
                } @else { (say!(visit, "alert-unheld")) }
            }
            p { (say!(visit, "alert-act")) }
            (action("issue-codes", html! { button.danger { (say!(visit, "alert-button")) } }))
        }
    }
}

pub fn unfinished(visit: &Visit, account: &Account) -> Markup {
    html! {
        @if account.status != Status::Active {
            div.notice.warn {
                h2 { (say!(visit, if account.status == Status::Pending { "unfinished-title" } else { "paused-title" })) }
                p { (say!(visit, "unfinished-text")) " " a href=(visit.link("/signup")) { (say!(visit, "unfinished-link")) } }
            }
        }
    }
}

/// For someone who left a sheet of new codes without confirming it.
pub fn unconfirmed_codes(visit: &Visit, account: &Account) -> Option<Markup> {
    let confirm =
        html! { (sheet::confirmation(visit)) p { button.plain data-close { (say!(visit, "cancel")) } } };
    account.warnings.contains(&Warning::BackupCodesUnconfirmed).then(|| {
        html! {
            div.notice.warn {
                h2 { (say!(visit, "unconfirmed-title")) }
                p { (say!(visit, "unconfirmed-text", sheet = sheet::name(visit, account))) }
                (action("issue-codes", html! {
                    div.buttons {
                        button { (say!(visit, "codes-show-new")) }
                        button.second type="button" data-open="confirm" { (say!(visit, "codes-confirm")) }
                    }
                }))
                (dialog("confirm", say!(visit, "codes-confirm-title"), confirm))
            }
        }
    })
}

/// What can wait, but not for ever. Each has a name for the reminder's cookie.
pub fn chores(visit: &Visit, account: &Account) -> Vec<(&'static str, Markup)> {
    let (codes, warns) = (&account.backup_codes, |warning| account.warnings.contains(&warning));
    let renewal = |title, text| {
        html! {
            div.notice.warn {
                h2 { (say!(visit, title)) }
                p { (say!(visit, text, count = u64::from(codes.remaining))) }
                button.second data-open="renew-now" { (say!(visit, "codes-replace")) }
                (sheet::renewal(visit, "renew-now"))
            }
        }
    };
    let about_codes = match unconfirmed_codes(visit, account) {
        Some(notice) => Some(("unconfirmed", notice)),
        None if warns(Warning::FewBackupCodes) => Some(("few", renewal("few-title", "few-text"))),
        None => (!codes.signed && account.recovery.is_none())
            .then(|| ("unsigned", renewal("unsigned-title", "unsigned-text"))),
    };
    let one_place = warns(Warning::SingleProvider).then(|| {
        html! {
            div.notice.warn {
                h2 { (say!(visit, "one-place-title")) }
                p { (say!(visit, "one-place-text")) }
                button.second data-open="add-now" { (say!(visit, "one-place-button")) }
                (enrollment::passkey_dialog(visit, "add-now"))
            }
        }
    });
    about_codes.into_iter().chain(one_place.map(|notice| ("provider", notice))).collect()
}

/// Why they are back at a page for those who are not signed in.
pub fn ending(visit: &Visit) -> Markup {
    let Some(ending) = visit.ending else { return html! {} };
    let id = match ending {
        Ending::Closed => "ended-closed",
        Ending::Recovered => "ended-recovered",
        Ending::RecoveryCancelled => "ended-cancelled",
        Ending::PasskeyRevoked => "ended-passkey",
        Ending::Everywhere => "ended-everywhere",
        Ending::Expired => "ended-expired",
        Ending::Idle => "ended-idle",
        Ending::Unknown => "error-signed-out",
    };
    html! { p.notice #ending { (say!(visit, id)) } }
}
