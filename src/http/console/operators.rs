//! What operators did, and who has looked across accounts.

use axum::response::Response;
use keyledger_aggregates::Name;
use maud::{Markup, html};

use super::{StaffVisit, activity::Onward, who};
use crate::{
    error::Result,
    http::{extract::Params, html::time},
    service::Act,
};

const PAGE: u64 = 25;

#[utoipa::path(get, path = "/console/operators")]
pub async fn operators(visit: StaffVisit, Params(Onward { cursor }): Params<Onward>) -> Result<Response> {
    let (acts, queries) =
        visit.app.service.acts_and_queries(&visit.member.reader, cursor.as_deref(), PAGE).await?;
    let content = html! {
        h1 { "Operators" }
        section.card {
            h2 { "Commands that changed the ledger or read histories" }
            p.quiet { "A name is what the operator gave, and nothing proves it. Whoever can read the database can also do so unrecorded." }
            table {
                thead { tr { th { "When" } th { "Operator" } th { "Command" } th { "For" } } }
                tbody { @for act in &acts.rows { (row(&visit, act)) } }
            }
            @if let Some(next) = &acts.next { a.button.second href=(visit.link("/operators", &[("cursor", next)])) { "Older" } }
        }
        section.card {
            h2 { "Who has looked across accounts" }
            p.quiet { "The latest " (PAGE) " queries. An export of the whole log has them all." }
            ol.timeline {
                @for (query, by) in &queries {
                    li {
                        span { (who(by)) " " (asked_for(&query.what)) }
                        span.quiet { (time(query.at)) }
                    }
                }
            }
        }
    };
    Ok(visit.show("Operators", content))
}

fn asked_for(what: &str) -> String {
    match what {
        "account" => "searched or listed accounts".into(),
        "operators" => "opened this page".into(),
        other => format!("read the {other}"),
    }
}

fn row(visit: &StaffVisit, Act { record, operator, subject_name }: &Act) -> Markup {
    html! {
        tr {
            td { (time(record.at)) }
            td { bdi { (operator.as_ref().map_or("", Name::as_str)) } }
            td { code { (record.what) } }
            td {
                @match subject_name {
                    Some(name) => bdi { (name.as_str()) },
                    None if record.subject.is_empty() => "The whole ledger",
                    None => (visit.customer(&record.subject, &record.subject)),
                }
            }
        }
    }
}
