//! Each passkey's and code batch's lifetime, along one time axis.

use jiff::Timestamp;
use keyledger_projections::Lifelines;
use maud::{Markup, html};

use super::count;
use crate::clock::later;

const KEY: [(&str, &str); 5] = [
    ("life", "A passkey"),
    ("life codes", "A sheet of codes"),
    ("life ended", "No longer works"),
    ("spent", "A code was used"),
    ("chosen", "The moment that is replayed"),
];
const SHOWN: usize = 60;
/// In percent, so that a lifetime of seconds among years can still be seen.
const MIN_WIDTH: f64 = 0.8;

pub fn chart(Lifelines(all): &Lifelines, chosen: Timestamp, now: Timestamp) -> Markup {
    let lines = &all[all.len().saturating_sub(SHOWN)..];
    let (start, end) = (lines.first().map_or(now, |line| line.from), now.max(chosen));
    let span = end.duration_since(start).as_secs_f64().max(0.001);
    let place =
        |at: Timestamp| (at.duration_since(start).as_secs_f64() / span).clamp(0.0, 1.0) * (100.0 - MIN_WIDTH);
    let date = |at: Timestamp| {
        at.strftime(if span < 3.0 * 86400.0 { "%-d %b %Y, %R" } else { "%-d %b %Y" }).to_string()
    };
    let percent = |value: f64| format!("{value:.2}%");
    html! {
        ul.key.quiet {
            @for (class, meaning) in KEY { li { svg width="22" height="14" aria-hidden="true" { (symbol(class)) } (meaning) } }
        }
        @if lines.len() < all.len() { p.quiet { "The latest " (SHOWN) " of " (all.len()) " are shown." } }
        ul.lifelines {
            @for line in lines {
                li {
                    div {
                        strong { bdi { (line.label) } }
                        p.quiet {
                            (date(line.from)) @if let Some(until) = line.until { " to " (date(until)) } @else { " to now" }
                            @if !line.spent.is_empty() { " · " (count(line.spent.len(), "code")) " spent" }
                        }
                    }
                    svg width="100%" height="28" aria-hidden="true" {
                        rect.track y="13" width="100%" height="2" {}
                        rect.life.codes[line.passkey.is_none()].ended[line.until.is_some()] x=(percent(place(line.from))) y="8" rx="3"
                            width=(percent(place(line.until.unwrap_or(end)) - place(line.from) + MIN_WIDTH)) height="12" {}
                        @for spent in &line.spent { circle cx=(percent(place(*spent))) cy="14" r="5" {} }
                        rect.chosen x=(percent(place(chosen))) width="2" height="28" {}
                    }
                }
            }
        }
        p.axis.quiet { @for share in [0.0, 0.5, 1.0] { span { (date(later(start, end.duration_since(start).mul_f64(share)))) } } }
    }
}

fn symbol(class: &str) -> Markup {
    html! {
        @match class {
            "spent" => circle cx="11" cy="7" r="5" {},
            "chosen" => rect.chosen x="10" width="2" height="14" {},
            _ => rect class=(class) y="1" width="22" height="12" rx="3" {},
        }
    }
}
