//! The four calls that open a session (signing up, signing in, and beginning and completing a recovery),
//! and their options.

use axum::{
    Json,
    extract::State,
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Response},
};
use keyledger_aggregates::customer::Scope;
use keyledger_projections::Account;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    error::{Error, Result},
    http::{
        App,
        client_address::Client,
        extract::{self, Body},
    },
    keys::token::Token,
    passkeys::{Answer, EnrollmentOptions, SigningOptions},
    service::{Answered, Caller, Opened},
    typed::{TypedCode, TypedHandle},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(signup_options))
        .routes(routes!(sign_up))
        .routes(routes!(signin_options))
        .routes(routes!(sign_in))
        .routes(routes!(recover))
        .routes(routes!(complete_recovery))
}

#[derive(Serialize, ToSchema)]
struct OpenedSession {
    scope: Scope,
    account: Account,
    /// For `Authorization: Bearer`. Given only on request, and then no cookie is set.
    #[serde(skip_serializing_if = "Option::is_none")]
    token: Option<String>,
}

/// The tokens that the browser loses once it has the new cookie.
fn replaced(app: &App, headers: &HeaderMap, bearer: Option<bool>) -> Vec<Token> {
    if bearer == Some(true) { vec![] } else { app.cookies.session_tokens(headers) }
}

async fn hand_over(app: &App, headers: &HeaderMap, opened: Opened, bearer: Option<bool>) -> Response {
    let Opened { token, scope, account, lifetime } = opened;
    let replaced = replaced(app, headers, bearer);
    app.service.leave_apps(replaced.iter().filter(|earlier| earlier.stream != token.stream)).await;
    let (token, cookie) = match bearer {
        Some(true) => (Some(token.expose()), None),
        _ => (None, Some(app.cookies.customer.set(&token.expose(), lifetime))),
    };
    (cookie, Json(OpenedSession { scope, account, token })).into_response()
}

#[derive(Deserialize, ToSchema)]
struct SignupStart {
    /// An email address or a user name. Needed unless there is a ticket.
    #[schema(max_length = 254)]
    handle: Option<String>,
    /// From `POST /v1/signup/tickets`. Needed with `--signup ticket`.
    ticket: Option<String>,
}

/// Begin a signup
#[utoipa::path(post, path = "/v1/signup/options", tag = "Signing up and in", request_body = SignupStart,
    responses((status = 200, description = "Options for a new passkey", body = EnrollmentOptions)))]
async fn signup_options(
    State(app): State<App>,
    Body(body): Body<SignupStart>,
) -> Result<Json<EnrollmentOptions>> {
    let handle = body.handle.as_deref().map(extract::handle).transpose()?;
    app.service.signup_options(handle, body.ticket.as_deref()).await.map(Json)
}

#[derive(Deserialize, ToSchema)]
struct Signup {
    ceremony: String,
    credential: Answer,
    /// What to call the passkey.
    #[schema(max_length = 64)]
    name: Option<String>,
    /// Asks for a token and not a cookie.
    bearer: Option<bool>,
}

/// Create an account with its first passkey
#[utoipa::path(post, path = "/v1/signup", tag = "Signing up and in", request_body = Signup,
    responses((status = 201, description = "A pending account, and its session", body = OpenedSession)))]
async fn sign_up(
    State(app): State<App>,
    headers: HeaderMap,
    Client(source): Client,
    Body(body): Body<Signup>,
) -> Result<impl IntoResponse> {
    let Signup { ceremony, credential, name, bearer } = body;
    let name = extract::optional_name(name.as_deref())?;
    let opened = app.service.sign_up(&Answered { ceremony, credential }, name, source).await?;
    Ok((StatusCode::CREATED, hand_over(&app, &headers, opened, bearer).await))
}

#[derive(Deserialize, ToSchema)]
struct SigninStart {
    /// Refreshes and replaces the caller's session, for a step-up.
    reauth: Option<bool>,
}

/// Begin a sign-in
#[utoipa::path(post, path = "/v1/signin/options", tag = "Signing up and in", request_body = SigninStart,
    security((), ("session" = []), ("cookie" = [])),
    responses((status = 200, description = "Options for a passkey's signature", body = SigningOptions)))]
async fn signin_options(
    State(app): State<App>,
    headers: HeaderMap,
    Body(body): Body<SigninStart>,
) -> Result<Json<SigningOptions>> {
    if body.reauth != Some(true) {
        return app.service.signin_options().map(Json);
    }
    app.service
        .step_up_options(&app.service.authenticate(&app.cookies.session_tokens(&headers)).await?)
        .map(Json)
}

#[derive(Deserialize, ToSchema)]
struct Signin {
    ceremony: String,
    credential: Answer,
    /// Asks for a token and not a cookie.
    bearer: Option<bool>,
}

/// Sign in with a passkey
#[utoipa::path(post, path = "/v1/signin", tag = "Signing up and in", request_body = Signin,
    security((), ("session" = []), ("cookie" = [])),
    responses((status = 200, description = "The new session", body = OpenedSession)))]
async fn sign_in(
    State(app): State<App>,
    headers: HeaderMap,
    Client(source): Client,
    Body(body): Body<Signin>,
) -> Result<Response> {
    let (Signin { ceremony, credential, bearer }, tokens) = (body, app.cookies.session_tokens(&headers));
    let replaced = replaced(&app, &headers, bearer);
    let opened = app.service.sign_in(&Answered { ceremony, credential }, &tokens, &replaced, source).await?;
    Ok(hand_over(&app, &headers, opened, bearer).await)
}

#[derive(Deserialize, ToSchema)]
struct Redemption {
    #[schema(max_length = 254)]
    handle: String,
    /// As typed or pasted.
    code: String,
    /// Asks for a token and not a cookie.
    bearer: Option<bool>,
}

/// Spend a backup code to open a recovery
#[utoipa::path(post, path = "/v1/recovery", tag = "Recovery", request_body = Redemption,
    responses((status = 200, description = "A session that can only enroll new passkeys", body = OpenedSession)))]
async fn recover(
    State(app): State<App>,
    headers: HeaderMap,
    Client(source): Client,
    Body(body): Body<Redemption>,
) -> Result<Response> {
    // The browser would drop the cookie, and with it the session that the code was spent on.
    if body.bearer != Some(true) && headers.get("sec-fetch-site").is_some_and(|site| site == "cross-site") {
        return Err(Error::invalid(
            "bearer",
            "must be true from another site, where no cookie is kept; the code was not spent",
        ));
    }
    let handle = TypedHandle::read(&body.handle).map_err(|cause| Error::BadText("handle", cause))?;
    let opened = app.service.redeem_code(&handle, TypedCode::read(&body.code), source).await?;
    Ok(hand_over(&app, &headers, opened, body.bearer).await)
}

#[derive(Deserialize, ToSchema)]
struct Completion {
    /// Asks for a token and not a cookie.
    bearer: Option<bool>,
}

/// Complete a recovery
///
/// It takes two new passkeys, and is 409 `recovery_held` before the recovery's `completes_at`. Every earlier passkey is revoked, and every session ends.
#[utoipa::path(post, path = "/v1/recovery/complete", tag = "Recovery", request_body = Completion,
    security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "The new session", body = OpenedSession)))]
async fn complete_recovery(
    State(app): State<App>,
    headers: HeaderMap,
    caller: Caller,
    Client(source): Client,
    Body(body): Body<Completion>,
) -> Result<Response> {
    Ok(hand_over(&app, &headers, app.service.complete_recovery(&caller, source).await?, body.bearer).await)
}
