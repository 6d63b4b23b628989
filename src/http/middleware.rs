//! What every request passes on its way in, and every response on its way out.

use std::{convert::Infallible, time::Instant};

use axum::{
    extract::{MatchedPath, Request, State},
    http::{HeaderName, HeaderValue, Method, header},
    middleware::Next,
    response::{IntoResponse, Response},
};
use futures_util::FutureExt;
use hyper::body::Body as _;
use tower::{Layer, ServiceExt, service_fn};
use tracing::Instrument;

use super::{App, api::forward_auth, client_address, extract, frame, openid, problem::Problem};
use crate::error::{Error, Result};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// CORS is no layer of its own, since each of axum's costs every request some allocations.
pub async fn handle(State(app): State<App>, request: Request, next: Next) -> Response {
    let Some(cors) = app.cors.layer_for(&request) else { return answer(&app, request, next).await };
    let inner = service_fn(|request| answer(&app, request, next.clone()).boxed().map(Ok::<_, Infallible>));
    let Ok(response) = cors.layer(inner).oneshot(request).await;
    response
}

async fn answer(app: &App, mut request: Request, next: Next) -> Response {
    let (started, id) = (Instant::now(), format!("{:016x}", rand::random::<u64>()));
    // The route's pattern and a known method: a path or query may hold a handle, and labels must be few.
    let matched = request.extensions().get::<MatchedPath>().cloned();
    let (route, method) = (matched.as_ref().map_or("none", MatchedPath::as_str), label(request.method()));

    // Forward auth is asked about other sites' requests, whose methods, origins and bodies are not for us.
    let is_for_us = !forward_auth::serves(route);
    let changes = is_for_us && !request.method().is_safe();
    let (wants_page, is_routine) = (wants_page(&request), !changes || route.ends_with("/options"));

    // Only a refusal needs them, and by then the request is gone.
    let asked = [header::COOKIE, header::ACCEPT_LANGUAGE].map(|name| request.headers().get(name).cloned());

    let received = if changes { extract::receive(&mut request).await } else { Ok(()) };
    let is_cut_short = received.is_err() || !(changes || request.body().is_end_stream());
    let mut response =
        match received.and_then(|()| if changes { admit(app, &request, route) } else { Ok(()) }) {
            Ok(()) => next.run(request).instrument(tracing::error_span!("request", id)).await,
            Err(refusal) => refusal.into_response(),
        };

    if let Some(mut problem) = response.extensions_mut().remove::<Problem>() {
        let asked = [header::COOKIE, header::ACCEPT_LANGUAGE].into_iter().zip(asked);
        let words = match route.starts_with("/console") {
            true => &app.appearance.languages.english,
            false => app.words(&asked.filter_map(|(name, value)| Some((name, value?))).collect()),
        };
        problem.message = problem.wording.map(|wording| wording.tell(words));
        if openid::is_public(route) {
            response = openid::in_oauths_words(problem, response);
        } else if wants_page || openid::serves(route) {
            response = (response.status(), frame::error_page(app, words, route, &problem)).into_response();
        } else if problem.message.is_some() {
            response = problem.into_response();
        }
    }

    let (status, seconds) = (response.status(), started.elapsed().as_secs_f64());
    let labels =
        [("method", method.to_owned()), ("route", route.to_owned()), ("status", status.as_str().to_owned())];
    metrics::histogram!("keyledger_request_seconds", &labels).record(seconds);
    let status = status.as_u16();
    if is_routine && status < 400 {
        tracing::debug!(id, method, route, status, seconds, "request");
    } else {
        tracing::info!(id, method, route, status, seconds, "request");
    }

    let headers = response.headers_mut();
    if is_cut_short {
        headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
    }
    headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.extend(HeaderValue::try_from(id).map(|id| (REQUEST_ID, id)));
    response
}

/// For a request that may change something.
fn admit(app: &App, request: &Request, route: &str) -> Result<()> {
    let listed =
        |origin: &HeaderValue| origin.to_str().is_ok_and(|origin| app.service.party.origins.lists(origin));
    if !openid::serves(route) && !request.headers().get_all(header::ORIGIN).iter().all(listed) {
        let home = app.service.party.origins.url("");
        return Err(Error::Forbidden(format!(
            "the request's origin is not a listed one; open {home} instead"
        )));
    }
    let Some(limits) = &app.limits else { return Ok(()) };
    limits.check(route, client_address::address(request.extensions(), request.headers(), &app.proxies))
}

fn wants_page(request: &Request) -> bool {
    let accepted =
        request.headers().get(header::ACCEPT).is_some_and(|types| types.as_bytes().starts_with(b"text/html"));
    accepted && !request.uri().path().starts_with("/v1/")
}

fn label(method: &Method) -> &'static str {
    ["GET", "POST", "DELETE", "PATCH", "HEAD", "OPTIONS"]
        .into_iter()
        .find(|known| method == known)
        .unwrap_or("other")
}
