//! `/` and `/signin`.

use axum::response::Response;
use keyledger_aggregates::customer::Scope;
use maud::{Markup, html};
use serde::Deserialize;

use super::{Visit, notices};
use crate::{
    appearance::say,
    http::{extract::Params, frame::Frame, html::action},
};

#[derive(Deserialize)]
pub struct Arrival {
    /// The app wants a fresh sign-in.
    again: Option<String>,
}

#[utoipa::path(get, path = "/")]
pub async fn welcome(visit: Visit) -> Response {
    if visit.caller.is_some() {
        return visit.send_to("/continue");
    }
    let content = html! {
        (notices::ending(&visit))
        section.card {
            h1 { (say!(visit, "welcome-title")) }
            p { (say!(visit, "welcome-text", product = visit.app.product())) }
            div.buttons {
                a.button href=(visit.link("/signup")) { (say!(visit, "sign-up-title")) }
                a.button.second href=(visit.link("/signin")) { (say!(visit, "sign-in-title")) }
            }
        }
    };
    visit.show("welcome-title", content)
}

#[utoipa::path(get, path = "/signin")]
pub async fn signin(visit: Visit, Params(Arrival { again }): Params<Arrival>) -> Response {
    match visit.caller.as_ref().filter(|caller| again.is_some() && caller.scope != Scope::Recovery) {
        Some(caller) => visit.show("step-up-title", afresh(&visit, caller.handle())),
        None => visit.show_in("sign-in-title", form(&visit), |frame| Frame {
            script: Some("signin.js"),
            navigation: html! {},
            ..frame
        }),
    }
}

/// Browsers offer passkeys only in a field, so there is one. What is typed there catches a passkey of the wrong account.
fn form(visit: &Visit) -> Markup {
    html! {
        (notices::ending(visit))
        section.card {
            h1 { (say!(visit, "sign-in-title")) }
            (action("sign-in", html! {
                label {
                    (say!(visit, "name-field")) " " span.quiet { (say!(visit, "optional")) }
                    input name="handle" type="text" value=[visit.login_hint()] autocomplete="username webauthn" autocapitalize="none" autocorrect="off"
                        spellcheck="false" dir="auto" aria-describedby="no-typing";
                }
                p.quiet #no-typing { (say!(visit, "sign-in-hint")) }
                div.notice.warn #another role="alert" hidden {
                    p { (say!(visit, "sign-in-another", name = html! { strong { bdi {} } })) }
                    a href=(visit.link("/reminder")) { (say!(visit, "sign-in-go-on")) }
                }
                button { (say!(visit, "sign-in-button")) }
            }))
        }
        p.after { (say!(visit, "sign-in-lost")) " " a href=(visit.link("/recover")) { (say!(visit, "sign-in-use-code")) } }
        p.after { (say!(visit, "sign-in-new")) " " a href=(visit.link("/signup")) { (say!(visit, "sign-up-title")) } }
    }
}

fn afresh(visit: &Visit, handle: &str) -> Markup {
    html! {
        section.card {
            h1 { (say!(visit, "step-up-title")) }
            p { (say!(visit, "sign-in-again", product = visit.app.product(), name = handle)) }
            (action("sign-in-again", html! { button { (say!(visit, "sign-in-button")) } }))
        }
    }
}
