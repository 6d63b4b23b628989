//! Compliance's view of an account: its state at any moment, and whether its history holds.

use axum::response::Response;
use keyledger_aggregates::{CustomerId, Name, staff::Standing};
use keyledger_proofs::signatures::SignatureReport;
use maud::{Markup, html};
use serde::Deserialize;

use super::{StaffVisit, badge, count, customer::ways_in, lifelines};
use crate::{
    error::{Error, Result},
    http::{
        api::{ExportForm, Moment, download},
        extract::{Id, Params},
        html::time,
    },
    service::{
        AuditView,
        replay::{Replay, Until},
    },
};

const EVENTS_SHOWN: usize = 25;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Choice {
    at: String,
    sequence: String,
}

impl Choice {
    fn until(&self) -> Result<Until> {
        let given = |text: &String| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let sequence = given(&self.sequence).map(|text| text.parse()).transpose();
        Moment {
            at: given(&self.at),
            sequence: sequence.map_err(|_| Error::invalid("sequence", "must be a number"))?,
        }
        .until()
    }
}

#[utoipa::path(get, path = "/console/customers/{id}/audit")]
pub async fn audit(
    visit: StaffVisit,
    Id(id): Id<CustomerId>,
    Params(choice): Params<Choice>,
) -> Result<Response> {
    let (service, reader) = (&visit.app.service, &visit.member.reader);
    let until = choice.until();
    let view = service.audit_view(reader, id, until.clone().unwrap_or(Until::Now)).await?;
    let replay = until.as_ref().and(view.replay.as_ref());
    let content = html! {
        (visit.heading(&view.account, true))
        (verdict(&view))
        section.card {
            h2 { "The account at a moment" }
            form.inline {
                label { "Date, or date and time in UTC" input name="at" type="text" value=(choice.at) placeholder="2026-03-01 14:00" autocomplete="off"; }
                button { "Replay" }
            }
            @match replay {
                Ok(replay) => (state(&visit, replay)),
                Err(cause) => p.problem role="alert" { "Nothing to show: " (cause) "." },
            }
        }
        @if let Ok(replay) = replay {
            section.card { h2 { "Lifetimes" } (lifelines::chart(&replay.lifelines, replay.at, service.now())) }
        }
        section.card { h2 { "Who has read this account" } (reads(&view)) }
    };
    Ok(visit.show("Compliance", content))
}

#[utoipa::path(get, path = "/console/customers/{id}/export")]
pub async fn export(
    visit: StaffVisit,
    Id(id): Id<CustomerId>,
    Params(form): Params<ExportForm>,
) -> Result<Response> {
    Ok(download(id, visit.app.service.export(&visit.member.reader, id, form.signatures).await?))
}

fn verdict(view: &AuditView) -> Markup {
    match &view.verdict {
        Ok(report) => html! {
            div.notice.good {
                h2 { "The history verifies" }
                p { "Its " (count(report.events as usize, "event")) " are chained and authentic, each sealed one is proved to be in the log, and the policy could have produced them all." }
                @if let Some(signatures) = &report.signatures { (signed(signatures)) }
                p { a href="export?signatures=true" download { "Download the export" } ", to check it elsewhere with the public key." }
            }
        },
        Err(damage) => html! {
            div.notice.danger { h2 { "The history does not verify" } p { (damage) } p { "Tell an operator now, who should run " code { "keyledger verify" } "." } }
        },
    }
}

fn signed(report: &SignatureReport) -> Markup {
    html! {
        p {
            @if report.erased > 0 {
                "Its signatures were erased with its personal details."
            } @else {
                "The customer's own keys signed " (count(report.signed as usize, "event")) "."
                @if report.before_mark > 0 { " For " (count(report.before_mark as usize, "event")) " from before signatures were required, there is only the server's word." }
            }
        }
        @for exception in &report.exceptions {
            p { strong { "Exception at event " (exception.place().map_or(0, |(.., sequence)| sequence)) ": " } (exception.cause()) "." }
        }
    }
}

fn state(visit: &StaffVisit, replay: &Replay) -> Markup {
    let shown = replay.events.iter().rev().take(EVENTS_SHOWN);
    html! {
        div.columns #then {
            div {
                h3 { "After event " (replay.sequence) " " (badge(replay.account.status.as_str())) }
                p.quiet { (time(replay.at)) }
                @if let Some(recovery) = &replay.account.recovery { p.notice.warn { "A recovery was open, since " (time(recovery.opened_at)) "." } }
                (ways_in(visit, &replay.account, replay.at))
                div.buttons {
                    @if replay.sequence > 1 { a.button.second href={ "?sequence=" (replay.sequence - 1) "#then" } { "Earlier" } }
                    @if replay.sequence < replay.last {
                        a.button.second href={ "?sequence=" (replay.sequence + 1) "#then" } { "Later" }
                        a.button.second href="?#then" { "Now" }
                    }
                }
            }
            div {
                h3 { "What led there" }
                ol.timeline {
                    @for event in shown.map(|event| &event.entry) {
                        li {
                            a href={ "?sequence=" (event.sequence) "#then" } { (event.sequence) ". " (event.summary) }
                            span.quiet { (time(event.at)) }
                        }
                    }
                }
            }
        }
    }
}

fn reads(view: &AuditView) -> Markup {
    html! {
        p.quiet { "The latest 100 reads. An export of the whole log has them all." }
        ol.timeline {
            @for (read, by) in &view.reads {
                li {
                    span {
                        strong { bdi { (by.name.as_ref().map_or("", Name::as_str)) } }
                        @if let Some((role, standing)) = by.staff.member() {
                            " (" (role.as_str()) @if standing == Standing::Token { " token" } ")"
                        }
                        " read the " (read.what)
                    }
                    span.quiet { (time(read.at)) }
                }
            }
        }
    }
}
