//! Finding a customer.

use axum::response::Response;
use keyledger_aggregates::CustomerId;
use maud::html;
use serde::Deserialize;
use url::form_urlencoded::byte_serialize;

use super::{StaffVisit, badge};
use crate::{
    error::{Error, Result},
    http::extract::Params,
};

const PAGE: u64 = 25;

#[derive(Deserialize)]
pub struct Search {
    #[serde(default)]
    q: String,
    after: Option<CustomerId>,
}

#[utoipa::path(get, path = "/console")]
pub async fn search(visit: StaffVisit, Params(Search { q, after }): Params<Search>) -> Result<Response> {
    let found = match visit.app.service.search(&visit.member.reader, &q, after, PAGE).await {
        Err(Error::Invalid(cause)) => Err(cause),
        outcome => Ok(outcome?),
    };
    let content = html! {
        h1 { "Find a customer" }
        section.card {
            form.inline role="search" action=(visit.app.path("/console")) {
                label {
                    "User name or email (or its beginning), or customer id"
                    input name="q" type="search" value=(q) autocomplete="off" autocapitalize="none" spellcheck="false" autofocus;
                }
                button { "Search" }
            }
            @match &found {
                Err(cause) => p.problem role="alert" { (cause) },
                Ok(page) if page.rows.is_empty() => p { "Nobody matches. Try the first few letters alone." },
                Ok(page) => {
                    ul.rows {
                        @for row in &page.rows {
                            li {
                                div {
                                    a href={ (visit.app.path("/console/customers/")) (row.id) } {
                                        @if row.handle.is_empty() { "An erased account" } @else { bdi { (row.handle) } }
                                    }
                                    p.quiet { code { (row.id) } }
                                }
                                (badge(&row.status))
                            }
                        }
                    }
                    @if let Some(next) = &page.next {
                        a href={ "?after=" (next) "&q=" (byte_serialize(q.as_bytes()).collect::<String>()) } { "More" }
                    }
                },
            }
        }
    };
    Ok(visit.show("Find a customer", content))
}
