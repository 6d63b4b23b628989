//! The host app asks for an approval and reads its receipt, and the customer answers it.

use axum::{
    Json,
    extract::State,
    http::{HeaderMap, StatusCode},
};
use jiff::Timestamp;
use keyledger_aggregates::{ApprovalId, CustomerId};
use keyledger_projections::ApprovalStatus;
use keyledger_proofs::approval::{Field, Receipt};
use serde::{Deserialize, Serialize, de::IgnoredAny};
use url::Url;
use utoipa::ToSchema;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    error::{Error, Result},
    http::{
        App,
        client_address::Client,
        extract::{Body, Id, Ids},
        return_to::ReturnTo,
    },
    passkeys::{Answer, SigningOptions},
    service::{self, Answered, Asked, Reader},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(request_approval))
        .routes(routes!(approval))
        .routes(routes!(approval_options))
        .routes(routes!(grant_approval))
        .routes(routes!(decline_approval))
}

/// No text may have control, bidirectional or invisible characters. Other members are refused, since they would not be signed.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ApprovalRequest {
    /// Your own name for the action, such as a payment's id.
    #[schema(min_length = 1, max_length = 200)]
    reference: String,
    #[schema(min_length = 1, max_length = 200)]
    title: String,
    #[schema(max_items = 20)]
    fields: Vec<ApprovalField>,
    /// Where the page leads afterwards, at a listed origin.
    return_to: Option<String>,
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ApprovalField {
    #[schema(min_length = 1, max_length = 64)]
    label: String,
    #[schema(max_length = 256)]
    value: String,
}

#[derive(Serialize, ToSchema)]
struct Approval {
    #[schema(value_type = String, format = "uuid")]
    id: ApprovalId,
    /// The page on which the customer answers it.
    url: String,
    status: ApprovalStatus,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
    reference: String,
    title: String,
    fields: Vec<ApprovalField>,
    return_to: Option<String>,
    /// Once granted: `statement` is canonical JSON as text, `credential` the assertion whose challenge is its
    /// SHA-256, and `public_key` the passkey's COSE key in base64url.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Object>)]
    receipt: Option<Receipt>,
}

impl Approval {
    fn new(app: &App, service::Approval { status, statement, content, receipt }: service::Approval) -> Self {
        Self {
            id: statement.approval_id,
            url: app.service.party.origins.url(&format!("/approve/{}", statement.approval_id)),
            status,
            expires_at: statement.expires_at,
            reference: statement.reference,
            title: statement.title,
            fields: statement
                .fields
                .into_iter()
                .map(|Field { label, value }| ApprovalField { label, value })
                .collect(),
            return_to: content.return_to,
            receipt,
        }
    }
}

/// Ask a customer to approve one action
///
/// For `app` tokens. It lasts 5 minutes. A `reference` that is pending gives the same approval again, or 409 if the rest differs.
#[utoipa::path(post, path = "/v1/customers/{id}/approvals", tag = "Approvals", request_body = ApprovalRequest,
    params(("id" = String, Path, format = "uuid")), security(("token" = [])),
    responses((status = 201, description = "The approval", body = Approval)))]
async fn request_approval(
    State(app): State<App>,
    reader: Reader,
    Id(customer): Id<CustomerId>,
    Client(source): Client,
    Body(ApprovalRequest { reference, title, fields, return_to }): Body<ApprovalRequest>,
) -> Result<(StatusCode, Json<Approval>)> {
    let listed = |given: String| {
        let url = ReturnTo::check(&given, &app.service.party.origins)
            .0
            .filter(|_| Url::parse(&given).is_ok())
            .map(String::from);
        url.ok_or_else(|| {
            Error::invalid("return_to", "must be a whole address at a listed origin, of at most 4,096 bytes")
        })
    };
    let fields = fields.into_iter().map(|ApprovalField { label, value }| Field { label, value }).collect();
    let asked = Asked { reference, title, fields, return_to: return_to.map(listed).transpose()? };
    let approval = app.service.request_approval(&reader, customer, asked, source).await?;
    Ok((StatusCode::CREATED, Json(Approval::new(&app, approval))))
}

/// Read an approval, and its receipt
///
/// For `app` and `compliance` tokens. Its status changes once.
#[utoipa::path(get, path = "/v1/customers/{id}/approvals/{approval}", tag = "Approvals", security(("token" = [])),
    params(("id" = String, Path, format = "uuid"), ("approval" = String, Path, format = "uuid")),
    responses((status = 200, description = "The approval", body = Approval)))]
async fn approval(
    State(app): State<App>,
    reader: Reader,
    Ids(customer, id): Ids<CustomerId, ApprovalId>,
) -> Result<Json<Approval>> {
    Ok(Json(Approval::new(&app, app.service.approval(&reader, customer, id).await?)))
}

#[derive(Serialize, ToSchema)]
struct ApprovalOptions {
    #[serde(flatten)]
    options: SigningOptions,
    /// What to show before the prompt.
    approval: Approval,
}

/// Begin approving
#[utoipa::path(post, path = "/v1/approvals/{approval}/options", tag = "Approvals",
    params(("approval" = String, Path, format = "uuid")), security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "Options for a passkey's signature", body = ApprovalOptions)))]
async fn approval_options(
    State(app): State<App>,
    headers: HeaderMap,
    Id(id): Id<ApprovalId>,
    _: Body<IgnoredAny>,
) -> Result<Json<ApprovalOptions>> {
    let (options, approval) = app.service.approval_options(&app.full_session(&headers).await?, id).await?;
    Ok(Json(ApprovalOptions { options, approval: Approval::new(&app, approval) }))
}

#[derive(Deserialize, ToSchema)]
struct Granting {
    ceremony: String,
    credential: Answer,
}

#[derive(Serialize, ToSchema)]
struct ApprovalOutcome {
    #[schema(value_type = String, format = "uuid")]
    id: ApprovalId,
    status: ApprovalStatus,
}

/// Approve with a passkey
///
/// It opens no session.
#[utoipa::path(post, path = "/v1/approvals/{approval}", tag = "Approvals", request_body = Granting,
    params(("approval" = String, Path, format = "uuid")), security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "Granted", body = ApprovalOutcome)))]
async fn grant_approval(
    State(app): State<App>,
    headers: HeaderMap,
    Id(id): Id<ApprovalId>,
    Client(source): Client,
    Body(Granting { ceremony, credential }): Body<Granting>,
) -> Result<Json<ApprovalOutcome>> {
    let caller = app.full_session(&headers).await?;
    app.service.grant_approval(&caller, id, &Answered { ceremony, credential }, source).await?;
    Ok(Json(ApprovalOutcome { id, status: ApprovalStatus::Granted }))
}

/// Decline an approval
#[utoipa::path(post, path = "/v1/approvals/{approval}/decline", tag = "Approvals",
    params(("approval" = String, Path, format = "uuid")), security(("session" = []), ("cookie" = [])),
    responses((status = 200, description = "Declined", body = ApprovalOutcome)))]
async fn decline_approval(
    State(app): State<App>,
    headers: HeaderMap,
    Id(id): Id<ApprovalId>,
    Client(source): Client,
    _: Body<IgnoredAny>,
) -> Result<Json<ApprovalOutcome>> {
    app.service.decline_approval(&app.full_session(&headers).await?, id, source).await?;
    Ok(Json(ApprovalOutcome { id, status: ApprovalStatus::Declined }))
}
