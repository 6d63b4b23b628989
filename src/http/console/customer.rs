//! Support's view of an account: can this person still get in, and how?

use axum::response::Response;
use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    CustomerId,
    customer::{Missing, Status},
};
use keyledger_projections::Account;
use maud::{Markup, html};

use super::{StaffVisit, audit, count, timeline};
use crate::{
    error::Result,
    http::{
        extract::{Id, Params},
        html::{self, time},
    },
    service::{SupportView, TimelineFilter},
};

/// A takeover looks like a recovery, and the owner may take days to call.
const RECOVERY_IS_RECENT: SignedDuration = SignedDuration::from_hours(14 * 24);

#[utoipa::path(get, path = "/console/customers/{id}")]
pub async fn customer(
    visit: StaffVisit,
    Id(id): Id<CustomerId>,
    Params(choice): Params<timeline::Choice>,
) -> Result<Response> {
    let (service, (routine, types)) = (&visit.app.service, choice.filter()?);
    let filter = TimelineFilter { routine, types: &types };
    let view =
        service.support_view(&visit.member.reader, id, (choice.before, timeline::PAGE), filter).await?;
    let account = &view.account;
    let recovered_at =
        view.record.recovered_at.filter(|at| service.now().duration_since(*at) < RECOVERY_IS_RECENT);
    let content = html! {
        (visit.heading(account, false))
        @if let Some(at) = recovered_at {
            div.notice.danger {
                h2 { "This account was recently recovered" }
                p { "On " (time(at)) ", someone with a backup code replaced every passkey. A takeover looks just like that. If the caller says that it was not them, pass the case to your fraud team now." }
            }
        }
        (verdict(&visit, account, recovered_at.is_some()))
        (names(&visit, &view))
        @if account.status != Status::Closed {
            div.columns {
                section.card { h2 { "Ways in" } (ways_in(&visit, account, service.now())) (signatures(&view)) }
                section.card { h2 { "If the caller is locked out" } (script(account)) }
            }
        } @else if account.handle.is_some() { (signatures(&view)) }
        (timeline::section(&visit, &view, &choice)?)
    };
    Ok(visit.show("Customer", content))
}

fn names(visit: &StaffVisit, SupportView { record, namesakes, .. }: &SupportView) -> Markup {
    html! {
        @if !namesakes.is_empty() {
            div.notice.warn {
                h2 { "Another account has had this name" }
                @for other in namesakes {
                    p { "The " (other.status) " account " (visit.customer(&other.id, &other.id)) ", which is listed as " bdi { (other.handle) } "." }
                }
                p { "The same name does not make it the same person. Never link one to what belongs to the other." }
            }
        }
        @if !record.earlier_handles.is_empty() {
            p.notice { "Earlier names:" @for handle in &record.earlier_handles { " “" bdi { (handle.as_str()) } "”" } }
        }
    }
}

fn signatures(SupportView { record, account, verdict, .. }: &SupportView) -> Markup {
    html! {
        p.quiet {
            @match record.signed_from {
                Some(1) => "The history is signed by the customer's own keys, from the signup on.",
                Some(first) => { "The history is signed by the customer's own keys from event " (first) " on. What came before is the server's word." },
                None => "The history is from before signatures were required, so it is the server's word.",
            }
            @if !account.backup_codes.signed { " The backup codes are of the older kind, whose use can't be signed." }
        }
        @match verdict {
            Some(Ok(report)) => @if let Some(signatures) = &report.signatures { (audit::exceptions(signatures)) },
            Some(Err(damage)) => (audit::failure(damage)),
            None => {},
        }
    }
}

fn usable_codes(account: &Account) -> usize {
    if account.status == Status::Pending { 0 } else { account.backup_codes.remaining.into() }
}

fn verdict(visit: &StaffVisit, account: &Account, was_recovered: bool) -> Markup {
    let (passkeys, codes) =
        (account.passkeys.iter().filter(|key| !key.provisional).count(), usable_codes(account));
    let step = |missing: &Missing| match missing {
        Missing::SecondPasskey => "add a second passkey",
        Missing::BackupCodes => "get backup codes",
        Missing::BackupCodesConfirmation => "confirm the codes",
    };
    html! {
        @if account.status == Status::Closed {
            div.notice.danger { h2 { "Nobody can get in" } p { "The account is closed, and nobody can open it again." } }
        } @else {
            div.notice.good[account.missing.is_empty() && account.recovery.is_none() && !was_recovered].warn[!account.missing.is_empty()] {
                h2 { "Can get in with " (count(passkeys, "passkey")) @if codes > 0 { " or " (count(codes, "backup code")) } }
                @if account.missing.is_empty() { p { "Any one of them is enough, if the customer still has it." } }
                @else { p { "Before the app opens, they must sign in and " (account.missing.iter().map(step).collect::<Vec<_>>().join(", then ")) "." } }
            }
        }
        @if let Some(recovery) = &account.recovery {
            div.notice.danger {
                h2 { "A recovery is open" }
                p { "A backup code was used on " (time(recovery.opened_at)) ". If the caller did not do that, they must sign in with a passkey at once and choose “This wasn't me”." }
                @if let Some((until, left)) = html::hold(visit.words(), recovery, visit.app.service.now()) {
                    p { strong { "It is held until " (time(until)) ", which is in " (left) ". " } "Nobody can shorten that, and another code starts the wait again." }
                }
            }
        }
    }
}

pub fn ways_in(visit: &StaffVisit, account: &Account, now: Timestamp) -> Markup {
    let codes = &account.backup_codes;
    html! {
        ul.rows {
            @for key in &account.passkeys { li { (html::passkey(visit.words(), &key.name, key, now)) } }
            li {
                div {
                    strong { (count(codes.remaining.into(), "unused backup code")) }
                    @if codes.remaining > 0 {
                        p.quiet {
                            @if codes.confirmed { "Confirmed as saved" } @else { "Never confirmed as saved" }
                            @if account.status == Status::Pending { ". They work only once signup is finished" }
                        }
                    }
                }
            }
        }
    }
}

fn script(account: &Account) -> Markup {
    html! {
        ol.script {
            li { "“Do you still have a phone, computer, password manager or security key that you have used with us? Any one passkey signs you in.”" }
            @if account.passkeys.iter().any(|key| key.provisional) {
                li { "“If you began a recovery, sign in with the new passkey that you made. It takes you back to where you stopped.”" }
            }
            @if usable_codes(account) > 0 {
                li { "“Do you have your backup codes, on paper or in a file? Enter one on the recovery page. Don't read it to me, or to anyone.”" }
            }
            li { "“Without one of those, I'm sorry: nobody can open the account, including us. That is also what keeps others out.”" }
        }
        p.notice { strong { "Nobody can let them in. " } "There is no override and nobody to escalate to. Never close the account to link a new one in its place." }
    }
}
