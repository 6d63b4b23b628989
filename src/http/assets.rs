//! The styles and scripts, built into the binary.

use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{App, extract::Id, problem};

macro_rules! assets {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../assets/", $name)))),*] };
}

const ASSETS: &[(&str, &str)] = assets!(
    "keyledger.js",
    "page.js",
    "customer.js",
    "signin.js",
    "codes.js",
    "console.js",
    "base.css",
    "parts.css",
    "icon.svg"
);

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default().routes(routes!(asset))
}

#[utoipa::path(get, path = "/assets/{name}")]
async fn asset(Id(wanted): Id<String>) -> Response {
    let Some((name, body)) = ASSETS.iter().find(|(name, _)| *name == wanted) else {
        return problem::no_route().await.into_response();
    };
    let kind = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "image/svg+xml",
    };
    // The scripts must match the pages, so a browser asks again after an upgrade.
    ([(header::CONTENT_TYPE, kind), (header::CACHE_CONTROL, "no-cache")], *body).into_response()
}
