//! Changing the handle, which a customer knows as their user name or email.

use maud::{Markup, html};

use super::{Visit, buttons, dialog, exact_field};
use crate::{
    appearance::say,
    error::{Error, Result},
    http::html::action,
    service::Caller,
};

pub fn section(visit: &Visit, caller: &Caller) -> Markup {
    let change = html! {
        p { (say!(visit, "name-change-text")) }
        (action("change-handle", html! {
            (exact_field("handle", say!(visit, "name-new"), "off"))
            (buttons(visit, html! { button { (say!(visit, "save")) } }))
        }))
    };
    html! {
        section.card {
            h2 { (say!(visit, "name-field")) }
            p { strong { bdi { (caller.handle()) } } }
            @if let Some(old) = &caller.record().sheet_handle { p.quiet { (say!(visit, "name-on-sheet", name = old.as_str())) } }
            @if visit.app.service.tickets_required {
                p.quiet { (say!(visit, "name-in-app", product = visit.app.product())) }
            } @else {
                button.second data-open="rename" { (say!(visit, "name-change")) }
                (dialog("rename", say!(visit, "name-change"), change))
            }
        }
    }
}

/// For a link from the app that vouches for a new one.
pub async fn offer(visit: &Visit, ticket: &str) -> Result<Markup> {
    let handle = match visit.app.service.read_ticket(ticket).await {
        Err(Error::BadTicket(_)) => return Ok(html! { p.notice.warn { (say!(visit, "error-link")) } }),
        outcome => outcome?.handle,
    };
    Ok(html! {
        div.notice {
            h2 { (say!(visit, "name-offer", name = handle.as_str())) }
            p { (say!(visit, "name-change-text")) }
            (action("change-handle", html! { input type="hidden" name="ticket" value=(ticket); button { (say!(visit, "name-change")) } }))
        }
    })
}
