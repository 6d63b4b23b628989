//! `/continue`: where a customer goes next.

use axum::response::Redirect;
use keyledger_aggregates::customer::Scope;

use super::Visit;

/// Only a `full` session goes back to the host app, and not past an open recovery unseen.
#[utoipa::path(get, path = "/continue")]
pub async fn onward(visit: Visit) -> Redirect {
    let Some(caller) = &visit.caller else { return Redirect::to(&visit.link("/signin")) };
    Redirect::to(&match (caller.scope, &visit.return_to.0) {
        (Scope::Recovery, _) => visit.link("/recover"),
        _ if caller.record().customer.recovery().is_some() => visit.link("/account"),
        (Scope::Enroll, _) => visit.link("/signup"),
        (Scope::Full, Some(url)) => url.to_string(),
        (Scope::Full, None) => "/account".into(),
    })
}
