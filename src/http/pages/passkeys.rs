//! The account page's passkeys.

use keyledger_aggregates::PasskeyId;
use keyledger_projections::{Account, Passkey, PasskeyLabel};
use maud::{Markup, html};

use super::{Visit, buttons, dialog, enrollment};
use crate::{
    appearance::say,
    http::html::{self, action, time},
    service::Caller,
};

pub fn section(visit: &Visit, caller: &Caller, account: &Account) -> Markup {
    html! {
        section.card {
            h2 { (say!(visit, "passkeys-title")) }
            p.quiet { (say!(visit, "passkeys-text")) }
            ul.rows {
                @for key in &account.passkeys {
                    @let name = name(visit, caller.record().passkey_label(key.id));
                    li { (html::passkey(visit, &name, key, caller.at)) (controls(visit, caller, key, &name)) }
                }
            }
            button.second data-open="add" { (say!(visit, "add-title")) }
            (enrollment::passkey_dialog(visit, "add"))
        }
    }
}

pub fn name(visit: &Visit, label: Option<PasskeyLabel>) -> String {
    match label {
        Some(PasskeyLabel { name: Some(name), .. }) => name.as_str().to_owned(),
        Some(PasskeyLabel { number, .. }) => {
            visit.plain("passkey-unnamed", &[("number", u64::from(number).into())])
        }
        None => "?".into(),
    }
}

/// Only what the rules would allow is offered.
fn controls(visit: &Visit, caller: &Caller, key: &Passkey, name: &str) -> Markup {
    let (customer, id) = (&caller.record().customer, |verb| format!("{verb}-{}", key.id));
    let which = html! {
        input type="hidden" name="id" value=(key.id);
        input type="hidden" name="credential" value=[&key.credential_id];
        @if caller.session.passkey == Some(key.id) { input type="hidden" name="current" value="yes"; }
    };
    let form = |script, more: Markup, button: Markup| {
        action(script, html! { (which) (more) (buttons(visit, button)) })
    };
    let danger = |label| html! { button.danger { (say!(visit, label)) } };

    let check = html! {
        p { (say!(visit, "check-text")) }
        (form("check-passkey", html! {}, html! { button { (say!(visit, "check-button")) } }))
    };
    let field = html! { label { (say!(visit, "rename-field")) input name="name" type="text" required maxlength="64" autocomplete="off" value=(name); } };
    let rename = form("rename-passkey", field, html! { button { (say!(visit, "save")) } });
    let remove = html! { p { (say!(visit, "remove-text")) } (form("remove-passkey", html! {}, danger("remove-button"))) };
    let lost = html! {
        p { (say!(visit, "lost-text")) }
        @if let Some(authorised) = authorised_by(visit, caller, key.id) { div.notice.warn { (authorised) } }
        (form("report-lost", html! {}, danger("lost-button")))
    };
    let offers = [
        (!key.provisional, "check", "check-title", check),
        (true, "rename", "rename-title", rename),
        (customer.can_spare(key.id, false), "remove", "remove-title", remove),
        (customer.can_spare(key.id, true), "lost", "lost-title", lost),
    ];
    let offers: Vec<_> = offers.into_iter().filter(|(is_allowed, ..)| *is_allowed).collect();
    html! {
        div.buttons { @for (_, verb, ..) in &offers { button.plain data-open=(id(*verb)) { (say!(visit, verb)) span.unseen { " " (name) } } } }
        @for (_, verb, title, content) in offers { (dialog(&id(verb), say!(visit, title, passkey = name), content)) }
    }
}

/// What a passkey's sessions set up that still opens the account. A thief may have made them.
pub fn authorised_by(visit: &Visit, caller: &Caller, passkey: PasskeyId) -> Option<Markup> {
    let (record, by) = (caller.record(), Some(passkey));
    let passkeys: Vec<_> = record.customer.passkeys().iter().filter(|key| key.authorised_by == by).collect();
    let batch = record.customer.batch().filter(|batch| batch.authorised_by == by);
    (batch.is_some() || !passkeys.is_empty()).then(|| html! {
        p { (say!(visit, "lost-set-up")) }
        ul {
            @for key in passkeys {
                @let name = name(visit, record.passkey_label(key.id));
                li { (say!(visit, "lost-set-up-passkey", passkey = name.as_str(), time = time(key.added_at))) }
            }
            @if let Some(batch) = batch { li { (say!(visit, "lost-set-up-codes", time = time(batch.issued_at))) } }
        }
    })
}
