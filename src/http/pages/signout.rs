//! `/signout`, which a host app can link to, and the button in every page's header. A link alone signs nobody out.

use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};

use super::{Visit, buttons, dialog};
use crate::{
    appearance::say,
    http::{frame::Frame, html::action, openid},
    service::Caller,
};

/// What signing out would throw away.
enum Cost {
    Nothing,
    /// A code bought this session, and it has made no passkey yet.
    Code,
    /// The last code did, so it may be the only way in.
    Account,
}

fn cost(caller: &Caller) -> Cost {
    let account = caller.account();
    match account.backup_codes.remaining {
        _ if caller.session.passkey.is_some() || account.passkeys.iter().any(|key| key.provisional) => {
            Cost::Nothing
        }
        0 => Cost::Account,
        _ => Cost::Code,
    }
}

#[utoipa::path(get, path = "/signout")]
pub async fn signout(visit: Visit) -> Response {
    let back = visit.return_to.0.as_ref().map(ToString::to_string);
    let Some(caller) = &visit.caller else {
        return Redirect::to(&back.unwrap_or_else(|| visit.link("/"))).into_response();
    };
    // An app's logout would only ask again.
    let is_logout = visit.return_to.is_at(&visit.app.service.party.origins.url(openid::LOGOUT));
    let staying = if is_logout { visit.app.path("/continue") } else { visit.link("/continue") };
    let stay = html! { a.button.second href=(staying) { (say!(visit, "sign-out-stay")) } };
    let content = html! {
        section.card {
            h1 { (say!(visit, "sign-out-title")) }
            p { (say!(visit, "signed-in-as", name = caller.handle())) }
            @if let Cost::Account = cost(caller) {
                p.notice.danger { (say!(visit, "recover-last-code")) } (stay)
            } @else {
                @if let Cost::Code = cost(caller) { p.notice.warn { (say!(visit, "sign-out-wastes-code")) } }
                (action("sign-out", html! {
                    input type="hidden" name="back" value=[back];
                    div.buttons { button { (say!(visit, "sign-out")) } (stay) }
                }))
            }
        }
    };
    visit.show_in("sign-out", content, |frame| Frame { navigation: html! {}, ..frame })
}

pub fn navigation(visit: &Visit) -> Markup {
    let control = match visit.caller.as_ref().map(cost) {
        None | Some(Cost::Account) => return html! {},
        Some(Cost::Nothing) => action("sign-out", html! { button.plain { (say!(visit, "sign-out")) } }),
        Some(Cost::Code) => {
            let warning = html! {
                p { (say!(visit, "sign-out-wastes-code")) }
                (action("sign-out", buttons(visit, html! { button.danger { (say!(visit, "sign-out-anyway")) } })))
            };
            html! { button.plain data-open="leave" { (say!(visit, "sign-out")) } (dialog("leave", say!(visit, "sign-out-title"), warning)) }
        }
    };
    html! { nav aria-label=(visit.text("account-title")) { (control) } }
}
