//! `/` and `/signin`.

use axum::response::{IntoResponse, Redirect, Response};
use keyledger_aggregates::customer::Scope;
use maud::html;
use serde::Deserialize;

use super::Visit;
use crate::http::{
    extract::Params,
    html::{Frame, action},
};

#[derive(Deserialize)]
pub struct Arrival {
    closed: Option<String>,
    /// The app wants a fresh sign-in.
    again: Option<String>,
}

#[utoipa::path(get, path = "/")]
pub async fn welcome(visit: Visit, Params(arrival): Params<Arrival>) -> Response {
    if visit.caller.is_some() {
        return Redirect::to(&visit.link("/continue")).into_response();
    }
    let content = html! {
        @if arrival.closed.is_some() { p.notice role="status" { "Your account is closed. You can delete its passkeys from your devices." } }
        section.card {
            h1 { "Welcome" }
            p { "You sign in to " (visit.app.product()) " with a passkey: your fingerprint, face or device PIN. There is no password to forget, or to be tricked out of." }
            div.buttons {
                a.button href=(visit.link("/signup")) { "Create an account" }
                a.button.second href=(visit.link("/signin")) { "Sign in" }
            }
        }
    };
    visit.show("Welcome", content)
}

#[utoipa::path(get, path = "/signin")]
pub async fn signin(visit: Visit, Params(arrival): Params<Arrival>) -> Response {
    if let Some(caller) =
        visit.caller.as_ref().filter(|caller| arrival.again.is_some() && caller.scope != Scope::Recovery)
    {
        let content = html! {
            section.card {
                h1 { "Confirm that it's you" }
                p { (visit.app.product()) " needs a fresh sign-in before you go on as " strong { bdi { (caller.handle()) } } "." }
                (action("sign-in-again", html! { button { "Sign in with a passkey" } }))
            }
        };
        return visit.show("Confirm that it's you", content);
    }
    let content = html! {
        section.card {
            h1 { "Sign in" }
            (action("sign-in", html! {
                label {
                    "Email or user name"
                    input type="text" autocomplete="username webauthn" autocapitalize="none" autocorrect="off" spellcheck="false"
                        aria-describedby="no-typing";
                }
                p.quiet #no-typing { "No need to type: pick a passkey from the suggestions, or use the button." }
                button { "Sign in with a passkey" }
            }))
        }
        p.after { "Lost your passkeys? " a href=(visit.link("/recover")) { "Use a backup code" } }
        p.after { "New here? " a href=(visit.link("/signup")) { "Create an account" } }
    };
    Frame { script: Some("signin.js"), navigation: html! {}, ..visit.frame("Sign in") }
        .around(visit.with_dialogs(content))
}
