//! The staff console. It reads, and has no control that changes an account. It may use `service`.

mod audit;
mod customer;
mod lifelines;
mod search;
mod signin;

use axum::{
    extract::FromRequestParts,
    http::request::Parts,
    response::{IntoResponse, Response},
};
use keyledger_aggregates::{Name, staff::Power};
use keyledger_projections::Account;
use maud::{Markup, html};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{App, frame::Frame, html::action};
use crate::{appearance::Words, error::Error, keys::token::TokenKind, service::Member};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(search::search))
        .routes(routes!(customer::customer))
        .routes(routes!(audit::audit))
        .routes(routes!(audit::export))
        .merge(signin::routes())
}

/// A member of staff at a page. Anyone else is shown the way to sign in, at the same address.
struct StaffVisit {
    app: App,
    member: Member,
}

impl FromRequestParts<App> for Member {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Error> {
        app.service.authenticate_staff(&app.cookies.console.tokens(TokenKind::Console, &parts.headers)).await
    }
}

impl FromRequestParts<App> for StaffVisit {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self, Response> {
        match Member::from_request_parts(parts, app).await {
            Ok(member) => Ok(Self { app: app.clone(), member }),
            Err(Error::Unauthenticated) => Err(signin::closed(app, parts.uri.path() == "/console")),
            Err(error) => Err(error.into_response()),
        }
    }
}

impl StaffVisit {
    fn words(&self) -> &Words {
        &self.app.appearance.languages.english
    }

    fn show(&self, title: &str, content: Markup) -> Response {
        let record = self.member.reader.record();
        let navigation = html! {
            nav aria-label="Session" {
                span.quiet { bdi { (record.name.as_ref().map_or("", Name::as_str)) } " · " (record.staff.role().map_or("", |role| role.as_str())) }
                (action("sign-out", html! { button.plain { "Sign out" } }))
            }
        };
        show(&self.app, title, Some(navigation), content)
    }

    /// Who the customer is, and the tabs that this role has.
    fn heading(&self, account: &Account, auditing: bool) -> Markup {
        let (path, current) = (self.app.path(&format!("/console/customers/{}", account.id)), |here: bool| {
            here.then_some("page")
        });
        html! {
            div.heading {
                div {
                    h1 { bdi { (account.handle.as_deref().unwrap_or("An erased account")) } }
                    p.quiet { (badge(account.status.as_str())) " " code { (account.id) } }
                }
                a href=(self.app.path("/console")) { "New search" }
            }
            @if self.member.reader.require(Power::Replay).is_ok() {
                nav.tabs aria-label="Views" {
                    a href=(path) aria-current=[current(!auditing)] { "Support" }
                    a href={ (path) "/audit" } aria-current=[current(auditing)] { "Compliance" }
                }
            }
        }
    }
}

fn show(app: &App, title: &str, navigation: Option<Markup>, content: Markup) -> Response {
    let frame = Frame::new(app, &app.appearance.languages.english, title);
    let (wide, navigation) = (navigation.is_some(), navigation.unwrap_or_default());
    Frame { is_console: true, script: Some("console.js"), wide, navigation, ..frame }.around(content)
}

fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

fn badge(status: &str) -> Markup {
    html! { span.badge.good[status == "active"].warn[matches!(status, "pending" | "restricted")] { (status) } }
}
