//! What API tokens read about customers.

use axum::{Json, extract::State};
use keyledger_aggregates::{
    CustomerId,
    customer::{Status, Warning},
};
use keyledger_projections::{Account, CustomerSummary};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::{router::OpenApiRouter, routes};

use super::{Paging, Timeline};
use crate::{
    error::{Error, Result},
    http::{
        App,
        extract::{self, Id, Params},
    },
    service::{
        Reader, Tags, cursor,
        replay::{Replay, Until},
    },
    typed::moment,
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(search_customers))
        .routes(routes!(customer))
        .routes(routes!(customer_timeline))
        .routes(routes!(replay_customer))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Search {
    /// A customer id, a handle, or how a handle begins. Without it, everyone is listed.
    pub q: Option<String>,
    /// Only accounts with this status.
    #[param(value_type = Option<Status>)]
    status: Option<String>,
    /// Only accounts with this warning.
    #[param(value_type = Option<Warning>)]
    warning: Option<String>,
}

impl Search {
    pub fn tags(&self) -> Result<Tags> {
        Ok(Tags {
            status: extract::one_of("status", self.status.as_deref(), Status::ALL, Status::as_str)?,
            warning: extract::one_of("warning", self.warning.as_deref(), Warning::ALL, Warning::as_str)?,
        })
    }
}

#[derive(Serialize, ToSchema)]
struct Customers {
    customers: Vec<CustomerSummary>,
    /// Null on the last page.
    next: Option<String>,
}

/// Find customers
#[utoipa::path(get, path = "/v1/customers", tag = "Customers", params(Search, Paging), security(("token" = [])),
    responses((status = 200, description = "A page of them, by handle. With a status or a warning and no `q`, by id", body = Customers)))]
async fn search_customers(
    State(app): State<App>,
    reader: Reader,
    Params(search): Params<Search>,
    Params(paging): Params<Paging>,
) -> Result<Json<Customers>> {
    let (after, limit) = (cursor(paging.cursor.as_deref())?, extract::page_size(paging.limit)?);
    let page = app
        .service
        .search(&reader, search.q.as_deref().unwrap_or_default(), search.tags()?, after, limit)
        .await?;
    Ok(Json(Customers { customers: page.rows, next: page.next }))
}

/// Read a customer's account
#[utoipa::path(get, path = "/v1/customers/{id}", tag = "Customers", params(("id" = String, Path, format = "uuid")),
    security(("token" = [])), responses((status = 200, description = "The account", body = Account)))]
async fn customer(State(app): State<App>, reader: Reader, Id(id): Id<CustomerId>) -> Result<Json<Account>> {
    Ok(Json(app.service.account(&reader, id).await?))
}

/// Read a customer's history
///
/// For `support` and `compliance` tokens.
#[utoipa::path(get, path = "/v1/customers/{id}/timeline", tag = "Customers",
    params(("id" = String, Path, format = "uuid"), Paging), security(("token" = [])),
    responses((status = 200, description = "A page of it", body = Timeline)))]
async fn customer_timeline(
    State(app): State<App>,
    reader: Reader,
    Id(id): Id<CustomerId>,
    Params(paging): Params<Paging>,
) -> Result<Json<Timeline>> {
    let (before, limit) = (cursor(paging.cursor.as_deref())?, extract::page_size(paging.limit)?);
    Ok(Json(app.service.customer_timeline(&reader, id, before, limit).await?.into()))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Moment {
    /// A date, or a date and a time such as `2026-03-01 14:00` (UTC) or RFC 3339. A day, minute or second means its end.
    pub at: Option<String>,
    /// The last event to apply.
    #[param(minimum = 1)]
    pub sequence: Option<u64>,
}

impl Moment {
    pub fn until(&self) -> Result<Until> {
        match (&self.at, self.sequence) {
            (Some(_), Some(_)) => Err(Error::Invalid("give at or sequence, not both".into())),
            (Some(at), None) => {
                moment::parse(at).map(Until::Time).map_err(|cause| Error::invalid("at:", cause))
            }
            (None, Some(0)) => Err(Error::invalid("sequence", "counts from 1")),
            (None, sequence) => Ok(sequence.map_or(Until::Now, Until::Sequence)),
        }
    }
}

/// Replay an account to a moment
///
/// For `compliance` tokens. It is worked out from the log alone.
#[utoipa::path(get, path = "/v1/customers/{id}/replay", tag = "Customers",
    params(("id" = String, Path, format = "uuid"), Moment), security(("token" = [])),
    responses((status = 200, description = "The account then", body = Replay)))]
async fn replay_customer(
    State(app): State<App>,
    reader: Reader,
    Id(id): Id<CustomerId>,
    Params(moment): Params<Moment>,
) -> Result<Json<Replay>> {
    app.service.replay(&reader, id, moment.until()?).await.map(Json)
}
