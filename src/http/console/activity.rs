//! What all customers did in a period.

use axum::response::Response;
use jiff::Timestamp;
use keyledger_aggregates::staff::Power;
use keyledger_projections::ActivityEvent;
use maud::{Markup, html};
use serde::Deserialize;

use super::StaffVisit;
use crate::{
    error::Result,
    http::{
        api::{Period, csv_download},
        extract::Params,
        html::time,
    },
    service::activity::{ActivityFilter, types},
};

const PAGE: u64 = 50;

#[derive(Deserialize)]
pub struct Onward {
    pub cursor: Option<String>,
}

#[utoipa::path(get, path = "/console/activity")]
pub async fn activity(
    visit: StaffVisit,
    Params(period): Params<Period>,
    Params(Onward { cursor }): Params<Onward>,
) -> Result<Response> {
    let (service, reader) = (&visit.app.service, &visit.member.reader);
    reader.require(Power::Activity)?;
    let filter = period.filter()?;
    if period.is_csv()? {
        return csv_download(service.activity_csv(reader, filter).await?);
    }
    let page = service.activity(reader, filter, cursor.as_deref(), PAGE).await?;
    let [event_type, from, to] =
        [&period.event_type, &period.from, &period.to].map(|text| text.as_deref().unwrap_or_default());
    let with = |more| visit.link("/activity", &[("type", event_type), ("from", from), ("to", to), more]);
    let content = html! {
        h1 { "Activity" }
        section.card {
            (form(filter))
            p.quiet { "Times are in UTC. Erased customers are left out, and so are routine sign-ins, sign-outs and requests for approval." }
            @if page.rows.is_empty() { p { "Nothing of that kind happened then." } } @else {
                table {
                    thead { tr { th { "When" } th { "Customer" } th { "What happened" } } }
                    tbody { @for event in &page.rows { (row(&visit, event)) } }
                }
                div.buttons {
                    @if let Some(next) = &page.next { a.button.second href=(with(("cursor", next))) { "Older" } }
                    a.button.second href=(with(("format", "csv"))) download { "Download all of it as CSV" }
                }
            }
        }
    };
    Ok(visit.show("Activity", content))
}

fn form(ActivityFilter { event_type, from, to }: ActivityFilter) -> Markup {
    let date = |at: Timestamp| {
        (![Timestamp::MIN, Timestamp::MAX].contains(&at)).then(|| at.strftime("%F").to_string())
    };
    html! {
        form.inline {
            label {
                "Type of event"
                select name="type" {
                    option value="" { "All" }
                    @for name in types() { option value=(name) selected[event_type == Some(name)] { (name.trim_start_matches("customer.")) } }
                }
            }
            label { "From" input name="from" type="date" value=[date(from)]; }
            label { "To" input name="to" type="date" value=[date(to)]; }
            button { "Show" }
        }
    }
}

fn row(visit: &StaffVisit, ActivityEvent { customer_id, handle, entry }: &ActivityEvent) -> Markup {
    let then =
        visit.link(&format!("/customers/{customer_id}/audit"), &[("sequence", &entry.sequence.to_string())]);
    html! { tr { td { a href={ (then) "#then" } { (time(entry.at)) } } td { (visit.customer(customer_id, handle)) } td { (entry.summary) } } }
}
