//! The session check for reverse proxies, which repeat the visitor's method or hand the refusal to the browser.

use axum::{
    extract::State,
    http::{header, request::Parts},
    response::{IntoResponse, Redirect, Response},
    routing::any,
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use utoipa_axum::{
    router::{OpenApiRouter, UtoipaMethodRouter},
    routes,
};

use crate::{
    error::Error,
    http::{App, return_to::ReturnTo},
    passkeys::Origins,
};

const PATH: &str = "/v1/forward-auth";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

#[expect(clippy::disallowed_methods, reason = "OpenAPI can't describe every method, or every path below")]
pub fn routes() -> OpenApiRouter<App> {
    let (schemas, paths, _): UtoipaMethodRouter<App> = routes!(forward_auth);
    OpenApiRouter::default()
        .routes((schemas, paths, any(forward_auth)))
        .route("/v1/forward-auth/", any(forward_auth))
        .route("/v1/forward-auth/{*rest}", any(forward_auth))
}

pub fn serves(path: &str) -> bool {
    path.strip_prefix(PATH).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// Check a session for a reverse proxy
///
/// It answers every method, here and at any path below, and changes nothing. Only a `full` session gets 200.
#[utoipa::path(get, path = "/v1/forward-auth", tag = "Sessions", security(("session" = []), ("cookie" = [])),
    responses(
        (status = 200, description = "Let the request through", headers(
            ("Keyledger-Customer-Id" = String, description = "Key your own data on this"),
            ("Keyledger-Handle" = String, description = "Percent-encoded"),
            ("Keyledger-Authenticated-At" = String, description = "When the session was opened, in RFC 3339"))),
        (status = 303, description = "A browser that asks for a page is sent to sign in, and then back")))]
async fn forward_auth(State(app): State<App>, request: Parts) -> Response {
    match app.full_session(&request.headers).await {
        Ok(caller) => [
            ("keyledger-customer-id", caller.id().to_string()),
            ("keyledger-handle", utf8_percent_encode(caller.handle(), ESCAPED).to_string()),
            ("keyledger-authenticated-at", caller.session.opened_at.to_string()),
        ]
        .into_response(),
        Err(Error::Unauthenticated | Error::Refused(_)) if is_navigating(&request) => {
            let origins = &app.service.party.origins;
            Redirect::to(&visited(&request, origins).onto(&origins.url("/continue"))).into_response()
        }
        Err(error) => error.into_response(),
    }
}

/// Caddy and Traefik always ask with GET, and name the visitor's method in a header.
fn is_navigating(request: &Parts) -> bool {
    let method = first(request, "x-forwarded-method").unwrap_or_else(|| request.method.to_string());
    let mut accepted = request
        .headers
        .get_all(header::ACCEPT)
        .iter()
        .flat_map(|line| line.to_str().unwrap_or("").split(','));
    let is_html = |range: &str| {
        let mut parts = range.split(';').map(str::trim);
        parts.next().is_some_and(|kind| kind.eq_ignore_ascii_case("text/html"))
            && !parts.any(|part| part.strip_prefix("q=").is_some_and(|weight| weight.parse() == Ok(0.0)))
    };
    ["GET", "HEAD"].contains(&method.as_str()) && accepted.any(is_html)
}

/// Anyone can send these headers, but they can only choose among the listed origins.
fn visited(request: &Parts, origins: &Origins) -> ReturnTo {
    let host = first(request, "x-forwarded-host").or_else(|| first(request, "host")).unwrap_or_default();
    let below = || request.uri.path_and_query()?.as_str().strip_prefix(PATH).map(str::to_owned);
    let path = text(request, "x-forwarded-uri").or_else(below).unwrap_or_default();
    let schemes =
        first(request, "x-forwarded-proto").map_or(vec!["https".into(), "http".into()], |given| vec![given]);
    let path = path.strip_prefix('/').unwrap_or(&path);
    ReturnTo(
        schemes.iter().find_map(|scheme| ReturnTo::check(&format!("{scheme}://{host}/{path}"), origins).0),
    )
}

fn text(request: &Parts, name: &str) -> Option<String> {
    Some(String::from_utf8_lossy(request.headers.get(name)?.as_bytes()).into_owned())
}

/// Each proxy in a chain appends its own.
fn first(request: &Parts, name: &str) -> Option<String> {
    Some(text(request, name)?.split(',').next()?.trim().to_owned())
}
