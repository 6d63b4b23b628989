//! What an app calls itself.

use axum::{
    Json,
    body::Bytes,
    extract::State,
    http::{HeaderMap, header},
    response::IntoResponse,
};
use keyledger_proofs::encoding::from_any_base64;
use percent_encoding::percent_decode_str;
use utoipa::ToSchema;

use crate::{
    error::{Error, Result},
    http::{App, cookies::bearer},
    service::openid::{Parameters, Tokens, UserInfo},
};

#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the form, which `Parameters` reads")]
struct CodeExchange {
    /// `authorization_code`.
    grant_type: String,
    code: String,
    redirect_uri: String,
    code_verifier: Option<String>,
    /// Unless it is sent by HTTP Basic authentication.
    client_id: Option<String>,
    client_secret: Option<String>,
}

/// Exchange a code for tokens
#[utoipa::path(post, path = "/oidc/token", tag = "OpenID Connect", security((), ("client" = [])),
    request_body(content = CodeExchange, content_type = "application/x-www-form-urlencoded"),
    responses((status = 200, description = "The tokens", body = Tokens)))]
pub async fn exchange_code(
    State(app): State<App>,
    headers: HeaderMap,
    form: Bytes,
) -> Result<impl IntoResponse> {
    let (given, basic) = (Parameters::read(&form), basic(&headers));
    let (id, secret) = match (&basic, given.get("client_id")?) {
        (Some((id, _)), Some(other)) if id != other => {
            return Err(Error::invalid("client_id", "differs from that in Authorization"));
        }
        (Some((id, secret)), _) => (id.as_str(), Some(secret.as_str())),
        (None, id) => (id.unwrap_or_default(), given.get("client_secret")?),
    };
    let client = app.service.authenticate_client(id, secret).await?;
    Ok(([(header::PRAGMA, "no-cache")], Json(app.service.exchange_code(&client, &given).await?)))
}

/// OAuth has a client percent-encode both parts first, and some encode even a hyphen.
fn basic(headers: &HeaderMap) -> Option<(String, String)> {
    let (scheme, encoded) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    let text =
        String::from_utf8(from_any_base64(encoded.trim()).filter(|_| scheme.eq_ignore_ascii_case("basic"))?)
            .ok()?;
    let decode = |part| percent_decode_str(part).decode_utf8_lossy().into_owned();
    text.split_once(':').map(|(id, secret)| (decode(id), decode(secret)))
}

/// Read the claims about a customer
#[utoipa::path(get, path = "/oidc/userinfo", tag = "OpenID Connect", security(("access" = [])),
    responses((status = 200, description = "The claims, as they are now", body = UserInfo)))]
pub async fn userinfo(State(app): State<App>, headers: HeaderMap) -> Result<Json<UserInfo>> {
    app.service.user_info(bearer(&headers).unwrap_or_default()).await.map(Json)
}

/// Read the claims about a customer, by POST
///
/// The token may also be the form's `access_token`.
#[utoipa::path(post, path = "/oidc/userinfo", tag = "OpenID Connect", security(("access" = [])),
    responses((status = 200, description = "The claims, as they are now", body = UserInfo)))]
pub async fn userinfo_by_form(
    State(app): State<App>,
    headers: HeaderMap,
    form: Bytes,
) -> Result<Json<UserInfo>> {
    let given = Parameters::read(&form);
    app.service.user_info(bearer(&headers).or(given.get("access_token")?).unwrap_or_default()).await.map(Json)
}
