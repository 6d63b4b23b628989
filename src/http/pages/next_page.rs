//! `/continue`: where a customer goes next.

use axum::{extract::RawQuery, response::Redirect};
use keyledger_aggregates::customer::Scope;
use url::form_urlencoded;

use super::Visit;
use crate::{
    error::{Error, Result},
    http::return_to::ReturnTo,
};

/// Only a `full` session goes back to the host app, and not past an open recovery unseen.
#[utoipa::path(get, path = "/continue")]
pub async fn onward(visit: Visit, RawQuery(query): RawQuery) -> Result<Redirect> {
    let max_age = max_age(&query.unwrap_or_default())?;
    let Some(caller) = &visit.caller else { return Ok(Redirect::to(&visit.link("/signin"))) };
    let age = caller.at.duration_since(caller.session.opened_at).as_secs().max(0).unsigned_abs();
    Ok(Redirect::to(&match (caller.scope, &visit.return_to.0) {
        (Scope::Recovery, _) => visit.link("/recover"),
        // `max_age` goes no further, so even 0 asks only once.
        _ if max_age.is_some_and(|max_age| age >= max_age) => visit.link("/signin?again=yes"),
        _ if caller.record().customer.recovery().is_some() => visit.link("/account"),
        (Scope::Enroll, _) => visit.link("/signup"),
        (Scope::Full, Some(url)) => url.to_string(),
        (Scope::Full, None) => visit.link("/account"),
    }))
}

/// After an address that is not escaped it may be the app's own parameter, and so is never an error.
fn max_age(query: &str) -> Result<Option<u64>> {
    let given = form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == "max_age");
    match given.map(|(_, seconds)| seconds.trim().parse()) {
        Some(Err(_)) if ReturnTo::bare(query).is_none() => {
            Err(Error::invalid("max_age", "must be a whole number of seconds"))
        }
        seconds => Ok(seconds.and_then(Result::ok)),
    }
}
