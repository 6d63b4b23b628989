//! `/reminder`: after a sign-in, on the way back to the app, what the customer should see to.

use axum::{
    http::HeaderMap,
    response::{IntoResponse, Response},
};
use jiff::SignedDuration;
use keyledger_aggregates::customer::Scope;
use maud::html;

use super::{Visit, notices};
use crate::appearance::say;

/// The same reminder is not shown again in this browser for so long.
const QUIET: SignedDuration = SignedDuration::from_hours(7 * 24);

#[utoipa::path(get, path = "/reminder")]
pub async fn reminder(visit: Visit, headers: HeaderMap) -> Response {
    // The account page, where all others end up, says the same.
    let is_going_back = |scope| scope == Scope::Full && visit.return_to.0.is_some();
    let Some(account) =
        visit.caller.as_ref().filter(|caller| is_going_back(caller.scope)).map(|caller| caller.account())
    else {
        return visit.send_to("/continue");
    };
    let (cookie, chores) = (&visit.app.cookies.reminded, notices::chores(&visit, &account));
    let names: Vec<_> =
        chores.iter().map(|(name, _)| format!("{}-{name}", account.id.0.as_fields().0)).collect();
    let seen: Vec<_> = cookie.values(&headers).flat_map(|value| value.split('.')).collect();
    if account.recovery.is_some() || names.iter().all(|name| seen.contains(&name.as_str())) {
        return visit.send_to("/continue");
    }
    let content = html! {
        section.card data-then-onward {
            h1 { (say!(visit, "reminder-title")) }
            @for (_, notice) in &chores { (notice) }
            a.button.second href=(visit.link("/continue")) { (say!(visit, "reminder-later")) }
        }
    };
    (cookie.set(&names.join("."), QUIET), visit.show("reminder-title", content)).into_response()
}
