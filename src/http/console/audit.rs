//! Compliance's view of an account: its state at any moment, and whether its history holds.

use axum::response::Response;
use keyledger_aggregates::CustomerId;
use keyledger_proofs::{error::Damage, signatures::SignatureReport};
use maud::{Markup, html};
use serde::Deserialize;

use super::{StaffVisit, badge, count, customer::ways_in, lifelines, who};
use crate::{
    error::{Error, Result},
    http::{
        api::{ExportForm, Moment, export_download},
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
    time: String,
    sequence: String,
}

impl Choice {
    fn until(&self) -> Result<Until> {
        let given = |text: &String| Some(text.trim().to_owned()).filter(|text| !text.is_empty());
        let sequence = given(&self.sequence).map(|text| text.parse()).transpose();
        Moment {
            at: given(&format!("{} {}", self.at, self.time)),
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
        @if let Ok(replay) = replay {
            section.card { h2 { "Passkeys and codes over time" } (lifelines::chart(&replay.lifelines, replay.at, service.now())) }
        }
        section.card #then {
            h2 { "The account at a moment" }
            form.inline action="#then" {
                label { "Date" input name="at" type="date" value=(choice.at) required; }
                label { "Time in UTC " span.quiet { "(or else the end of that day)" } input name="time" type="time" value=(choice.time); }
                button { "Replay" }
            }
            @match replay {
                Ok(replay) => (state(&visit, replay)),
                Err(cause) => p.problem role="alert" { "Nothing to show: " (cause) "." },
            }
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
    export_download(id, visit.app.service.export(&visit.member.reader, id, form.signatures).await?)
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
        Err(damage) => failure(damage),
    }
}

pub fn failure(damage: &Damage) -> Markup {
    html! {
        div.notice.danger { h2 { "The history does not verify" } p { (damage) } p { "Tell an operator now, who should run " code { "keyledger verify" } "." } }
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
        (exceptions(report))
    }
}

pub fn exceptions(report: &SignatureReport) -> Markup {
    html! {
        @for exception in &report.exceptions {
            p.notice.warn { strong { "Exception at event " (exception.place().map_or(0, |(.., sequence)| sequence)) ": " } (exception.cause()) "." }
        }
    }
}

fn state(visit: &StaffVisit, replay: &Replay) -> Markup {
    let shown = replay.events.iter().rev().take(EVENTS_SHOWN);
    html! {
        div.columns {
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
                    span { (who(by)) @if by.staff.member().is_some() { " read the " (read.what) } @else { " ran " code { (read.what) } } }
                    span.quiet { (time(read.at)) }
                }
            }
        }
    }
}
