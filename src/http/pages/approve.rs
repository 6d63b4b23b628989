//! `/approve/{id}`: exactly what a passkey is asked to sign, as text.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use keyledger_aggregates::{ApprovalId, customer::Scope};
use keyledger_projections::ApprovalStatus;
use maud::{Markup, html};

use super::{Visit, notices};
use crate::{
    appearance::say,
    error::{Error, Result},
    http::{
        extract::Id,
        html::{action, exact_time},
    },
    service::Approval,
};

#[utoipa::path(get, path = "/approve/{id}")]
pub async fn approve(mut visit: Visit, Id(id): Id<ApprovalId>) -> Result<Response> {
    visit.return_to.0.clone_from(&visit.here.0);
    let Some(caller) = visit.caller.as_ref().filter(|caller| caller.scope == Scope::Full) else {
        return Ok(visit.send_to("/continue"));
    };
    let (account, who) =
        (caller.account(), html! { p.after { (say!(visit, "signed-in-as", name = caller.handle())) } });
    let approval = match visit.app.service.own_approval(caller, id).await {
        Err(Error::NotFound(_)) => {
            let page = visit.show("approve-other-title", html! { (not_yours(&visit)) (who) });
            return Ok((StatusCode::NOT_FOUND, page).into_response());
        }
        outcome => outcome?,
    };
    let content = html! {
        (notices::open_recovery(&visit, &account))
        section.card { (request(&visit, &approval)) (answer(&visit, &approval)) }
        @if let Some(notice) = notices::unconfirmed_codes(&visit, &account) { (notice) }
        (who)
    };
    Ok(visit.show("approve-title", content))
}

fn request(visit: &Visit, Approval { statement, .. }: &Approval) -> Markup {
    html! {
        p.quiet { (say!(visit, "approve-title")) }
        h1.signed { bdi { (statement.title) } }
        @if !statement.fields.is_empty() {
            dl.signed { @for field in &statement.fields { div { dt { bdi { (field.label) } } dd { bdi { (field.value) } } } } }
        }
        p.quiet.signed { (say!(visit, "approve-reference", reference = statement.reference.as_str())) }
    }
}

fn answer(visit: &Visit, Approval { statement, status, content, .. }: &Approval) -> Markup {
    let (tone, outcome) = match status {
        ApprovalStatus::Granted => ("good", "approve-granted"),
        ApprovalStatus::Declined => ("", "approve-declined"),
        ApprovalStatus::Expired => ("warn", "approve-expired"),
        ApprovalStatus::Pending => {
            let choice = html! {
                input type="hidden" name="id" value=(statement.approval_id);
                input type="hidden" name="back" value=[&content.return_to];
                div.buttons {
                    button name="answer" value="approve" { (say!(visit, "approve-button")) }
                    button.second name="answer" value="decline" { (say!(visit, "approve-decline")) }
                }
            };
            return html! {
                p { (say!(visit, "approve-text")) }
                (action("answer", choice))
                p.quiet { (say!(visit, "approve-until", time = exact_time(statement.expires_at))) }
            };
        }
    };
    html! {
        p.notice.(tone) role="status" { (say!(visit, outcome)) }
        @if let Some(url) = &content.return_to { a.button href=(url) { (say!(visit, "back-to-app")) } }
        @else { p { (say!(visit, "approve-close")) } }
    }
}

fn not_yours(visit: &Visit) -> Markup {
    html! {
        section.card {
            h1 { (say!(visit, "approve-other-title")) }
            p { (say!(visit, "approve-other-text")) }
            a.button.second href=(visit.link("/signin")) { (say!(visit, "approve-other-link")) }
        }
    }
}
