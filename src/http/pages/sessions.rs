//! The account page's sessions.

use keyledger_aggregates::customer::Scope;
use maud::{Markup, html};

use super::{Visit, passkeys};
use crate::{
    appearance::say,
    error::Result,
    http::{
        browsers::device,
        html::{action, time},
    },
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
            @for app in &session.apps { p.quiet { (say!(visit, "session-app", name = app.as_str())) } }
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
