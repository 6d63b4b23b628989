//! Support's view of an account: can this person still get in, and how?

use axum::response::Response;
use jiff::Timestamp;
use keyledger_aggregates::{
    CustomerId,
    customer::{Missing, Status},
};
use keyledger_projections::Account;
use maud::{Markup, html};
use serde::Deserialize;

use super::{StaffVisit, count};
use crate::{
    error::Result,
    http::{
        extract::{Id, Params},
        html::{self, time},
    },
};

const PAGE: u64 = 25;

#[derive(Deserialize)]
pub struct Query {
    before: Option<u64>,
    #[serde(default)]
    routine: bool,
}

#[utoipa::path(get, path = "/console/customers/{id}")]
pub async fn customer(
    visit: StaffVisit,
    Id(id): Id<CustomerId>,
    Params(Query { before, routine }): Params<Query>,
) -> Result<Response> {
    let (account, history) =
        visit.app.service.customer_timeline(&visit.member.reader, id, before, routine, PAGE).await?;
    let content = html! {
        (visit.heading(&account, false))
        (verdict(&visit, &account))
        @if account.status != Status::Closed {
            div.columns {
                section.card { h2 { "Ways in" } (ways_in(&visit, &account, visit.app.service.now())) }
                section.card { h2 { "If the caller is locked out" } (script(&account)) }
            }
        }
        section.card #timeline {
            div.heading {
                h2 { "Timeline" }
                a href={ "?routine=" (!routine) "#timeline" } { @if routine { "Hide" } @else { "Show" } " routine events" }
            }
            ol.timeline {
                @for entry in &history.rows {
                    li.notable[html::is_alarming(&entry.event_type)] { span { (entry.summary) } span.quiet { (time(entry.at)) } }
                }
            }
            @if let Some(cursor) = &history.next { p { a href={ "?routine=" (routine) "&before=" (cursor) "#timeline" } { "Older events" } } }
        }
    };
    Ok(visit.show("Customer", content))
}

fn usable_codes(account: &Account) -> usize {
    if account.status == Status::Pending { 0 } else { account.backup_codes.remaining.into() }
}

fn verdict(visit: &StaffVisit, account: &Account) -> Markup {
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
            div.notice.good[account.missing.is_empty()].warn[!account.missing.is_empty()] {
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
