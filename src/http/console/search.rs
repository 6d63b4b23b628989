//! The front page: a search or a list, and otherwise the overview.

use axum::response::Response;
use keyledger_aggregates::{
    CustomerId,
    customer::{Status, Warning},
};
use keyledger_projections::CustomerSummary;
use maud::{Markup, html};
use serde::Deserialize;

use super::{StaffVisit, badge, overview};
use crate::{
    error::{Error, Result},
    http::{api::Search, extract::Params},
    service::{Page, Tags},
};

const PAGE: u64 = 25;

#[derive(Deserialize)]
pub struct Onward {
    after: Option<CustomerId>,
}

#[utoipa::path(get, path = "/console")]
pub async fn front(
    visit: StaffVisit,
    Params(search): Params<Search>,
    Params(Onward { after }): Params<Onward>,
) -> Result<Response> {
    let (q, tags) = (search.q.as_deref().unwrap_or_default(), search.tags()?);
    let below = if q.trim().is_empty() && tags == Tags::default() {
        overview::overview(&visit).await
    } else {
        results(&visit, q, tags, after).await
    };
    let below = match below {
        Err(cause @ (Error::Invalid(_) | Error::Overloaded(_))) => {
            html! { p.problem role="alert" { "Nothing to show: " (cause) "." } }
        }
        outcome => outcome?,
    };
    let content = html! {
        h1 { "Accounts" }
        section.card {
            h2 { "Find a customer" }
            form.inline role="search" action=(visit.link("", &[])) {
                label {
                    "User name or email, a part of one or an earlier one, or the start of a customer id"
                    input name="q" type="search" value=(q) autocomplete="off" autocapitalize="none" spellcheck="false" autofocus;
                }
                button { "Search" }
            }
        }
        (below)
    };
    Ok(visit.show("Accounts", content))
}

async fn results(visit: &StaffVisit, q: &str, tags: Tags, after: Option<CustomerId>) -> Result<Markup> {
    let (service, reader) = (&visit.app.service, &visit.member.reader);
    let [page, others] = match after {
        None if tags == Tags::default() => service.search_widely(reader, q, PAGE).await?,
        _ => [service.search(reader, q, tags, after, PAGE).await?, Page { rows: vec![], next: None }],
    };
    let (status, warning) =
        (tags.status.map_or("", Status::as_str), tags.warning.map_or("", Warning::as_str));
    let title = tags.warning.map(overview::warning_name).or(tags.status.map(overview::status_name));
    Ok(html! {
        @if !page.rows.is_empty() || others.rows.is_empty() {
            section.card {
                h2 { (title.unwrap_or("Beginning with that")) }
                @if page.rows.is_empty() { p { "Nobody matches." @if title.is_none() { " Try three or four letters that the caller is sure of." } } }
                (rows(visit, &page.rows))
                @if let Some(next) = &page.next {
                    a href=(visit.link("", &[("q", q), ("status", status), ("warning", warning), ("after", next)])) { "More" }
                }
            }
        }
        @if !others.rows.is_empty() {
            section.card {
                h2 { "With that in a name, an earlier name or an id" }
                (rows(visit, &others.rows))
                @if others.next.is_some() { p { "There are more. Type more of it." } }
            }
        }
    })
}

fn rows(visit: &StaffVisit, rows: &[CustomerSummary]) -> Markup {
    html! {
        ul.rows {
            @for row in rows { li { div { (visit.customer(&row.id, &row.handle)) p.quiet { code { (row.id) } } } (badge(&row.status)) } }
        }
    }
}
