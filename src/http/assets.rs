//! The styles and scripts, built into the binary, and a company's own files.

use axum::{
    extract::State,
    http::header,
    response::{IntoResponse, Response},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{App, extract::Id, problem};
use crate::appearance::Asset;

macro_rules! assets {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../assets/", $name)))),*] };
}

const ASSETS: &[(&str, &str)] = assets!(
    "keyledger.js",
    "types/keyledger.d.ts",
    "page.js",
    "customer.js",
    "signin.js",
    "codes.js",
    "console.js",
    "base.css",
    "parts.css",
    "console.css",
    "icon.svg"
);

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default().routes(routes!(asset))
}

#[utoipa::path(get, path = "/assets/{name}")]
async fn asset(State(app): State<App>, Id(name): Id<String>) -> Response {
    let Some(Asset { content_type, body }) = built_in(&name).or_else(|| app.appearance.asset(&name).cloned())
    else {
        return problem::no_route().await.into_response();
    };
    let headers = [
        (header::CONTENT_TYPE, content_type),
        // The scripts must match the pages, so a browser asks again after an upgrade.
        (header::CACHE_CONTROL, "no-cache"),
        // An SVG file that is opened alone could otherwise run a script as us.
        (
            header::CONTENT_SECURITY_POLICY,
            "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
        ),
    ];
    (headers, body).into_response()
}

fn built_in(wanted: &str) -> Option<Asset> {
    let (name, body) = ASSETS.iter().find(|(name, _)| name.rsplit('/').next() == Some(wanted))?;
    let content_type = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("ts") => "application/typescript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "image/svg+xml",
    };
    Some(Asset { content_type, body: body.as_bytes().into() })
}
