//! OpenID Connect's endpoints. Their errors are OAuth's own, and no cookie or listed origin matters to those that
//! apps call. It may use `service`.
//!
//! | File | Holds |
//! |---|---|
//! | `discovery` | What a client reads first: the configuration and the keys |
//! | `browser` | Where a customer is sent: authorization and logout |
//! | `backend` | What an app calls: the token endpoint and userinfo |

mod backend;
mod browser;
mod discovery;

use axum::{
    Json,
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{App, problem::Problem};
use crate::service::openid::OAuthError;

pub const AUTHORIZE: &str = "/oidc/authorize";
pub const LOGOUT: &str = "/oidc/logout";
pub const TOKEN: &str = "/oidc/token";
pub const USERINFO: &str = "/oidc/userinfo";
const JWKS: &str = "/oidc/jwks";

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(discovery::openid_configuration))
        .routes(routes!(discovery::id_token_keys))
        .routes(routes!(browser::authorize, browser::authorize_by_form))
        .routes(routes!(browser::logout, browser::logout_by_form))
        .routes(routes!(backend::exchange_code))
        .routes(routes!(backend::userinfo, backend::userinfo_by_form))
}

/// A form from any app's page may be posted to these. None acts on a POST's cookie.
pub fn serves(path: &str) -> bool {
    path.starts_with("/oidc/")
}

/// Any site's script may call these, with no cookie.
pub fn is_public(path: &str) -> bool {
    [TOKEN, USERINFO, JWKS, "/.well-known/openid-configuration"].contains(&path)
}

/// The same refusal, with the same headers.
pub fn in_oauths_words(problem: Problem, mut response: Response) -> Response {
    let error = problem.oauth_code();
    let challenge = match error {
        "invalid_client" => Some(r#"Basic realm="keyledger""#),
        "invalid_token" => Some(r#"Bearer error="invalid_token""#),
        _ => None,
    };
    if let Some(challenge) = challenge {
        *response.status_mut() = StatusCode::UNAUTHORIZED;
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static(challenge));
    }
    let (mut parts, _) = response.into_parts();
    [header::CONTENT_TYPE, header::CONTENT_LENGTH].iter().for_each(|name| drop(parts.headers.remove(name)));
    (parts, Json(OAuthError::new(error, problem.detail))).into_response()
}
