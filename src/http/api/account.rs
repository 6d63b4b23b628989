//! A customer's own account: its passkeys, codes and history.

use axum::{Json, extract::State, http::StatusCode, response::IntoResponse};
use jiff::Timestamp;
use keyledger_aggregates::{BackupCode, PasskeyId};
use keyledger_projections::{Account, BackupCodes};
use keyledger_proofs::details::Context;
use serde::{Deserialize, Serialize, de::IgnoredAny};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Paging, Timeline};
use crate::{
    appearance::language_tag,
    error::{Error, Result},
    http::{
        App,
        client_address::Client,
        extract::{self, Body, Id, Params},
    },
    passkeys::{Answer, EnrollmentOptions},
    service::{Answered, Caller, cursor},
    typed::TypedCode,
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(account, change_handle, close_account))
        .routes(routes!(own_timeline))
        .routes(routes!(passkey_options))
        .routes(routes!(add_passkey))
        .routes(routes!(rename_passkey, revoke_passkey))
        .routes(routes!(issue_codes))
        .routes(routes!(confirm_codes))
}

/// Read the account
#[utoipa::path(get, path = "/v1/account", tag = "Account", security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "The account", body = Account)))]
async fn account(caller: Caller) -> Json<Account> {
    Json(caller.account())
}

#[derive(Deserialize, ToSchema)]
struct NewHandle {
    /// An email address or a user name. Needed unless there is a ticket.
    #[schema(max_length = 254)]
    handle: Option<String>,
    /// From `POST /v1/signup/tickets`. Needed with `--signup ticket`.
    ticket: Option<String>,
}

/// Change the handle
///
/// It needs a step-up. The handle on the current sheet of codes stays reserved, and works for recovery, until the next batch.
#[utoipa::path(patch, path = "/v1/account", tag = "Account", request_body = NewHandle, security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "The account", body = Account)))]
async fn change_handle(
    State(app): State<App>,
    caller: Caller,
    Client(source): Client,
    Body(body): Body<NewHandle>,
) -> Result<Json<Account>> {
    let handle = body.handle.as_deref().map(extract::handle).transpose()?;
    app.service.change_handle(&caller, handle, body.ticket.as_deref(), source).await.map(Json)
}

/// Close the account, for good
#[utoipa::path(delete, path = "/v1/account", tag = "Account", security(("session" = []), ("cookie" = [])),
    responses((status = 204, description = "Closed")))]
async fn close_account(
    State(app): State<App>,
    caller: Caller,
    Client(source): Client,
) -> Result<impl IntoResponse> {
    app.service.close_account(&caller, source).await?;
    Ok((StatusCode::NO_CONTENT, app.cookies.customer.clear()))
}

/// Read the account's history
#[utoipa::path(get, path = "/v1/account/timeline", tag = "Account", params(Paging),
    security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "A page of it", body = Timeline)))]
async fn own_timeline(
    State(app): State<App>,
    caller: Caller,
    Params(paging): Params<Paging>,
) -> Result<Json<Timeline>> {
    let (before, limit) = (cursor(paging.cursor.as_deref())?, extract::page_size(paging.limit)?);
    Ok(Json(app.service.own_timeline(&caller, before, limit).await?.into()))
}

/// Begin adding a passkey
#[utoipa::path(post, path = "/v1/passkeys/options", tag = "Passkeys", security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "Options for a new passkey", body = EnrollmentOptions)))]
async fn passkey_options(
    State(app): State<App>,
    caller: Caller,
    _: Body<IgnoredAny>,
) -> Result<Json<EnrollmentOptions>> {
    app.service.passkey_options(&caller).map(Json)
}

#[derive(Deserialize, ToSchema)]
struct Enrollment {
    ceremony: String,
    credential: Answer,
    #[schema(max_length = 64)]
    name: Option<String>,
}

/// Add a passkey
#[utoipa::path(post, path = "/v1/passkeys", tag = "Passkeys", request_body = Enrollment,
    security(("session" = []), ("cookie" = [])),
    responses((status = 201, description = "The account, with it", body = Account)))]
