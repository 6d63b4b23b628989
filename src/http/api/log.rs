//! The log itself: its checkpoint, its feed and exports.

use std::fs::File;

use axum::{Json, extract::State, response::Response};
use jiff::Timestamp;
use keyledger_aggregates::{CustomerId, customer::Event};
use keyledger_proofs::{event::StoredEvent, log_page::LogPage};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    error::Result,
    http::{
        App,
        download::download,
        extract::{self, Id, Params},
    },
    service::Reader,
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(checkpoint))
        .routes(routes!(feed))
        .routes(routes!(leaves))
        .routes(routes!(export_customer))
}

/// Read the latest checkpoint
#[utoipa::path(get, path = "/v1/checkpoint", tag = "Log",
    responses((status = 200, description = "A C2SP checkpoint, as a signed note", body = str)))]
async fn checkpoint(State(app): State<App>) -> Result<String> {
    app.service.checkpoint().await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Polling {
    /// The `next` of the last answer. Without it, the feed starts from the beginning.
    after: Option<String>,
    /// Events to a page: 100 unless given.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<u64>,
}

#[derive(Serialize, ToSchema)]
struct Feed {
    events: Vec<FeedEvent>,
    /// Poll again with this as `after`, also when there were no events.
    next: String,
}

#[derive(Serialize, ToSchema)]
struct FeedEvent {
    /// In the Merkle tree. It rises, with gaps where staff's events stand.
    position: u64,
    #[schema(format = "uuid")]
    customer_id: String,
    sequence: u64,
    #[serde(rename = "type")]
    event_type: String,
    #[schema(value_type = String, format = DateTime)]
    at: Timestamp,
}

/// Follow all customers' events, in order
///
/// For `app` and `compliance` tokens. A cursor from before a restored backup is refused.
#[utoipa::path(get, path = "/v1/events", tag = "Log", params(Polling), security(("token" = [])),
    responses((status = 200, description = "The next events", body = Feed)))]
async fn feed(
    State(app): State<App>,
    reader: Reader,
    Params(polling): Params<Polling>,
) -> Result<Json<Feed>> {
    let (events, next) =
        app.service.feed(&reader, polling.after.as_deref(), extract::page_size(polling.limit)?).await?;
    let event = |(position, event): (u64, StoredEvent)| {
        let at = event.parse::<Event>()?.at;
        Ok(FeedEvent {
            position,
            customer_id: event.stream,
            sequence: event.sequence,
            event_type: event.event_type,
            at,
        })
    };
    Ok(Json(Feed { events: events.into_iter().map(event).collect::<Result<_>>()?, next }))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Range {
    /// The first leaf's position: 0 unless given.
    from: Option<u64>,
    /// Leaves to a page: 100 unless given.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<u64>,
}

/// Read every leaf of the log, in order
///
/// For `compliance` tokens, and `keyledger watch`. It has evidence and public keys, but no handle or IP address.
#[utoipa::path(get, path = "/v1/log", tag = "Log", params(Range), security(("token" = [])),
    responses((status = 200, description = "`{checkpoint, leaves}`, as docs/formats.md defines it", body = Object)))]
async fn leaves(
    State(app): State<App>,
    reader: Reader,
    Params(range): Params<Range>,
) -> Result<Json<LogPage>> {
    app.service.log_page(&reader, range.from.unwrap_or(0), extract::page_size(range.limit)?).await.map(Json)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ExportForm {
    /// Format 2, with which customers' signatures can be checked.
    #[serde(default)]
    pub signatures: bool,
}

/// Export a customer's history, with its proofs
///
/// For `compliance` tokens. Check it with `keyledger verify FILE --key KEY`.
#[utoipa::path(get, path = "/v1/customers/{id}/export", tag = "Log", params(("id" = String, Path, format = "uuid"), ExportForm),
    security(("token" = [])),
    responses((status = 200, description = "JSON Lines", body = str, content_type = "application/x-ndjson")))]
async fn export_customer(
    State(app): State<App>,
    reader: Reader,
    Id(id): Id<CustomerId>,
    Params(form): Params<ExportForm>,
) -> Result<Response> {
    export_download(id, app.service.export(&reader, id, form.signatures).await?)
}

pub fn export_download(id: CustomerId, file: File) -> Result<Response> {
    download(file, "application/x-ndjson", &format!("{id}.jsonl"))
}
