//! `/approve/{id}`: exactly what a passkey is asked to sign, as text.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Redirect, Response},
};
use keyledger_aggregates::{ApprovalId, customer::Scope};
use keyledger_projections::ApprovalStatus;
use maud::{Markup, html};

use super::{Visit, account};
use crate::{
    error::{Error, Result},
    http::{
        extract::Id,
        html::{action, exact_time},
        return_to::ReturnTo,
    },
    service::Approval,
};

#[utoipa::path(get, path = "/approve/{id}")]
pub async fn approve(mut visit: Visit, Id(id): Id<ApprovalId>) -> Result<Response> {
    visit.return_to = ReturnTo::check(&format!("/approve/{id}"), &visit.app.service.party.origins);
    let Some(caller) = visit.caller.as_ref().filter(|caller| caller.scope == Scope::Full) else {
        return Ok(Redirect::to(&visit.link("/continue")).into_response());
    };
    let approval = match visit.app.service.own_approval(caller, id).await {
        Err(Error::NotFound(_)) => {
            return Ok((
                StatusCode::NOT_FOUND,
                visit.show("Not your request", not_yours(&visit, caller.handle())),
            )
                .into_response());
        }
        outcome => outcome?,
    };
    let content = html! {
        (account::open_recovery(&visit, &caller.account()))
        section.card { (request(&approval)) (answer(&approval)) }
        p.after { "Signed in as " bdi { (caller.handle()) } }
    };
    Ok(visit.show("Approve a request", content))
}

fn request(Approval { statement, status, .. }: &Approval) -> Markup {
    html! {
        p.quiet { @if *status == ApprovalStatus::Pending { "You are asked to approve" } @else { "You were asked to approve" } }
        h1.signed { bdi { (statement.title) } }
        @if !statement.fields.is_empty() {
            dl.signed { @for field in &statement.fields { div { dt { bdi { (field.label) } } dd { bdi { (field.value) } } } } }
        }
        p.quiet.signed { "Reference: " bdi { (statement.reference) } }
    }
}

fn answer(Approval { statement, status, content, .. }: &Approval) -> Markup {
    let (tone, outcome) = match status {
        ApprovalStatus::Granted => ("good", "You approved this."),
        ApprovalStatus::Declined => ("", "You declined this. Nothing was approved."),
        ApprovalStatus::Expired => ("warn", "This request has expired. Nothing was approved."),
        ApprovalStatus::Pending => {
            let choice = html! {
                input type="hidden" name="id" value=(statement.approval_id);
                input type="hidden" name="back" value=[&content.return_to];
                div.buttons {
                    button name="answer" value="approve" { "Approve with a passkey" }
                    button.second name="answer" value="decline" { "Decline" }
                }
            };
            return html! {
                p { "Approve only if you started this yourself, and every detail is right. Your passkey signs exactly what you see here." }
                (action("answer", choice))
                p.quiet { "It expires on " (exact_time(statement.expires_at)) "." }
            };
        }
    };
    html! {
        p.notice.(tone) role="status" { (outcome) }
        @if let Some(url) = &content.return_to { a.button href=(url) { "Back to the app" } } @else { p { "You can close this page." } }
    }
}

fn not_yours(visit: &Visit, handle: &str) -> Markup {
    html! {
        section.card {
            h1 { "This request is not for your account" }
            p { "You are signed in as " strong { bdi { (handle) } } ". The link is incomplete, or is for another account." }
            a.button.second href=(visit.link("/signin")) { "Sign in to another account" }
        }
    }
}
