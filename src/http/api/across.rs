//! What API tokens read across accounts.

use std::{collections::BTreeMap, fs::File};

use axum::{
    Json,
    extract::State,
    response::{IntoResponse, Response},
};
use keyledger_aggregates::staff::Power;
use keyledger_projections::ActivityEvent;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::Paging;
use crate::{
    error::Result,
    http::{
        App,
        download::download,
        extract::{self, Params},
    },
    service::{
        Reader,
        activity::{self, ActivityFilter},
    },
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default().routes(routes!(overview)).routes(routes!(list_activity))
}

#[derive(Serialize, ToSchema)]
struct Overview {
    /// The number of accounts with each status.
    statuses: BTreeMap<&'static str, i64>,
    /// The number with each warning.
    warnings: BTreeMap<&'static str, i64>,
}

/// Count accounts by status and by warning
///
/// For `support` and `compliance` tokens. `GET /v1/customers` lists those behind a count. Erased accounts are in none.
#[utoipa::path(get, path = "/v1/overview", tag = "Customers", security(("token" = [])),
    responses((status = 200, description = "The counts", body = Overview)))]
async fn overview(State(app): State<App>, reader: Reader) -> Result<Json<Overview>> {
    let counts = app.service.overview(&reader).await?;
    Ok(Json(Overview {
        statuses: counts.statuses.into_iter().map(|(status, count)| (status.as_str(), count)).collect(),
        warnings: counts.warnings.into_iter().map(|(warning, count)| (warning.as_str(), count)).collect(),
    }))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Period {
    /// A type of event, such as `customer.backup_code.used`.
    #[serde(rename = "type")]
    pub event_type: Option<String>,
    /// A date, or a date and a time such as `2026-03-01 14:00` (UTC) or RFC 3339. A day, minute or second means its start.
    pub from: Option<String>,
    /// The same. A day, minute or second means its end.
    pub to: Option<String>,
    /// `json`, or `csv` for the whole period in one file.
    format: Option<String>,
}

impl Period {
    pub fn filter(&self) -> Result<ActivityFilter> {
        activity::filter([&self.event_type, &self.from, &self.to].map(Option::as_deref))
    }

    pub fn is_csv(&self) -> Result<bool> {
        Ok(extract::one_of("format", self.format.as_deref(), &["json", "csv"], |name| name)? == Some("csv"))
    }
}

#[derive(Serialize, ToSchema)]
struct Activity {
    /// Newest first.
    events: Vec<ActivityEvent>,
    /// Null on the last page.
    next: Option<String>,
}

/// List what all customers did in a period
///
/// For `compliance` tokens. It leaves out erased customers, and routine sign-ins, sign-outs and requests for approval.
#[utoipa::path(get, path = "/v1/activity", tag = "Customers", params(Period, Paging), security(("token" = [])),
    responses((status = 200, description = "A page of it, or all of it as CSV", content((Activity = "application/json"), (str = "text/csv")))))]
async fn list_activity(
    State(app): State<App>,
    reader: Reader,
    Params(period): Params<Period>,
    Params(paging): Params<Paging>,
) -> Result<Response> {
    reader.require(Power::Activity)?;
    let (filter, limit) = (period.filter()?, extract::page_size(paging.limit)?);
    if period.is_csv()? {
        return csv_download(app.service.activity_csv(&reader, filter).await?);
    }
    let page = app.service.activity(&reader, filter, paging.cursor.as_deref(), limit).await?;
    Ok(Json(Activity { events: page.rows, next: page.next }).into_response())
}

pub fn csv_download(file: File) -> Result<Response> {
    download(file, "text/csv; charset=utf-8", "activity.csv")
}
