//! Making passkeys, as signing up, recovering and the account page all do.

use maud::{Markup, html};

use super::{Visit, dialog};
use crate::{appearance::say, http::html::action};

/// Each step's message, and whether it is done. The first that is not is the current one.
pub fn progress(visit: &Visit, steps: [(&str, bool); 3]) -> Markup {
    let current = steps.iter().position(|(_, done)| !done);
    html! {
        ol.progress aria-label=(visit.text("step-list")) {
            @for (n, (id, done)) in steps.into_iter().enumerate() {
                li.done[done] aria-current=[(current == Some(n)).then_some("step")] {
                    (say!(visit, id)) @if done { span.unseen { " " (say!(visit, "step-done")) } }
                }
            }
        }
    }
}

pub fn add_passkey(visit: &Visit, button: &str) -> Markup {
    action(
        "add-passkey",
        html! {
            label {
                (say!(visit, "add-name")) " " span.quiet { (say!(visit, "optional")) }
                input name="name" type="text" maxlength="64" autocomplete="off" placeholder=(visit.text("add-name-example"));
            }
            button { (say!(visit, button)) }
        },
    )
}

fn elsewhere(visit: &Visit) -> Markup {
    html! {
        p { (say!(visit, "add-elsewhere")) }
        ul.choices { @for id in ["add-security-key", "add-manager", "add-phone"] { li { (say!(visit, id)) } } }
    }
}

/// This is where people get stuck.
pub fn second_passkey(visit: &Visit) -> Markup {
    html! {
        h1 { (say!(visit, "add-second")) }
        (elsewhere(visit))
        (add_passkey(visit, "add-second"))
        p.quiet { (say!(visit, "add-later")) }
    }
}

pub fn passkey_dialog(visit: &Visit, id: &str) -> Markup {
    let content = html! { (elsewhere(visit)) (add_passkey(visit, "add-button")) p { button.plain data-close { (say!(visit, "cancel")) } } };
    dialog(id, say!(visit, "add-title"), content)
}
