//! The frame around every page, and the pieces that customers' and staff's pages share.

use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use jiff::{SignedDuration, Timestamp};
use keyledger_projections::{OpenRecovery, Passkey, TimelineEntry};
use maud::{DOCTYPE, Markup, html};

use super::{Site, problem::Problem};
use crate::{service::Page, typed::moment};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub struct Frame<'a> {
    pub title: &'a str,
    pub product: &'a str,
    /// Where the name in the header leads.
    pub home: &'a str,
    pub script: Option<&'a str>,
    pub wide: bool,
    pub navigation: Markup,
}

impl Site {
    pub(super) fn product(&self) -> &str {
        &self.service.party.name
    }
}

impl Frame<'_> {
    pub fn around(self, content: Markup) -> Response {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta name="robots" content="noindex";
                    title { (self.title) " · " (self.product) }
                    link rel="icon" href="/assets/icon.svg";
                    link rel="stylesheet" href="/assets/base.css";
                    link rel="stylesheet" href="/assets/parts.css";
                    @if let Some(script) = self.script { script type="module" src={ "/assets/" (script) } {} }
                }
                body.wide[self.wide] {
                    header {
                        a.brand href=(self.home) { img src="/assets/icon.svg" alt="" width="28" height="28"; (self.product) }
                        (self.navigation)
                    }
                    main {
                        @if self.script.is_some() {
                            noscript { p.notice.warn { "Passkeys need JavaScript. Turn it on for this site, then reload." } }
                        }
                        (content)
                    }
                }
            }
        };
        ([(header::CONTENT_SECURITY_POLICY, POLICY), (header::REFERRER_POLICY, "same-origin")], page)
            .into_response()
    }
}

/// A problem, for someone who asked for a page.
pub fn error_page(product: &str, Problem { title, detail, .. }: &Problem) -> Response {
    let frame = Frame { title, product, home: "/", script: None, wide: false, navigation: html! {} };
    frame.around(html! { section.card { h1 { (title) } p { (detail) } a href="/" { "Start again" } } })
}

/// A form that a script carries out. Whatever goes wrong is told inside it.
pub fn action(name: &str, content: Markup) -> Markup {
    html! { form method="post" data-action=(name) { (content) p.problem role="alert" {} } }
}

pub fn time(at: Timestamp) -> Markup {
    html! { time datetime=(at.strftime("%FT%TZ")) { (moment::show(at)) } }
}

/// For a deadline. A customer's page shows it to the second, with the name of their time zone.
pub fn exact_time(at: Timestamp) -> Markup {
    html! { time data-exact datetime=(at.strftime("%FT%TZ")) { (moment::show(at)) } }
}

/// In its two largest units, such as "23 hours and 59 minutes".
pub fn duration(duration: SignedDuration) -> String {
    let seconds = duration.as_secs().max(1) as usize;
    let days = if seconds < 2 * 86400 { 0 } else { seconds / 86400 };
    let units = [
        (days, "day"),
        (seconds / 3600 - days * 24, "hour"),
        (seconds / 60 % 60, "minute"),
        (seconds % 60, "second"),
    ];
    let largest = units.into_iter().skip_while(|(number, _)| *number == 0).take(2);
    largest
        .filter(|(number, _)| *number > 0)
        .map(|(number, unit)| count(number, unit))
        .collect::<Vec<_>>()
        .join(" and ")
}

/// While a recovery is held: until when, and how long that is.
pub fn hold(recovery: &OpenRecovery, now: Timestamp) -> Option<(Timestamp, String)> {
    recovery
        .completes_at
        .filter(|until| now < *until)
        .map(|until| (until, duration(until.duration_since(now))))
}

pub fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

/// A passkey's name, and what is known of it.
pub fn passkey(key: &Passkey) -> Markup {
    html! {
        div {
            strong { bdi { (key.name) } }
            @if key.provisional { " " span.badge.warn { "Added in the open recovery" } }
            p.quiet {
                @if let Some(provider) = key.provider { (provider) " · " }
                @if key.synced { "Synced" } @else { "On one device only" }
            }
            p.quiet {
                @if let Some(used) = key.last_used_at { "Last used " (time(used)) } @else { "Added " (time(key.added_at)) }
            }
        }
    }
}

/// `older` gives the address of the page after a cursor.
pub fn timeline(page: &Page<TimelineEntry>, older: impl Fn(&str) -> String) -> Markup {
    html! {
        ol.timeline {
            @for entry in &page.rows {
                li.notable[is_alarming(&entry.event_type)] { span { (entry.summary) } span.quiet { (time(entry.at)) } }
            }
        }
        @if let Some(cursor) = &page.next { p { a href=(older(cursor)) { "Older events" } } }
    }
}

fn is_alarming(event_type: &str) -> bool {
    [".refused", ".used", ".revoked", ".restricted", ".closed"]
        .iter()
        .any(|ending| event_type.ends_with(ending))
}
