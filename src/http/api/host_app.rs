//! What a host app builds on, beside the session check.

use axum::{
    Json,
    extract::State,
    http::{StatusCode, header},
    response::IntoResponse,
};
use jiff::Timestamp;
use keyledger_aggregates::CustomerId;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    error::Result,
    http::{
        App,
        extract::{self, Body, Id},
        openapi,
    },
    keys::jws::Jwk,
    service::{Caller, Reader},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(session_token))
        .routes(routes!(jwks))
        .routes(routes!(issue_ticket))
        .routes(routes!(end_customer_sessions))
        .routes(routes!(openapi_document))
}

#[derive(Serialize, ToSchema)]
struct Jwt {
    /// With `sub` (the customer id), `iss`, `aud`, `sid` and `auth_time`.
    token: String,
}

/// Get a 5-minute JWT for a `full` session
///
/// It opens nothing in keyledger, and outlives a revocation by up to those 5 minutes.
#[utoipa::path(post, path = "/v1/session/token", tag = "Sessions", security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "The token", body = Jwt)))]
async fn session_token(State(app): State<App>, caller: Caller) -> Result<Json<Jwt>> {
    Ok(Json(Jwt { token: app.service.jwt(&caller)? }))
}

#[derive(Serialize, ToSchema)]
pub struct Jwks {
    pub keys: Vec<Jwk>,
}

/// The keys that verify JWTs
#[utoipa::path(get, path = "/.well-known/jwks.json", tag = "Discovery",
    responses((status = 200, description = "A JSON Web Key Set", body = Jwks)))]
async fn jwks(State(app): State<App>) -> impl IntoResponse {
    ([(header::CACHE_CONTROL, "max-age=300")], Json(Jwks { keys: vec![app.service.jwts.key.public.clone()] }))
}

#[derive(Deserialize, ToSchema)]
struct Vouching {
    #[schema(max_length = 254)]
    handle: String,
    /// For a change of handle: the only customer who may use the ticket.
    #[schema(value_type = Option<String>, format = "uuid")]
    customer_id: Option<CustomerId>,
}

#[derive(Serialize, ToSchema)]
struct SignupTicket {
    /// For `POST /v1/signup/options`.
    ticket: String,
    /// The signup page, or else the account page, with the ticket.
    url: String,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
}

/// Vouch for a handle
///
/// For `app` tokens. The ticket creates one account within 30 minutes, or changes a signed-in
/// customer's handle. It opens no account that exists.
#[utoipa::path(post, path = "/v1/signup/tickets", tag = "Signing up and in", request_body = Vouching, security(("token" = [])),
    responses((status = 201, description = "The ticket and its link", body = SignupTicket)))]
async fn issue_ticket(
    State(app): State<App>,
    reader: Reader,
    Body(body): Body<Vouching>,
) -> Result<impl IntoResponse> {
    let (ticket, expires_at) =
        app.service.issue_ticket(&reader, extract::handle(&body.handle)?, body.customer_id).await?;
    let page = if body.customer_id.is_some() { "account" } else { "signup" };
    let url = app.service.party.origins.url(&format!("/{page}?ticket={ticket}"));
    Ok((StatusCode::CREATED, Json(SignupTicket { ticket, url, expires_at })))
}

/// End a customer's sessions
///
/// For `app` tokens. Recovery sessions are spared, since one may have cost a last code.
#[utoipa::path(delete, path = "/v1/customers/{id}/sessions", tag = "Customers", params(("id" = String, Path, format = "uuid")),
    security(("token" = [])), responses((status = 204, description = "Ended")))]
async fn end_customer_sessions(
    State(app): State<App>,
    reader: Reader,
    Id(id): Id<CustomerId>,
) -> Result<StatusCode> {
    app.service.end_all_sessions(&reader, id).await.map(|()| StatusCode::NO_CONTENT)
}

/// This document
#[utoipa::path(get, path = "/openapi.json", tag = "Discovery", responses((status = 200, description = "OpenAPI 3.1", body = Object)))]
async fn openapi_document(State(app): State<App>) -> impl IntoResponse {
    Json(app.openapi.get_or_init(|| openapi::document(&app.service.party.origins.base_path))).into_response()
}
