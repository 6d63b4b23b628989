//! The frame around every page: the company's look, what its scripts may say, and the footer.

use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use maud::{DOCTYPE, Markup, html};

use super::{Site, openid, problem::Problem};
use crate::appearance::{Words, say};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; \
                      connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

/// The messages that scripts show. Whatever the server refuses comes with its own.
const FOR_SCRIPTS: &str = "error-unknown error-unsupported error-cancelled error-already-enrolled error-unsuitable \
    error-wrong-site error-offline error-unconfirmed error-few-passkeys error-signed-out error-clipboard \
    done-passkey-added done-passkey-renamed done-passkey-removed done-passkey-lost done-passkey-works done-codes-confirmed \
    done-name-changed done-session-ended done-signed-out done-closed done-copied done-downloaded sheet-file";

pub struct Frame<'a> {
    pub site: &'a Site,
    pub words: &'a Words,
    pub title: &'a str,
    pub is_console: bool,
    pub script: Option<&'a str>,
    pub wide: bool,
    pub navigation: Markup,
    /// The switch between languages.
    pub languages: Markup,
}

impl Site {
    pub(super) fn product(&self) -> &str {
        &self.service.party.name
    }

    /// The address of a file that the company gave.
    fn own_asset(&self, name: &str) -> Option<String> {
        self.appearance.asset(name).map(|_| self.path(&format!("/assets/{name}")))
    }
}

impl<'a> Frame<'a> {
    pub fn new(site: &'a Site, words: &'a Words, title: &'a str) -> Self {
        Self {
            site,
            words,
            title,
            is_console: false,
            script: None,
            wide: false,
            navigation: html! {},
            languages: html! {},
        }
    }

    pub fn around(self, content: Markup) -> Response {
        let Self { site, words, .. } = self;
        let (assets, console) = (site.path("/assets/"), self.is_console.then_some(" console"));
        let page = html! {
            (DOCTYPE)
            html lang=(words.tag()) dir=(words.direction()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta name="robots" content="noindex";
                    title { (self.title) " · " (site.product()) (console.unwrap_or_default()) }
                    link rel="icon" href=(site.own_asset("favicon").unwrap_or_else(|| format!("{assets}icon.svg")));
                    @for sheet in ["base.css", "parts.css"].into_iter().chain(self.is_console.then_some("console.css")) { link rel="stylesheet" href={ (assets) (sheet) }; }
                    @for sheet in ["colors.css", "extra.css"].map(|name| site.own_asset(name)).iter().flatten() {
                        link rel="stylesheet" href=(sheet);
                    }
                    @if let Some(script) = self.script { script type="module" src={ (assets) (script) } {} }
                }
                body.wide[self.wide] {
                    header {
                        a.brand href=(site.path(if self.is_console { "/console" } else { "/" })) { (brand(site)) @if let Some(console) = console { (console) } }
                        (self.navigation)
                    }
                    main {
                        @if self.script.is_some() { (for_scripts(site, words)) }
                        (content)
                    }
                    @if !self.is_console {
                        footer {
                            p { @for (id, url) in &site.appearance.links { a href=(url) { (say!(words, id)) } } }
                            (self.languages)
                        }
                    }
                }
            }
        };
        ([(header::CONTENT_SECURITY_POLICY, POLICY), (header::REFERRER_POLICY, "same-origin")], page)
            .into_response()
    }
}

fn brand(site: &Site) -> Markup {
    html! {
        @if let Some(logo) = site.own_asset("logo") {
            picture {
                @if let Some(dark) = site.own_asset("dark-logo") { source media="screen and (prefers-color-scheme: dark)" srcset=(dark); }
                img.logo src=(logo) alt=(site.product());
            }
        } @else {
            img src=(site.own_asset("favicon").unwrap_or_else(|| site.path("/assets/icon.svg"))) alt="" width="28" height="28";
            (site.product())
        }
    }
}

/// Only the browser knows where the page was opened and what it can do, so a script shows whichever obstacle applies.
fn for_scripts(site: &Site, words: &Words) -> Markup {
    let origins = &site.service.party.origins;
    let address = || html! { a href=(origins.url("/")) dir="ltr" { (origins.url("")) } };
    html! {
        noscript { p.notice.warn { (say!(words, "obstacle-script")) } }
        div #obstacles data-origins=(origins.web().join(" ")) {
            p.notice.warn #insecure hidden { (say!(words, "obstacle-insecure", address = address())) }
            p.notice.warn #elsewhere hidden { (say!(words, "obstacle-address", address = address())) }
            p.notice.warn #unsupported hidden { (say!(words, "error-unsupported")) }
        }
        p.notice.good #done role="status" tabindex="-1" hidden {}
        template #words { @for id in FOR_SCRIPTS.split_whitespace() { p id=(id) { (words.text(id)) } } }
    }
}

/// A problem, for someone who asked for a page. The developer's words are only for staff, and for an app's mistake.
pub fn error_page(
    site: &Site,
    words: &Words,
    route: &str,
    Problem { status, detail, message, .. }: &Problem,
) -> Response {
    let (title, is_console) = (&words.text("error-title"), route.starts_with("/console"));
    let is_apps_fault = openid::serves(route) && *status < 500;
    let cause = match message {
        _ if is_console => detail.clone(),
        Some(message) => message.clone(),
        None if is_apps_fault => words.text("error-app"),
        None => words.text(if *status < 500 { "error-address" } else { "error-unavailable" }),
    };
    let home = site.path(if is_console { "/console" } else { "/" });
    Frame { is_console, ..Frame::new(site, words, title) }
        .around(html! { section.card { h1 { (title) } p { (cause) } @if is_apps_fault { p.notice lang="en" dir="ltr" { code { (detail) } } } a href=(home) { (say!(words, "error-restart")) } } })
}
