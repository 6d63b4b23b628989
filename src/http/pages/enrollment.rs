//! The steps that signing up, recovering and the account page share.

use maud::{Markup, html};

use super::exact_field;
use crate::http::html::action;

/// Version 1. If its meaning changes, so must `STATEMENT_VERSION`, which events record.
const STATEMENT: &str = "I have saved these codes. I understand that if I lose all my passkeys and all my codes, \
                         I lose this account for good, and nobody can let me back in.";

/// Each step's name, and whether it is done. The first that is not is the current one.
pub fn progress(steps: &[(&str, bool)]) -> Markup {
    let current = steps.iter().position(|(_, done)| !done);
    html! {
        ol.progress aria-label="Progress" {
            @for (n, (name, done)) in steps.iter().enumerate() {
                li.done[*done] aria-current=[(current == Some(n)).then_some("step")] {
                    (name) @if *done { span.unseen { " (done)" } }
                }
            }
        }
    }
}

pub fn add_passkey(button: &str) -> Markup {
    action(
        "add-passkey",
        html! {
            label {
                "A name for it " span.quiet { "(optional)" }
                input name="name" type="text" maxlength="64" autocomplete="off" placeholder="Such as “Work laptop”";
            }
            button { (button) }
        },
    )
}

/// For the second passkey, which is where people get stuck.
pub fn another_passkey(button: &str) -> Markup {
    html! {
        p { "It has to be kept somewhere else. Devices that share a keychain, such as a Mac and an iPhone on one Apple Account, also share one passkey, and count once. Any of these works:" }
        ul.choices {
            li { strong { "A security key. " } "Plug it in, or hold it to your phone." }
            li { strong { "Another password manager, " } "such as 1Password or Bitwarden." }
            li { strong { "Another phone, " } "on a different account. Ask for other options in the prompt, and scan its QR code." }
        }
        (add_passkey(button))
        p.quiet { strong { "None at hand? " } "Come back later. Sign in with the passkey that you have, and go on from here." }
    }
}

pub fn unconfirmed_codes() -> Markup {
    html! {
        h1 { "Confirm your backup codes" }
        p { "Only the ten that you were shown last will work." }
        (confirm_codes())
        hr;
        p { "Didn't save them? New ones replace them all." }
        (action("issue-codes", html! { button.second { "Show me new codes" } }))
    }
}

pub fn confirm_codes() -> Markup {
    action(
        "confirm-codes",
        html! {
            (exact_field("code", "Type one code from your saved copy", "off"))
            p.quiet { "This only shows that you have them. It does not use the code up." }
            label.check { input name="accept" type="checkbox" required; span { (STATEMENT) } }
            button { "Confirm and continue" }
        },
    )
}

/// Hidden until a script has codes to fill it with. The server never sees them again.
pub fn codes_sheet(product: &str, handle: &str) -> Markup {
    html! {
        section.card #codes hidden {
            h1 tabindex="-1" { "Save your backup codes" }
            p { "They are shown only now. Keep them away from your devices, where nobody else can get at them." }
            div.sheet {
                p { strong { (product) " backup codes" } }
                p { "Account: " strong { bdi { (handle) } } }
                ol {}
                p.quiet { "Each works once, at " span data-address {} ". Anyone with one of them and the account name can take over the account. Nobody will ever ask you to read one out." }
            }
            (action("keep-codes", html! {
                div.buttons {
                    button.second name="how" value="download" { "Download" }
                    button.second name="how" value="print" { "Print" }
                    button.second name="how" value="copy" { "Copy" }
                    span.quiet role="status" {}
                }
            }))
            hr;
            (confirm_codes())
        }
    }
}
