//! For supervisors and load balancers.

use axum::extract::State;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{error::Result, http::App};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default().routes(routes!(health)).routes(routes!(readiness))
}

/// Whether the process is alive
#[utoipa::path(get, path = "/healthz", tag = "Operations", responses((status = 200, description = "It is", body = str)))]
async fn health() -> &'static str {
    "ok\n"
}

/// Whether the database takes writes
#[utoipa::path(get, path = "/readyz", tag = "Operations", responses((status = 200, description = "It does", body = str)))]
async fn readiness(State(app): State<App>) -> Result<&'static str> {
    app.service.check_ready().await.map(|()| "ready\n")
}
