//! Customers' pages. They only show: every change is a call from their scripts to the API. Each page
//! has a file; `enrollment`, `passkeys` and `activity` are parts that they share. They may use `service`.

mod account;
mod activity;
mod approve;
mod enrollment;
mod next_page;
mod passkeys;
mod recover;
mod signin;
mod signup;

use axum::{extract::FromRequestParts, http::request::Parts, response::Response};
use maud::{Markup, html};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{
    App,
    html::{Frame, action},
    return_to::ReturnTo,
};
use crate::{error::Error, service::Caller};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(signin::welcome))
        .routes(routes!(signin::signin))
        .routes(routes!(signup::signup))
        .routes(routes!(recover::recover))
        .routes(routes!(account::account))
        .routes(routes!(approve::approve))
        .routes(routes!(next_page::onward))
}

/// Someone at a page, signed in or not.
struct Visit {
    app: App,
    caller: Option<Caller>,
    return_to: ReturnTo,
}

impl FromRequestParts<App> for Visit {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Error> {
        let caller = match Caller::from_request_parts(parts, app).await {
            Err(Error::Unauthenticated) => None,
            outcome => Some(outcome?),
        };
        Ok(Self {
            app: app.clone(),
            caller,
            return_to: ReturnTo::read(parts.uri.query(), &app.service.party.origins),
        })
    }
}

impl Visit {
    fn link(&self, path: &str) -> String {
        self.return_to.onto(path)
    }

    fn show(&self, title: &str, content: Markup) -> Response {
        self.frame(title).around(self.with_dialogs(content))
    }

    fn frame<'a>(&'a self, title: &'a str) -> Frame<'a> {
        // One click must not end the session that the last code bought, before it has made a passkey.
        let is_last_way_in = |caller: &Caller| {
            let account = caller.account();
            caller.session.passkey.is_none()
                && account.backup_codes.remaining == 0
                && !account.passkeys.iter().any(|key| key.provisional)
        };
        let navigation = html! {
            @if self.caller.as_ref().is_some_and(|caller| !is_last_way_in(caller)) { nav aria-label="Session" { (action("sign-out", html! { button.plain { "Sign out" } })) } }
        };
        Frame {
            title,
            product: self.app.product(),
            home: "/",
            script: Some("customer.js"),
            wide: false,
            navigation,
        }
    }

    fn with_dialogs(&self, content: Markup) -> Markup {
        html! {
            div #page data-onward=(self.link("/continue")) { (content) }
            @if let Some(caller) = &self.caller {
                (enrollment::codes_sheet(self.app.product(), caller.handle()))
                dialog #step-up aria-labelledby="step-up-title" {
                    h2 #step-up-title { "Confirm that it's you" }
                    p { "This change needs a fresh sign-in. Use one of your passkeys, and it will go on from there." }
                    (action("step-up", buttons(html! { button { "Use a passkey" } })))
                }
            }
        }
    }
}

/// A dialog's last row.
fn buttons(confirm: Markup) -> Markup {
    html! { div.buttons { (confirm) button.second type="button" data-close { "Cancel" } } }
}

fn dialog(id: &str, title: Markup, content: Markup) -> Markup {
    html! { dialog id=(id) aria-labelledby={ (id) "-title" } { h2 id={ (id) "-title" } { (title) } (content) } }
}

/// A field that no keyboard corrects, capitalises or offers digits alone for.
fn exact_field(name: &str, label: &str, autocomplete: &str) -> Markup {
    html! {
        label {
            (label)
            input name=(name) type="text" required autocomplete=(autocomplete) autocapitalize="none" autocorrect="off"
                spellcheck="false";
        }
    }
}
