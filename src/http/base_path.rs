//! `--base-path`. It is taken off before routing, so no route knows of it.

use axum::{
    Router,
    extract::{Request, State},
    middleware::{Next, from_fn_with_state},
    response::{IntoResponse, Redirect, Response},
};

use super::Site;
use crate::error::Error;

/// Phones look for the first at the host's root, and a load balancer's probe need not know the base path.
const ALSO_AT_ROOT: [&str; 3] = ["/.well-known/", "/healthz", "/readyz"];

impl Site {
    /// One of our paths, as a link must spell it.
    pub(super) fn path(&self, path: &str) -> String {
        format!("{}{path}", self.service.party.origins.base_path)
    }
}

pub fn under(base: &str, router: Router) -> Router {
    if base.is_empty() {
        return router;
    }
    Router::new().fallback_service(router).layer(from_fn_with_state(base.to_owned(), strip))
}

async fn strip(State(base): State<String>, mut request: Request, next: Next) -> Response {
    let whole = request.uri().path_and_query().map_or("/", |whole| whole.as_str());
    let inner = match whole.strip_prefix(&base) {
        Some(rest) if rest.starts_with('/') => rest.parse().ok(),
        Some(rest) if rest.is_empty() || rest.starts_with('?') => format!("/{rest}").parse().ok(),
        _ if request.uri().path() == "/" => return Redirect::to(&format!("{base}{whole}")).into_response(),
        _ => ALSO_AT_ROOT.iter().any(|root| whole.starts_with(root)).then(|| request.uri().clone()),
    };
    let Some(inner) = inner else {
        let cause = format!("every route is under {base}, which a reverse proxy must pass on and not strip");
        return Error::NotFound(cause).into_response();
    };
    *request.uri_mut() = inner;
    next.run(request).await
}
