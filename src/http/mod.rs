//! HTTP. A handler parses and authenticates, calls one use case in `service`, and holds no policy and no SQL.
//!
//! | File | Holds |
//! |---|---|
//! | `api/`, `pages/`, `console/` | The JSON API, customers' pages and the staff console |
//! | `openid/` | OpenID Connect's endpoints |
//! | `listener`, `idle` | Connections and their timeouts |
//! | `base_path`, `middleware`, `cors`, `rate_limits` | What every request passes through |
//! | `extract`, `cookies`, `client_address`, `return_to` | Reading a request |
//! | `problem`, `wording` | Errors, for developers and for customers |
//! | `frame`, `html`, `assets` | The frame of every page, shared pieces and scripts |
//! | `openapi`, `payloads` | The description of the API, and of webhooks |
//! | `browsers`, `download` | Naming a browser; sending a file |
//! | `metrics` | The listener for Prometheus |

mod api;
mod assets;
mod base_path;
mod browsers;
mod client_address;
mod console;
mod cookies;
mod cors;
mod download;
mod extract;
mod frame;
mod html;
mod idle;
pub mod listener;
pub mod metrics;
mod middleware;
mod openapi;
mod openid;
mod pages;
mod payloads;
mod problem;
mod rate_limits;
mod return_to;
mod wording;

use std::sync::{Arc, OnceLock};

use axum::{Router, middleware::from_fn_with_state};
use ipnet::IpNet;
use utoipa_axum::router::OpenApiRouter;

use self::{cookies::Cookies, cors::Cors, rate_limits::Limits};
use crate::{
    appearance::Appearance,
    passkeys::apps::NativeApps,
    service::Service,
    settings::{Settings, Switch},
};

pub struct Site {
    service: Arc<Service>,
    cookies: Cookies,
    cors: Cors,
    limits: Option<Limits>,
    proxies: Vec<IpNet>,
    native_apps: NativeApps,
    appearance: Arc<Appearance>,
    openapi: OnceLock<serde_json::Value>,
}

type App = Arc<Site>;

pub fn router(
    service: Arc<Service>,
    settings: &Settings,
    native_apps: NativeApps,
    appearance: Arc<Appearance>,
) -> Router {
    let site = Arc::new(Site {
        cookies: Cookies::new(&service, settings.cookie_domain.as_deref()),
        cors: Cors::new(&service.party.origins),
        limits: (settings.rate_limit == Switch::On).then(Limits::new),
        proxies: settings.trusted_proxy.clone(),
        native_apps,
        appearance,
        openapi: OnceLock::new(),
        service,
    });
    let routes: Router<App> = routes().into();
    let router = routes
        .fallback(problem::no_route)
        .method_not_allowed_fallback(problem::wrong_method)
        .layer(from_fn_with_state(site.clone(), middleware::handle))
        .with_state(site);
    base_path::under(&settings.base_path, router)
}

/// Only the API's are published in the OpenAPI document.
fn routes() -> OpenApiRouter<App> {
    api::routes().merge(pages::routes()).merge(console::routes()).merge(assets::routes())
}

/// Every route there is, as `METHOD /path`.
pub fn route_list() -> Vec<String> {
    let mut document = routes().into_openapi();
    openapi::operations(&mut document).map(|(method, path, _)| format!("{method} {path}")).collect()
}
