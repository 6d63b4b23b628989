//! Checking, listing and ending a customer's sessions.

use axum::{
    Json,
    extract::State,
    http::{HeaderMap, StatusCode, request::Parts},
    response::IntoResponse,
};
use jiff::Timestamp;
use keyledger_aggregates::SessionId;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    error::Result,
    http::{App, client_address::Client, extract::Id},
    service::{Caller, SessionSummary},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(check_session, sign_out))
        .routes(routes!(list_sessions))
        .routes(routes!(end_session))
}

#[derive(Serialize, ToSchema)]
struct Identity {
    /// Key your own data on this. A handle is freed when its account closes.
    #[schema(format = "uuid")]
    customer_id: String,
    handle: String,
    /// When the session was opened.
    #[schema(value_type = String, format = DateTime)]
    authenticated_at: Timestamp,
    /// When the last recovery was completed, or null.
    #[schema(value_type = Option<String>, format = DateTime)]
    recovered_at: Option<Timestamp>,
}

/// Check a session
///
/// Only a `full` session gets 200 from a GET. A reverse proxy should ask `/v1/forward-auth` instead.
#[utoipa::path(get, path = "/v1/session", tag = "Sessions", security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "Who it is", body = Identity,
        headers(("Keyledger-Customer-Id" = String, description = "The customer id again")))))]
async fn check_session(State(app): State<App>, request: Parts) -> Result<impl IntoResponse> {
    let caller = app.full_session(&request.headers).await?;
    let identity = Identity {
        customer_id: caller.id().to_string(),
        handle: caller.handle().to_owned(),
        authenticated_at: caller.session.opened_at,
        recovered_at: caller.record().recovered_at,
    };
    Ok(([("keyledger-customer-id", identity.customer_id.clone())], Json(identity)))
}

/// Sign out
#[utoipa::path(delete, path = "/v1/session", tag = "Sessions", security(("session" = []), ("cookie" = [])),
    responses((status = 204, description = "Signed out")))]
async fn sign_out(
    State(app): State<App>,
    headers: HeaderMap,
    Client(source): Client,
) -> Result<impl IntoResponse> {
    app.service.sign_out(&app.cookies.session_tokens(&headers), source).await?;
    Ok((StatusCode::NO_CONTENT, app.cookies.customer.clear()))
}

#[derive(Serialize, ToSchema)]
struct Sessions {
    /// Newest first, and at most 1,000.
    sessions: Vec<SessionSummary>,
}

/// List the live sessions
#[utoipa::path(get, path = "/v1/sessions", tag = "Sessions", security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "The sessions", body = Sessions)))]
async fn list_sessions(State(app): State<App>, caller: Caller) -> Result<Json<Sessions>> {
    Ok(Json(Sessions { sessions: app.service.sessions(&caller).await? }))
}

/// End a session
#[utoipa::path(delete, path = "/v1/sessions/{id}", tag = "Sessions", params(("id" = String, Path)),
    security(("session" = []), ("cookie" = [])), responses((status = 204, description = "Ended")))]
async fn end_session(
    State(app): State<App>,
    caller: Caller,
    Id(id): Id<SessionId>,
    Client(source): Client,
) -> Result<StatusCode> {
    app.service.end_session(&caller, id, source).await.map(|()| StatusCode::NO_CONTENT)
}
