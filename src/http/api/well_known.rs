//! What browsers, phones and password managers look for at the RP ID's host.

use axum::{Json, extract::State};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    error::{Error, Result},
    http::App,
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(related_origins))
        .routes(routes!(passkey_endpoints))
        .routes(routes!(android_apps))
        .routes(routes!(apple_apps))
}

#[derive(Serialize, ToSchema)]
struct RelatedOrigins {
    origins: Vec<String>,
}

/// The origins that may use this RP ID's passkeys
#[utoipa::path(get, path = "/.well-known/webauthn", tag = "Discovery",
    responses((status = 200, description = "WebAuthn's related origins", body = RelatedOrigins)))]
async fn related_origins(State(app): State<App>) -> Json<RelatedOrigins> {
    Json(RelatedOrigins { origins: app.service.party.origins.web().to_vec() })
}

#[derive(Serialize, ToSchema)]
struct PasskeyEndpoints {
    enroll: String,
    manage: String,
}

/// The page for adding and managing passkeys
#[utoipa::path(get, path = "/.well-known/passkey-endpoints", tag = "Discovery",
    responses((status = 200, description = "Its address, for password managers", body = PasskeyEndpoints)))]
async fn passkey_endpoints(State(app): State<App>) -> Json<PasskeyEndpoints> {
    let account = app.service.party.origins.url("/account");
    Json(PasskeyEndpoints { enroll: account.clone(), manage: account })
}

/// The Android apps that may use this RP ID's passkeys
#[utoipa::path(get, path = "/.well-known/assetlinks.json", tag = "Discovery",
    responses((status = 200, description = "Digital Asset Links, from `--android-app`", body = Vec<Object>)))]
async fn android_apps(State(app): State<App>) -> Result<Json<Value>> {
    named(app.native_apps.asset_links.as_ref(), "--android-app")
}

/// The iOS and macOS apps that may use this RP ID's passkeys
#[utoipa::path(get, path = "/.well-known/apple-app-site-association", tag = "Discovery",
    responses((status = 200, description = "Associated domains, from `--apple-app`", body = Object)))]
async fn apple_apps(State(app): State<App>) -> Result<Json<Value>> {
    named(app.native_apps.site_association.as_ref(), "--apple-app")
}

fn named(file: Option<&Value>, flag: &str) -> Result<Json<Value>> {
    file.cloned().map(Json).ok_or_else(|| Error::NotFound(format!("no app is named by {flag}")))
}
