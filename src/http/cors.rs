//! Lets scripts at the listed origins call the API with the cookie, and import the ceremonies.

use std::time::Duration;

use axum::{
    extract::{Request, State},
    http::{HeaderValue, Method, header},
    middleware::Next,
    response::Response,
};
use tower::{Layer, Service};
use tower_http::cors::{AllowOrigin, Any, CorsLayer};

use super::{App, api::forward_auth, openid};
use crate::passkeys::Origins;

/// Never the pages: a flaw in the host app must not be able to read the console.
const OPEN: [&str; 4] = ["/v1/", "/assets/", "/.well-known/", "/openapi.json"];

pub fn layer(origins: Origins) -> CorsLayer {
    CorsLayer::new()
        .allow_origin(AllowOrigin::predicate(move |origin, request| {
            allows(&origins, origin, request.uri.path())
        }))
        .allow_credentials(true)
        .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::DELETE])
        .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE])
        .expose_headers([header::RETRY_AFTER])
        .max_age(Duration::from_secs(600))
        .vary([header::ORIGIN])
}

/// The layer answers any OPTIONS with 200, which a proxy would take for a session. So it sees only the
/// preflights that it should grant.
pub async fn handle(State(app): State<App>, request: Request, next: Next) -> Response {
    let (path, origin) = (request.uri().path(), request.headers().get(header::ORIGIN));
    if openid::is_public(path) {
        let anyone = CorsLayer::new().allow_origin(Any).allow_methods([Method::GET, Method::POST]);
        let anyone = anyone
            .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE])
            .expose_headers([header::WWW_AUTHENTICATE]);
        let Ok(response) = anyone.layer(next).call(request).await;
        return response;
    }
    let is_allowed = origin.is_some_and(|origin| allows(&app.service.party.origins, origin, path));
    let applies = match *request.method() {
        Method::OPTIONS => {
            is_allowed && request.headers().contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
        }
        // What may be cached needs `Vary` whoever asked.
        _ => is_allowed || !path.starts_with("/v1/"),
    };
    if !applies {
        return next.run(request).await;
    }
    let Ok(response) = app.cors.layer(next).call(request).await;
    response
}

fn allows(origins: &Origins, origin: &HeaderValue, path: &str) -> bool {
    origin.to_str().is_ok_and(|origin| origins.lists(origin))
        && OPEN.iter().any(|open| path.starts_with(open))
        && !forward_auth::serves(path)
}
