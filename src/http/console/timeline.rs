//! One account's timeline, by kind, with its routine events folded.

use keyledger_aggregates::{customer::Fact, staff::Power};
use maud::{Markup, html};
use serde::Deserialize;

use super::{StaffVisit, count};
use crate::{
    error::Result,
    http::{
        browsers::device,
        extract::one_of,
        html::{is_alarming, time},
    },
    service::SupportView,
};

pub const PAGE: u64 = 25;

/// Its name in an address, its name on the page, and how its types begin.
type Kind = (&'static str, &'static str, &'static [&'static str]);

const KINDS: [Kind; 5] = [
    ("passkeys", "Passkeys", &["passkey."]),
    ("recovery", "Codes and recovery", &["backup_code", "recovery."]),
    ("sessions", "Sign-ins", &["signed_in", "session", "app."]),
    ("approvals", "Approvals", &["approval."]),
    ("account", "Name and status", &["registered", "activated", "restricted", "handle.", "closed", "erased"]),
];

#[derive(Deserialize)]
pub struct Choice {
    pub before: Option<u64>,
    #[serde(default)]
    routine: bool,
    kind: Option<String>,
}

impl Choice {
    /// Whether routine events are wanted, and which types.
    pub fn filter(&self) -> Result<(bool, Vec<&'static str>)> {
        let Some((name, _, beginnings)) = self.kind()? else { return Ok((self.routine, vec![])) };
        let is_wanted = |name: &&str| {
            beginnings.iter().any(|start| name.trim_start_matches("customer.").starts_with(start))
        };
        Ok((
            ["sessions", "approvals"].contains(&name),
            Fact::NAMES.iter().copied().filter(is_wanted).collect(),
        ))
    }

    fn kind(&self) -> Result<Option<Kind>> {
        one_of("kind", self.kind.as_deref(), &KINDS, |(name, ..)| name)
    }
}

pub fn section(visit: &StaffVisit, view: &SupportView, choice: &Choice) -> Result<Markup> {
    let (path, kind) =
        (format!("/customers/{}", view.account.id), choice.kind()?.map_or("", |(name, ..)| name));
    let link = |parameters: &[(&str, &str)]| visit.link(&path, parameters) + "#timeline";
    let (routine, folds) = (if choice.routine { "true" } else { "" }, kind.is_empty() && !choice.routine);
    // Only routine events are left out, so a gap in the sequence is a run of them.
    let newest = choice.before.unwrap_or(u64::MAX).min(view.record.customer.sequence() + 1);
    let newer = [newest].into_iter().chain(view.timeline.rows.iter().map(|entry| entry.sequence));
    Ok(html! {
        section.card #timeline {
            div.heading {
                h2 { "Timeline" }
                @if folds { a href=(link(&[("routine", "true")])) { "Show routine events" } }
            }
            nav.tabs aria-label="Kinds of event" {
                @for (name, label) in [("", "All")].into_iter().chain(KINDS.map(|(name, label, _)| (name, label))) {
                    a href=(link(&[("kind", name)])) aria-current=[(name == kind).then_some("true")] { (label) }
                }
            }
            @if view.timeline.rows.is_empty() { p { "There is nothing of that kind." } }
            ol.timeline {
                @for (entry, newer) in view.timeline.rows.iter().zip(newer) {
                    @if let (true, run @ 1..) = (folds, newer.saturating_sub(entry.sequence + 1)) {
                        li.folded {
                            a.quiet href=(link(&[("routine", "true"), ("before", &newer.to_string())])) { (count(run as usize, "routine event")) ", such as sign-ins" }
                        }
                    }
                    li.notable[is_alarming(&entry.event_type)] {
                        span { (entry.summary) }
                        span.quiet {
                            (time(entry.at))
                            @if let Some(source) = view.sources.get(&entry.sequence).filter(|source| !source.address.is_empty()) {
                                " · " span title=[&source.user_agent] { (device(visit.words(), source.user_agent.as_deref())) } " · " (source.address)
                            }
                            @if visit.may(Power::Replay) {
                                " · " a href={ (visit.link(&path, &[])) "/audit?sequence=" (entry.sequence) "#then" } { "The account then" }
                            }
                        }
                    }
                }
            }
            @if let Some(next) = &view.timeline.next { p { a href=(link(&[("kind", kind), ("routine", routine), ("before", next)])) { "Older events" } } }
        }
    })
}
