//! How many accounts there are of each kind, and for compliance how that is changing and how the log stands.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::customer::{Status, Warning};
use keyledger_projections::Milestone;
use maud::{Markup, html};

use super::{StaffVisit, count, number};
use crate::{clock::later, error::Result, http::html::time, service::Trends};

/// The sequencer runs at least every few seconds.
const SEALED_WITHIN: SignedDuration = SignedDuration::from_mins(1);

pub async fn overview(visit: &StaffVisit) -> Result<Markup> {
    let (counts, trends) = visit.app.service.overview_and_trends(&visit.member.reader).await?;
    let tile = |parameter, name, count: i64, is_urgent: bool| {
        html! {
            li { a.urgent[is_urgent] href=(visit.link("", &[parameter])) { strong { (number(count)) } " " (name) } }
        }
    };
    Ok(html! {
        div.columns {
            section.card {
                h2 { "By status" }
                ul.tiles { @for &(status, count) in &counts.statuses { (tile(("status", status.as_str()), status_name(status), count, false)) } }
            }
            section.card {
                h2 { "By warning" }
                ul.tiles {
                    @for &(warning, count) in &counts.warnings {
                        (tile(("warning", warning.as_str()), warning_name(warning), count, warning == Warning::RecoveryOpen && count > 0))
                    }
                }
            }
        }
        @if let Some(trends) = &trends {
            section.card {
                h2 { "Day by day" }
                div.columns { @for (milestone, days) in &trends.milestones { (plot(visit, *milestone, days)) } }
            }
            (log(visit, trends))
        }
    })
}

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Active => "Active",
        Status::Pending => "Pending: still signing up",
        Status::Restricted => "Restricted",
        Status::Closed => "Closed",
    }
}

pub fn warning_name(warning: Warning) -> &'static str {
    match warning {
        Warning::RecoveryOpen => "In recovery now",
        Warning::BackupCodesUnconfirmed => "Codes not confirmed",
        Warning::FewBackupCodes => "Few codes left",
        Warning::SingleProvider => "Passkeys in one place",
        _ => warning.as_str(),
    }
}

/// Each has its own scale, since signups would flatten the rest.
fn plot(visit: &StaffVisit, milestone: Milestone, days: &[i64]) -> Markup {
    let name = match milestone {
        Milestone::Signup => "Signups",
        Milestone::RecoveryBegun => "Recoveries begun",
        Milestone::RecoveryCompleted => "Recoveries completed",
        Milestone::PasskeyLost => "Passkeys reported lost",
    };
    let now = visit.app.service.now();
    let day =
        |n: usize| -> Timestamp { later(now, SignedDuration::from_hours(-24 * (days.len() - 1 - n) as i64)) };
    let (total, most) = (days.iter().sum::<i64>(), days.iter().copied().max().unwrap_or_default());
    let list = visit
        .link("/activity", &[("type", milestone.event_type()), ("from", &day(0).strftime("%F").to_string())]);
    html! {
        div.plot {
            h3 { a href=(list) { (name) } }
            p.quiet { (number(total)) " in " (count(days.len(), "day")) ", and at most " (number(most)) " in one" }
            svg viewBox={ "0 0 " (days.len()) " 100" } preserveAspectRatio="none" role="img" aria-label={ (name) " on each day" } {
                @for (n, &count) in days.iter().enumerate().filter(|(_, count)| **count > 0) {
                    @let height = (count * 100 / most).max(2);
                    rect x=(n) y=(100 - height) width="0.8" height=(height) { title { (day(n).strftime("%F")) ": " (count) } }
                }
            }
            p.axis.quiet { @for n in [0, days.len() / 2, days.len() - 1] { span { (day(n).strftime("%-d %b")) } } }
        }
    }
}

fn log(visit: &StaffVisit, Trends { checkpoint, mark, oldest_unsealed, .. }: &Trends) -> Markup {
    let stuck = oldest_unsealed.filter(|at| visit.app.service.now().duration_since(*at) > SEALED_WITHIN);
    html! {
        section.card {
            h2 { "The log" }
            p {
                code { (checkpoint.log) } " has " (count(checkpoint.size as usize, "sealed event")) ", under "
                a href=(visit.app.path("/v1/checkpoint")) { "this signed checkpoint" } "."
                @if let Some(mark) = mark { " Customers' signatures are required since " (time(mark.at)) "." }
            }
            @if let Some(at) = stuck {
                p.notice.danger { "An event of " (time(at)) " is still not sealed. Tell an operator, who should run " code { "keyledger verify" } "." }
            } @else {
                p.quiet { "Sealing is up to date. This is the server's own word: to prove the log, verify an export or run a watcher." }
            }
        }
    }
}
