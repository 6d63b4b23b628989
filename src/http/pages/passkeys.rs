//! The account page's passkeys.

use keyledger_aggregates::{
    PasskeyId,
    customer::{MIN_PASSKEYS, Passkey as Authorised},
};
use keyledger_projections::{Account, Passkey};
use maud::{Markup, html};

use super::{buttons, dialog, enrollment};
use crate::{
    http::html::{self, action},
    service::Caller,
};

pub fn section(caller: &Caller, account: &Account) -> Markup {
    let has_spare = account.passkeys.iter().filter(|key| !key.provisional).count() > MIN_PASSKEYS;
    let add =
        html! { (enrollment::another_passkey("Add the passkey")) p { button.plain data-close { "Cancel" } } };
    html! {
        section.card {
            h2 { "Passkeys" }
            ul.rows { @for key in &account.passkeys { li { (html::passkey(key)) (controls(caller, key, has_spare)) } } }
            button.second data-open="add" { "Add a passkey" }
            (dialog("add", html! { "Add a passkey" }, add))
        }
    }
}

fn controls(caller: &Caller, key: &Passkey, has_spare: bool) -> Markup {
    let (id, name) = (|verb| format!("{verb}-{}", key.id), html! { "“" bdi { (key.name) } "”" });
    let which = html! {
        input type="hidden" name="id" value=(key.id);
        input type="hidden" name="credential" value=[&key.credential_id];
    };
    let current = html! {
        @if caller.session.passkey == Some(key.id) { input type="hidden" name="current" value="yes"; }
    };
    let rename = action(
        "rename-passkey",
        html! {
            (which)
            label { "Name" input name="name" type="text" required maxlength="64" autocomplete="off" value=(key.name); }
            (buttons(html! { button { "Save" } }))
        },
    );
    let remove = html! {
        p { "It will no longer sign in. You must keep at least two passkeys." }
        // Without a spare it is refused, so another passkey would sign in for nothing.
        (action("remove-passkey", html! { (which) @if has_spare { (current) } (buttons(html! { button.danger { "Remove it" } })) }))
    };
    let lost = html! {
        p { "It stops working at once, and every other session ends. If only one passkey is left, the account is on hold until you add another." }
        @if let Some(authorised) = authorised_by(caller, key.id) { div.notice.warn { (authorised) } }
        (action("report-lost", html! { (which) (current) (buttons(html! { button.danger { "Revoke it" } })) }))
    };
    html! {
        div.buttons {
            @for (verb, label) in [("rename", "Rename"), ("remove", "Remove"), ("lost", "Report lost")] {
                button.plain data-open=(id(verb)) { (label) span.unseen { " " (key.name) } }
            }
        }
        (dialog(&id("rename"), html! { "Rename " (name) }, rename))
        (dialog(&id("remove"), html! { "Remove " (name) "?" }, remove))
        (dialog(&id("lost"), html! { "Was " (name) " lost or stolen?" }, lost))
    }
}

/// What a passkey's sessions set up that still opens the account. A thief may have made them.
pub fn authorised_by(caller: &Caller, passkey: PasskeyId) -> Option<Markup> {
    let (record, by) = (caller.record(), Some(passkey));
    let passkeys: Vec<&Authorised> =
        record.customer.passkeys().iter().filter(|key| key.authorised_by == by).collect();
    let batch = record.customer.batch().filter(|batch| batch.authorised_by == by);
    (batch.is_some() || !passkeys.is_empty()).then(|| html! {
        p { "It was used to set up these, which keep working. Replace any that you did not make yourself:" }
        ul {
            @for key in passkeys {
                li { "the passkey “" bdi { (record.passkey_name(key.id).unwrap_or_default()) } "”, on " (html::time(key.added_at)) }
            }
            @if let Some(batch) = batch { li { "your backup codes, on " (html::time(batch.issued_at)) } }
        }
    })
}
