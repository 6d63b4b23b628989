//! The JSON API, in a file for each group of routes.
//! One registration gives both a route and its OpenAPI entry. It may use `service`.

mod account;
mod across;
mod approvals;
mod customers;
pub mod forward_auth;
mod health;
mod host_app;
mod log;
mod sessions;
mod signin;
mod well_known;

use keyledger_projections::TimelineEntry;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;

pub use self::{
    across::{Period, csv_download},
    customers::{Moment, Search},
    host_app::Jwks,
    log::{ExportForm, export_download},
};
use super::{App, openid};
use crate::service::Page;

pub fn routes() -> OpenApiRouter<App> {
    signin::routes()
        .merge(account::routes())
        .merge(sessions::routes())
        .merge(approvals::routes())
        .merge(forward_auth::routes())
        .merge(customers::routes())
        .merge(across::routes())
        .merge(log::routes())
        .merge(host_app::routes())
        .merge(openid::routes())
        .merge(well_known::routes())
        .merge(health::routes())
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Paging {
    /// Rows to a page: 100 unless given.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<u64>,
    /// The `next` of the page before.
    cursor: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Timeline {
    /// Newest first.
    entries: Vec<TimelineEntry>,
    /// Null on the last page.
    next: Option<String>,
}

impl From<Page<TimelineEntry>> for Timeline {
    fn from(Page { rows, next }: Page<TimelineEntry>) -> Self {
        Self { entries: rows, next }
    }
}
