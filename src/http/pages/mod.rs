//! Customers' pages. They only show: every change is a call from their scripts to the API. They may use
//! `service`, and all their words are in `locales/`.
//!
//! | File | Holds |
//! |---|---|
//! | `signin`, `signup`, `recover`, `account`, `approve`, `signout`, `reminder` | A page each |
//! | `next_page`, `language` | Two addresses that only lead onward |
//! | `visit` | Who is at a page, in which language, and what every page has |
//! | `enrollment`, `sheet`, `notices` | Parts that the pages share |
//! | `passkeys`, `sessions`, `history`, `user_name` | Parts of the account page |

mod account;
mod approve;
mod enrollment;
mod history;
mod language;
mod next_page;
mod notices;
mod passkeys;
mod recover;
mod reminder;
mod sessions;
mod sheet;
mod signin;
mod signout;
mod signup;
mod user_name;
mod visit;

use maud::{Markup, html};
use utoipa_axum::{router::OpenApiRouter, routes};

use self::visit::Visit;
use super::App;
use crate::appearance::say;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(signin::welcome))
        .routes(routes!(signin::signin))
        .routes(routes!(signup::signup))
        .routes(routes!(recover::recover))
        .routes(routes!(account::account))
        .routes(routes!(approve::approve))
        .routes(routes!(signout::signout))
        .routes(routes!(reminder::reminder))
        .routes(routes!(language::choose))
        .routes(routes!(next_page::onward))
}

/// A dialog's last row.
fn buttons(visit: &Visit, confirm: Markup) -> Markup {
    html! { div.buttons { (confirm) button.second type="button" data-close { (say!(visit, "cancel")) } } }
}

fn dialog(id: &str, title: Markup, content: Markup) -> Markup {
    html! { dialog id=(id) aria-labelledby={ (id) "-title" } { h2 id={ (id) "-title" } { (title) } (content) } }
}

/// A field that no keyboard corrects, capitalises or offers digits alone for.
fn exact_field(name: &str, label: Markup, autocomplete: &str) -> Markup {
    html! {
        label {
            (label)
            input name=(name) type="text" required autocomplete=(autocomplete) autocapitalize="none" autocorrect="off"
                spellcheck="false" dir="auto";
        }
    }
}
