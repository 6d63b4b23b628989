//! The switch between languages. A choice is kept in a cookie, and then comes before the browser's.

use axum::response::{IntoResponse, Redirect, Response};
use jiff::SignedDuration;
use maud::{Markup, html};
use serde::Deserialize;

use super::Visit;
use crate::http::{Site, cookies::SetCookie, extract::Params};

const REMEMBERED: SignedDuration = SignedDuration::from_hours(365 * 24);

#[derive(Deserialize)]
pub struct Choice {
    lang: String,
}

#[utoipa::path(get, path = "/language")]
pub async fn choose(visit: Visit, Params(Choice { lang }): Params<Choice>) -> Response {
    let tag = visit.app.appearance.languages.choose(Some(&lang), "").tag().to_string();
    let back = visit.return_to.0.as_ref().map_or_else(|| visit.app.path("/"), ToString::to_string);
    (visit.app.cookies.language.set(&tag, REMEMBERED), Redirect::to(&back)).into_response()
}

impl Site {
    /// For an app's `ui_locales`: the first of these tags that is on offer.
    pub(in crate::http) fn remember_language(&self, tags: Option<&str>) -> Option<SetCookie> {
        let words = self.appearance.languages.best(&tags?.replace(' ', ","))?;
        Some(self.cookies.language.set(&words.tag().to_string(), REMEMBERED))
    }
}

pub fn switch(visit: &Visit) -> Markup {
    let offered = &visit.app.appearance.languages.offered;
    html! {
        @if offered.len() > 1 {
            nav aria-label=(visit.text("language-switch")) {
                @for other in offered {
                    @let (tag, is_named) = (other.tag(), other.language_of("language-name").language == other.tag().language);
                    a href=(visit.here.onto(&visit.app.path(&format!("/language?lang={tag}")))) lang=(tag) hreflang=(tag)
                        aria-current=[(tag == visit.tag()).then_some("true")] {
                        @if is_named { (other.text("language-name")) } @else { (tag) }
                    }
                }
            }
        }
    }
}
