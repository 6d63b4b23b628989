//! Someone at a page, signed in or not.

use std::ops::Deref;

use axum::{
    extract::FromRequestParts,
    http::request::Parts,
    response::{IntoResponse, Redirect, Response},
};
use maud::{Markup, html};

use super::{buttons, dialog, language, sheet, signout};
use crate::{
    appearance::{Words, say},
    error::Error,
    http::{App, frame::Frame, html::action, openid, return_to::ReturnTo},
    service::{Caller, Ending},
};

pub struct Visit {
    pub app: App,
    pub caller: Option<Caller>,
    /// Why the session that they brought is over.
    pub ending: Option<Ending>,
    pub return_to: ReturnTo,
    /// This page's own address.
    pub here: ReturnTo,
    words: Words,
}

impl FromRequestParts<App> for Visit {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Error> {
        let (tokens, origins) = (app.cookies.session_tokens(&parts.headers), &app.service.party.origins);
        let (caller, ending) = match (app.service.authenticate(&tokens).await, tokens.last()) {
            (Err(Error::Unauthenticated), Some(token)) => (None, Some(app.service.ending(token).await?)),
            (Err(Error::Unauthenticated), None) => (None, None),
            (outcome, _) => (Some(outcome?), None),
        };
        Ok(Self {
            app: app.clone(),
            caller,
            ending,
            return_to: ReturnTo::read(parts.uri.query(), origins),
            here: ReturnTo::check(&app.path(&parts.uri.to_string()), origins),
            words: app.words(&parts.headers).clone(),
        })
    }
}

/// So that `say!` takes a visit.
impl Deref for Visit {
    type Target = Words;

    fn deref(&self) -> &Words {
        &self.words
    }
}

impl Visit {
    /// One of our paths, carrying the way back to the app.
    pub fn link(&self, path: &str) -> String {
        self.return_to.onto(&self.app.path(path))
    }

    /// Whom the app that sent them here expects.
    pub fn login_hint(&self) -> Option<String> {
        let request = self
            .return_to
            .0
            .as_ref()
            .filter(|_| self.return_to.is_at(&self.app.service.party.origins.url(openid::AUTHORIZE)))?;
        request.query_pairs().find(|(name, _)| name == "login_hint").map(|(_, hint)| hint.into())
    }

    pub fn send_to(&self, path: &str) -> Response {
        Redirect::to(&self.link(path)).into_response()
    }

    /// `title` is a message's id.
    pub fn show(&self, title: &str, content: Markup) -> Response {
        self.show_in(title, content, |frame| frame)
    }

    pub fn show_in(&self, title: &str, content: Markup, change: impl FnOnce(Frame) -> Frame) -> Response {
        let title = self.text(title);
        let frame = Frame {
            script: Some("customer.js"),
            navigation: signout::navigation(self),
            languages: language::switch(self),
            ..Frame::new(&self.app, self, &title)
        };
        let step_up = html! {
            p { (say!(self, "step-up-text")) }
            (action("step-up", buttons(self, html! { button { (say!(self, "step-up-button")) } })))
        };
        change(frame).around(html! {
            div #page data-hint=[self.login_hint()] data-customer=[self.caller.as_ref().map(Caller::id)] data-onward=(self.link("/continue")) { (content) }
            @if self.caller.is_some() {
                (sheet::sheet(self))
                (dialog("step-up", say!(self, "step-up-title"), step_up))
            }
        })
    }
}
