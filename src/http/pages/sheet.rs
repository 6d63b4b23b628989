//! The sheet of backup codes, and confirming that it was saved.

use keyledger_projections::Account;
use maud::{Markup, html};

use super::{Visit, buttons, dialog, exact_field};
use crate::{
    appearance::say,
    http::html::{action, time},
};

/// "Sheet 2, made on…", as the sheet itself has it.
pub fn name(visit: &Visit, account: &Account) -> Markup {
    let codes = &account.backup_codes;
    let named = codes.batch.zip(codes.issued_at);
    named
        .map(|(number, at)| say!(visit, "sheet-name", number = u64::from(number), time = time(at)))
        .unwrap_or_default()
}

/// Hidden until a script has codes to fill it with. The server never sees them again.
pub fn sheet(visit: &Visit) -> Markup {
    let address = html! { bdi dir="ltr" { (visit.app.service.party.origins.url("/recover")) } };
    html! {
        section.card #codes hidden {
            h1 tabindex="-1" { (say!(visit, "sheet-title")) }
            p { (say!(visit, "sheet-text")) }
            div.sheet {
                p { strong { (say!(visit, "sheet-heading", product = visit.app.product())) } }
                p { (say!(visit, "sheet-owner", name = html! { strong { bdi data-handle {} } })) }
                p { (say!(visit, "sheet-name", number = html! { span data-batch {} }, time = html! { time data-issued {} })) }
                ol dir="ltr" {}
                p.quiet { (say!(visit, "sheet-use", address = address)) }
            }
            (action("keep-codes", html! {
                div.buttons {
                    @for (how, id) in [("download", "sheet-download"), ("print", "sheet-print"), ("copy", "sheet-copy")] {
                        button.second name="how" value=(how) { (say!(visit, id)) }
                    }
                    span.quiet role="status" {}
                }
            }))
            hr;
            (confirmation(visit))
        }
        template #replaced { (visit.text("sheet-replaced")) }
    }
}

/// If the meaning of `statement` changes, so must `STATEMENT_VERSION`, which events record.
pub fn confirmation(visit: &Visit) -> Markup {
    let batch =
        visit.caller.as_ref().and_then(|caller| caller.record().customer.batch()).map(|batch| batch.number);
    action(
        "confirm-codes",
        html! {
            input type="hidden" name="batch" value=[batch];
            input type="hidden" name="language" value=(visit.language_of("statement"));
            (exact_field("code", say!(visit, "confirm-field"), "off"))
            p.quiet { (say!(visit, "confirm-hint")) }
            label.check { input name="accept" type="checkbox" required; span { (say!(visit, "statement")) } }
            button { (say!(visit, "confirm-button")) }
        },
    )
}

/// A whole step, for someone who has left the sheet.
pub fn unconfirmed(visit: &Visit, account: &Account) -> Markup {
    html! {
        h1 { (say!(visit, "unconfirmed-title")) }
        p { (say!(visit, "unconfirmed-text", sheet = name(visit, account))) }
        (action("issue-codes", html! { button { (say!(visit, "codes-show-new")) } }))
        hr;
        (confirmation(visit))
    }
}

pub fn renewal(visit: &Visit, id: &str) -> Markup {
    let content = html! {
        p { (say!(visit, "codes-renew-text")) }
        (action("issue-codes", buttons(visit, html! { button { (say!(visit, "codes-renew")) } })))
    };
    dialog(id, say!(visit, "codes-renew-title"), content)
}
