//! Lets scripts at the listed origins call the API with the cookie, and import the ceremonies.

use std::time::Duration;

use axum::http::{Method, header};
use tower_http::cors::{AllowOrigin, CorsLayer};

use crate::passkeys::Origins;

/// Never the pages: a flaw in the host app must not be able to read the console.
const OPEN: [&str; 4] = ["/v1/", "/assets/", "/.well-known/", "/openapi.json"];

pub fn layer(origins: Origins) -> CorsLayer {
    let listed = AllowOrigin::predicate(move |origin, request| {
        origin.to_str().is_ok_and(|origin| origins.lists(origin))
            && OPEN.iter().any(|open| request.uri.path().starts_with(open))
    });
    CorsLayer::new()
        .allow_origin(listed)
        .allow_credentials(true)
        .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::DELETE])
        .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE])
        .expose_headers([header::RETRY_AFTER])
        .max_age(Duration::from_secs(600))
        .vary([header::ORIGIN])
}
