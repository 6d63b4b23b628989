//! The account page's history, in the customer's language, with where each thing was done from.

use keyledger_aggregates::{
    PasskeyFault,
    customer::{Actor, Event, Fact, RevokeReason},
};
use keyledger_projections::passkey_of;
use keyledger_proofs::details::{Details, Identity};
use maud::{Markup, html};

use super::{Visit, passkeys};
use crate::{
    appearance::say,
    error::{Error, Result},
    http::{
        browsers::device,
        html::{is_alarming, time},
    },
    service::{Caller, History},
};

const PAGE: u64 = 15;

pub async fn section(visit: &Visit, caller: &Caller, before: Option<u64>) -> Result<Markup> {
    let content = match visit.app.service.own_history(caller, before, PAGE).await {
        // The rest of the page may be what stops a thief.
        Err(Error::Damaged(damage)) => {
            tracing::error!(%damage, "a history was not shown; run `keyledger verify`");
            html! { p { (say!(visit, "error-unavailable")) } }
        }
        outcome => list(visit, &outcome?),
    };
    Ok(html! { section.card #history { h2 { (say!(visit, "history-title")) } (content) } })
}

fn list(visit: &Visit, history: &History) -> Markup {
    html! {
        ol.timeline {
            @for (event, details) in &history.events {
                li.notable[is_alarming(event.fact.name())] {
                    span { (sentence(visit, history, event, details)) }
                    span.quiet {
                        (time(event.at))
                        @if let (Some(source), Actor::Visitor | Actor::Session(_)) = (details.context.as_ref().filter(|source| !source.address.is_empty()), event.by) {
                            " · " (device(visit, source.user_agent.as_deref())) " · " bdi { (source.address) }
                        }
                    }
                }
            }
        }
        @if let Some(before) = history.next {
            p { a href={ (visit.link(&format!("/account?before={before}"))) "#history" } { (say!(visit, "history-older")) } }
        }
    }
}

fn sentence(visit: &Visit, history: &History, Event { by, fact, .. }: &Event, details: &Details) -> Markup {
    let id = match *fact {
        Fact::Registered { .. } => "history-registered",
        Fact::Activated => "history-activated",
        Fact::Restricted => "history-restricted",
        Fact::HandleChanged => "history-name-changed",
        Fact::PasskeyAdded { provisional: true, .. } => "history-passkey-added-in-recovery",
        Fact::PasskeyAdded { .. } => "history-passkey-added",
        Fact::PasskeyRenamed { .. } => "history-passkey-renamed",
        Fact::PasskeyRevoked { reason: RevokeReason::Removed, .. } => "history-passkey-removed",
        Fact::PasskeyRevoked { reason: RevokeReason::Lost, .. } => "history-passkey-lost",
        Fact::PasskeyRevoked { .. } => "history-passkey-stopped",
        Fact::PasskeyRefused { cause: PasskeyFault::PossibleClone, .. } => "history-passkey-copied",
        Fact::PasskeyRefused { .. } => "history-passkey-refused",
        Fact::SignedIn { .. } => "history-signed-in",
        Fact::SessionEnded { session } if matches!(by, Actor::Session(own) if own.id == session) => {
            "history-signed-out"
        }
        Fact::SessionEnded { .. } => "history-session-ended",
        Fact::SignedInToApp { .. } => "session-app",
        Fact::SessionsEnded => "history-sessions-ended",
        Fact::CodesIssued { batch } | Fact::CodesRegenerated { batch } => {
            return say!(visit, "history-codes-made", number = u64::from(batch));
        }
        Fact::CodesConfirmed { .. } => "history-codes-confirmed",
        Fact::CodeUsed { .. } => "history-code-used",
        Fact::CodeRefused { .. } => "history-code-refused",
        Fact::RecoveryHeld { until } => return say!(visit, "history-recovery-held", time = time(until)),
        Fact::RecoveryCompleted { .. } => "history-recovery-completed",
        Fact::RecoveryCancelled { .. } => "history-recovery-cancelled",
        Fact::ApprovalRequested { .. } => "history-approval-requested",
        Fact::ApprovalGranted { .. } => "history-approval-granted",
        Fact::ApprovalDeclined { .. } => "history-approval-declined",
        _ => "history-other",
    };
    let passkey = passkeys::name(visit, passkey_of(fact).and_then(|id| history.labels.get(&id).cloned()));
    let name = match &details.identity {
        Some(Identity::Handle(handle)) => handle.as_str(),
        Some(Identity::Name(name)) => name.as_str(),
        _ => "?",
    };
    say!(visit, id, passkey = passkey.as_str(), name = name)
}
