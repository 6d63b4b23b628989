//! What a client reads first.

use axum::{Json, extract::State, http::header, response::IntoResponse};
use serde_json::json;

use super::{AUTHORIZE, JWKS, LOGOUT, TOKEN, USERINFO};
use crate::{
    error::Result,
    http::{App, api::Jwks},
};

const CACHED: [(header::HeaderName, &str); 1] = [(header::CACHE_CONTROL, "max-age=300")];

/// The OpenID provider's configuration
#[utoipa::path(get, path = "/.well-known/openid-configuration", tag = "OpenID Connect",
    responses((status = 200, description = "As OpenID Connect Discovery defines it", body = HashMap<String, Value>)))]
pub async fn openid_configuration(State(app): State<App>) -> impl IntoResponse {
    let url = |path| app.service.party.origins.url(path);
    let languages: Vec<_> =
        app.appearance.languages.offered.iter().map(|words| words.tag().to_string()).collect();
    let configuration = json!({
        "issuer": app.service.issuer(),
        "authorization_endpoint": url(AUTHORIZE),
        "token_endpoint": url(TOKEN),
        "userinfo_endpoint": url(USERINFO),
        "end_session_endpoint": url(LOGOUT),
        "jwks_uri": url(JWKS),
        "response_types_supported": ["code"],
        "response_modes_supported": ["query"],
        "grant_types_supported": ["authorization_code"],
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["RS256", "ES256"],
        "token_endpoint_auth_methods_supported": ["client_secret_basic", "client_secret_post", "none"],
        "code_challenge_methods_supported": ["S256"],
        "scopes_supported": ["openid", "profile", "email"],
        "claims_supported": ["iss", "sub", "aud", "iat", "exp", "auth_time", "nonce", "sid", "preferred_username", "email", "email_verified"],
        "prompt_values_supported": ["none", "login", "consent", "select_account", "create"],
        "ui_locales_supported": languages,
        "authorization_response_iss_parameter_supported": true,
        "backchannel_logout_supported": true,
        "backchannel_logout_session_supported": true,
        "claims_parameter_supported": false,
        "request_parameter_supported": false,
        "request_uri_parameter_supported": false,
    });
    (CACHED, Json(configuration))
}

/// The keys that verify ID tokens and logout tokens
#[utoipa::path(get, path = "/oidc/jwks", tag = "OpenID Connect",
    responses((status = 200, description = "A JSON Web Key Set", body = Jwks)))]
pub async fn id_token_keys(State(app): State<App>) -> Result<impl IntoResponse> {
    Ok((CACHED, Json(Jwks { keys: app.service.id_token_keys().await? })))
}
