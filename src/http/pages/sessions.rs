//! The account page's sessions, and how to name the browser that a request came from.

use keyledger_aggregates::customer::Scope;
use maud::{Markup, html};
use woothee::{parser::Parser, woothee::VALUE_UNKNOWN};

use super::{Visit, passkeys};
use crate::{
    appearance::say,
    error::Result,
    http::html::{action, time},
    service::{Caller, SessionSummary},
};

const SHOWN: usize = 30;

pub async fn section(visit: &Visit, caller: &Caller) -> Result<Markup> {
    let sessions = visit.app.service.sessions(caller).await?;
    let more = sessions.len().saturating_sub(SHOWN) as u64;
    Ok(html! {
        section.card {
            h2 { (say!(visit, "sessions-title")) }
            ul.rows { @for session in sessions.iter().take(SHOWN) { li { (row(visit, caller, session)) } } }
            @if more > 0 { p.quiet { (say!(visit, "sessions-more", count = more)) } }
        }
    })
}

fn row(visit: &Visit, caller: &Caller, session: &SessionSummary) -> Markup {
    let device = device(visit, session.user_agent.as_deref());
    let passkey = session.passkey_id.map(|id| passkeys::name(visit, caller.record().passkey_label(id)));
    html! {
        div {
            strong { (device) }
            @if session.current { " " span.badge.good { (say!(visit, "session-current")) } }
            @if session.scope == Scope::Recovery { " " span.badge.warn { (say!(visit, "session-recovery")) } }
            p.quiet {
                @if let Some(name) = &passkey { (say!(visit, "session-by-passkey", passkey = name.as_str())) } @else { (say!(visit, "session-by-code")) }
                @if let Some(address) = &session.address { " · " bdi { (address) } }
            }
            p.quiet { (say!(visit, "session-last-seen", time = time(session.last_seen_at))) }
        }
        @if !session.current {
            (action("end-session", html! {
                input type="hidden" name="id" value=(session.id);
                button.plain { (say!(visit, "session-end")) span.unseen { " " (device) } }
            }))
        }
    }
}

/// "Chrome on macOS".
pub fn device(visit: &Visit, user_agent: Option<&str>) -> Markup {
    match user_agent.map(browser_and_system).unwrap_or_default() {
        (Some(browser), Some(system)) => say!(visit, "device", browser = browser, system = system),
        (Some(name), None) | (None, Some(name)) => html! { bdi { (name) } },
        (None, None) => say!(visit, "device-unknown"),
    }
}

fn browser_and_system(user_agent: &str) -> (Option<&str>, Option<&str>) {
    fn familiar(name: &str) -> Option<&str> {
        match name {
            VALUE_UNKNOWN | "HTTP Library" | "Webview" => None,
            "Mac OSX" => Some("macOS"),
            "SamsungBrowser" => Some("Samsung Internet"),
            // Windows 11 calls itself 10.
            _ if name.starts_with("Windows") => Some("Windows"),
            _ => Some(name),
        }
    }
    Parser::new().parse(user_agent).map_or((None, None), |found| (familiar(found.name), familiar(found.os)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn todays_browsers_are_named_as_their_users_know_them() {
        let chrome = "AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";
        let iphone = "(iPhone; CPU iPhone OS 18_6 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko)";
        for (rest, browser, system) in [
            (format!("(Macintosh; Intel Mac OS X 10_15_7) {chrome}"), "Chrome", "macOS"),
            (format!("(Windows NT 10.0; Win64; x64) {chrome} Edg/140.0.0.0"), "Edge", "Windows"),
            (format!("(Linux; Android 10; K) {chrome} SamsungBrowser/28.0"), "Samsung Internet", "Android"),
            (format!("{iphone} Version/26.0 Mobile/15E148 Safari/604.1"), "Safari", "iPhone"),
            (format!("{iphone} CriOS/140.0 Mobile/15E148 Safari/604.1"), "Chrome", "iPhone"),
            ("(X11; Linux x86_64; rv:143.0) Gecko/20100101 Firefox/143.0".into(), "Firefox", "Linux"),
        ] {
            assert_eq!(browser_and_system(&format!("Mozilla/5.0 {rest}")), (Some(browser), Some(system)));
        }
        assert_eq!(browser_and_system("<b>é</b>"), (None, None));
    }
}
