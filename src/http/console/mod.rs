//! The staff console. It reads, and has no control that changes an account. It may use `service`.
//!
//! | File | Holds |
//! |---|---|
//! | `search`, `overview` | The front page: finding accounts, and counting them |
//! | `activity`, `operators` | What customers did in a period, and what operators did |
//! | `customer`, `timeline` | Support's view of one account |
//! | `audit`, `lifelines` | Compliance's view of one account |
//! | `signin` | Staff's own passkeys |

mod activity;
mod audit;
mod customer;
mod lifelines;
mod operators;
mod overview;
mod search;
mod signin;
mod timeline;

use axum::{
    extract::FromRequestParts,
    http::request::Parts,
    response::{IntoResponse, Response},
};
use keyledger_aggregates::{
    Name,
    staff::{Power, Standing},
};
use keyledger_projections::{Account, StaffRecord};
use maud::{Markup, html};
use url::form_urlencoded;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{App, frame::Frame, html::action};
use crate::{appearance::Words, error::Error, keys::token::TokenKind, service::Member};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(search::front))
        .routes(routes!(activity::activity))
        .routes(routes!(operators::operators))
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

    fn may(&self, power: Power) -> bool {
        self.member.reader.require(power).is_ok()
    }

    /// A page of the console, with those parameters that are not empty.
    fn link(&self, path: &str, parameters: &[(&str, &str)]) -> String {
        let given = parameters.iter().filter(|(_, value)| !value.is_empty());
        let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish();
        self.app.path(format!("/console{path}?{query}").trim_end_matches('?'))
    }

    fn customer(&self, id: &str, handle: &str) -> Markup {
        html! { a href=(self.link(&format!("/customers/{id}"), &[])) { @if handle.is_empty() { "An erased account" } @else { bdi { (handle) } } } }
    }

    fn show(&self, title: &str, content: Markup) -> Response {
        let pages = [
            ("Accounts", "", Power::Overview),
            ("Activity", "/activity", Power::Activity),
            ("Operators", "/operators", Power::Operators),
        ];
        let navigation = html! {
            nav aria-label="Console" {
                @for (name, path, _) in pages.into_iter().filter(|(.., power)| self.may(*power)) {
                    a href=(self.link(path, &[])) aria-current=[(name == title).then_some("page")] { (name) }
                }
                span.quiet { (who(self.member.reader.record())) }
                (action("sign-out", html! { button.plain { "Sign out" } }))
            }
        };
        show(&self.app, title, Some(navigation), content)
    }

    /// Who the customer is, and the tabs that this role has.
    fn heading(&self, account: &Account, auditing: bool) -> Markup {
        let (path, current) =
            (self.link(&format!("/customers/{}", account.id), &[]), |here: bool| here.then_some("page"));
        html! {
            h1.account { bdi { (account.handle.as_deref().unwrap_or("An erased account")) } }
            p.quiet { (badge(account.status.as_str())) " " code { (account.id) } }
            @if self.may(Power::Replay) {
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

/// A member of staff, a token or an operator.
fn who(StaffRecord { name, staff, .. }: &StaffRecord) -> Markup {
    html! {
        strong { bdi { (name.as_ref().map_or("", Name::as_str)) } }
        @match staff.member() {
            Some((role, standing)) => { " (" (role.as_str()) @if standing == Standing::Token { " token" } ")" },
            None => " (operator)",
        }
    }
}

/// With commas between the thousands.
fn number(number: impl ToString) -> String {
    let digits: Vec<_> = number.to_string().chars().collect();
    digits.rchunks(3).rev().map(String::from_iter).collect::<Vec<_>>().join(",")
}

fn count(how_many: usize, thing: &str) -> String {
    format!("{} {thing}{}", number(how_many), if how_many == 1 { "" } else { "s" })
}

fn badge(status: &str) -> Markup {
    html! { span.badge.good[status == "active"].warn[matches!(status, "pending" | "restricted")] { (status) } }
}