async fn add_passkey(
    State(app): State<App>,
    caller: Caller,
    Client(source): Client,
    Body(Enrollment { ceremony, credential, name }): Body<Enrollment>,
) -> Result<impl IntoResponse> {
    let name = extract::optional_name(name.as_deref())?;
    let account = app.service.add_passkey(&caller, &Answered { ceremony, credential }, name, source).await?;
    Ok((StatusCode::CREATED, Json(account)))
}

#[derive(Deserialize, ToSchema)]
struct Renaming {
    #[schema(max_length = 64)]
    name: String,
}

/// Rename a passkey
#[utoipa::path(patch, path = "/v1/passkeys/{id}", tag = "Passkeys", request_body = Renaming,
    params(("id" = String, Path, format = "uuid")), security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "The account", body = Account)))]
async fn rename_passkey(
    State(app): State<App>,
    caller: Caller,
    Id(id): Id<PasskeyId>,
    Client(source): Client,
    Body(body): Body<Renaming>,
) -> Result<Json<Account>> {
    app.service.rename_passkey(&caller, id, extract::name(&body.name)?, source).await.map(Json)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Revocation {
    /// `lost` revokes down to one passkey, and ends every other session.
    #[param(inline)]
    reason: Option<Reason>,
}

#[derive(Deserialize, PartialEq, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Reason {
    Lost,
}

/// Revoke a passkey
#[utoipa::path(delete, path = "/v1/passkeys/{id}", tag = "Passkeys",
    params(("id" = String, Path, format = "uuid"), Revocation), security(("session" = []), ("cookie" = [])),
    responses((status = 204, description = "Revoked, and its sessions ended")))]
async fn revoke_passkey(
    State(app): State<App>,
    caller: Caller,
    Id(id): Id<PasskeyId>,
    Params(Revocation { reason }): Params<Revocation>,
    Client(source): Client,
) -> Result<StatusCode> {
    app.service.revoke_passkey(&caller, id, reason == Some(Reason::Lost), source).await?;
    Ok(StatusCode::NO_CONTENT)
}

#[derive(Serialize, ToSchema)]
struct Codes {
    codes: Vec<String>,
    /// This, the number and the date belong on the sheet. An earlier handle does not work with these codes.
    #[schema(value_type = String)]
    handle: Option<String>,
    #[schema(value_type = u32)]
    batch: Option<u32>,
    #[schema(value_type = String, format = DateTime)]
    issued_at: Option<Timestamp>,
}

/// Issue ten backup codes
///
/// Every earlier code stops working, and an open recovery is cancelled.
#[utoipa::path(post, path = "/v1/backup-codes", tag = "Backup codes", security(("session" = []), ("cookie" = [])),
    responses((status = 201, description = "The codes, shown this once", body = Codes)))]
async fn issue_codes(
    State(app): State<App>,
    caller: Caller,
    Client(source): Client,
    _: Body<IgnoredAny>,
) -> Result<impl IntoResponse> {
    let (codes, Account { handle, backup_codes: BackupCodes { batch, issued_at, .. }, .. }) =
        app.service.issue_codes(&caller, source).await?;
    let codes = codes.iter().map(BackupCode::expose_grouped).collect();
    Ok((StatusCode::CREATED, Json(Codes { codes, handle, batch, issued_at })))
}

#[derive(Deserialize, ToSchema)]
struct Confirmation {
    /// One of the newest codes, as typed. This does not spend it.
    code: String,
    /// That there is no way back in without a passkey or a code.
    accept_no_recovery: Option<bool>,
    /// In which that statement was shown, such as `de`. The event records it.
    language: Option<String>,
}

/// Confirm that the codes are saved
#[utoipa::path(post, path = "/v1/backup-codes/confirm", tag = "Backup codes", request_body = Confirmation,
    security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "The account", body = Account)))]
async fn confirm_codes(
    State(app): State<App>,
    caller: Caller,
    Client(source): Client,
    Body(body): Body<Confirmation>,
) -> Result<Json<Account>> {
    let language = body
        .language
        .as_deref()
        .map(language_tag)
        .transpose()
        .map_err(|cause| Error::invalid("language", cause))?;
    let source = Context { language: language.map(|tag| tag.to_string()), ..source };
    let accepted = body.accept_no_recovery == Some(true);
    app.service.confirm_codes(&caller, TypedCode::read(&body.code), accepted, source).await.map(Json)
}
