//! Lets scripts at the listed origins call the API with the cookie, and import the ceremonies.

use std::time::Duration;

use axum::{
    extract::Request,
    http::{HeaderValue, Method, header},
};
use tower_http::cors::{AllowOrigin, Any, CorsLayer};

use super::{api::forward_auth, openid};
use crate::passkeys::Origins;

/// Never the pages: a flaw in the host app must not be able to read the console.
const OPEN: [&str; 4] = ["/v1/", "/assets/", "/.well-known/", "/openapi.json"];

pub struct Cors {
    origins: Origins,
    for_listed: CorsLayer,
    /// Without cookies, for the OpenID Connect endpoints that an app in a browser calls.
    for_anyone: CorsLayer,
}

impl Cors {
    pub fn new(origins: &Origins) -> Self {
        let (listed, headers) = (origins.clone(), [header::AUTHORIZATION, header::CONTENT_TYPE]);
        let for_listed = CorsLayer::new()
            .allow_origin(AllowOrigin::predicate(move |origin, request| {
                allows(&listed, origin, request.uri.path())
            }))
            .allow_credentials(true)
            .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::DELETE])
            .allow_headers(headers.clone())
            .expose_headers([header::RETRY_AFTER])
            .max_age(Duration::from_secs(600))
            .vary([header::ORIGIN]);
        let for_anyone = CorsLayer::new()
            .allow_origin(Any)
            .allow_methods([Method::GET, Method::POST])
            .allow_headers(headers)
            .expose_headers([header::WWW_AUTHENTICATE]);
        Self { origins: origins.clone(), for_listed, for_anyone }
    }

    /// A layer answers any OPTIONS with 200, which a proxy would take for a session. So it sees only the
    /// preflights that it should grant.
    pub fn layer_for(&self, request: &Request) -> Option<&CorsLayer> {
        let (path, origin) = (request.uri().path(), request.headers().get(header::ORIGIN));
        if openid::is_public(path) {
            return Some(&self.for_anyone);
        }
        let is_allowed = origin.is_some_and(|origin| allows(&self.origins, origin, path));
        let applies = match *request.method() {
            Method::OPTIONS => {
                is_allowed && request.headers().contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
            }
            // What may be cached needs `Vary` whoever asked.
            _ => is_allowed || !path.starts_with("/v1/"),
        };
        applies.then_some(&self.for_listed)
    }
}

fn allows(origins: &Origins, origin: &HeaderValue, path: &str) -> bool {
    origin.to_str().is_ok_and(|origin| origins.lists(origin))
        && OPEN.iter().any(|open| path.starts_with(open))
        && !forward_auth::serves(path)
}
