//! The account page's sessions.

use keyledger_aggregates::customer::Scope;
use keyledger_projections::Account;
use maud::{Markup, html};

use crate::{
    http::html::{action, time},
    service::SessionSummary,
};

/// In the order to try them: each browser also claims to be those after it.
const BROWSERS: [(&str, &str); 8] = [
    ("Edg", "Edge"),
    ("OPR/", "Opera"),
    ("SamsungBrowser", "Samsung Internet"),
    ("Firefox", "Firefox"),
    ("FxiOS", "Firefox"),
    ("CriOS", "Chrome"),
    ("Chrome", "Chrome"),
    ("Safari", "Safari"),
];
const SYSTEMS: [(&str, &str); 7] = [
    ("iPhone", "iPhone"),
    ("iPad", "iPad"),
    ("Android", "Android"),
    ("CrOS", "ChromeOS"),
    ("Windows", "Windows"),
    ("Mac", "Mac"),
    ("Linux", "Linux"),
];

pub fn sessions(sessions: &[SessionSummary], account: &Account) -> Markup {
    html! {
        section.card {
            h2 { "Where you are signed in" }
            ul.rows { @for session in sessions { li { (row(session, account)) } } }
        }
    }
}

fn row(session: &SessionSummary, account: &Account) -> Markup {
    let device = device(session.user_agent.as_deref().unwrap_or_default());
    let passkey = account.passkeys.iter().find(|key| Some(key.id) == session.passkey_id);
    html! {
        div {
            strong { (device) }
            @if session.current { " " span.badge.good { "This session" } }
            @if session.scope == Scope::Recovery { " " span.badge.warn { "Recovery" } }
            p.quiet {
                @if let Some(key) = passkey { "With “" bdi { (key.name) } "”" } @else { "With a backup code" }
                @if let Some(address) = &session.address { ", from " (address) }
            }
            p.quiet { "Last seen " (time(session.last_seen_at)) }
        }
        @if !session.current {
            (action("end-session", html! {
                input type="hidden" name="id" value=(session.id);
                button.plain { "End session" span.unseen { " on " (device) } }
            }))
        }
    }
}

fn device(agent: &str) -> String {
    let find = |table: &[(&str, &'static str)]| {
        table.iter().find(|(mark, _)| agent.contains(mark)).map(|(_, name)| *name)
    };
    match (find(&BROWSERS), find(&SYSTEMS)) {
        (Some(browser), Some(system)) => format!("{browser} on {system}"),
        (browser, system) => browser.or(system).unwrap_or("An app or an unknown browser").into(),
    }
}
