//! How tokens travel, in a cookie or in `Authorization`, and the cookies that remember a customer's choices.

use axum::http::{HeaderMap, HeaderName, header};
use jiff::SignedDuration;

use crate::{
    keys::token::{Token, TokenKind},
    service::Service,
};

/// A browser keeps a cookie for each domain and path that set one, so a change of `--cookie-domain` leaves two.
const MAX_OF_ONE_NAME: usize = 8;

pub type SetCookie = [(HeaderName, String); 1];

pub struct Cookies {
    pub customer: Cookie,
    pub console: Cookie,
    pub language: Cookie,
    pub reminded: Cookie,
}

pub struct Cookie {
    name: String,
    attributes: String,
}

impl Cookies {
    /// Only the session's cookie is shared with `domain`, and is seen outside the base path: the host app needs it.
    pub fn new(service: &Service, domain: Option<&str>) -> Self {
        let origins = &service.party.origins;
        let cookie = |name: &str, domain: Option<&str>, path: &str| {
            // Browsers take a `__Host-` cookie from this host alone, so a sibling domain can't plant one.
            let (prefix, secure) = match (origins.is_https(), domain, path) {
                (true, None, "/") => ("__Host-", "; Secure"),
                (true, ..) => ("__Secure-", "; Secure"),
                (false, ..) => ("", ""),
            };
            let domain = domain.map(|domain| format!("; Domain={domain}")).unwrap_or_default();
            let attributes = format!("Path={path}; HttpOnly; SameSite=Lax{secure}{domain}");
            Cookie { name: format!("{prefix}keyledger_{name}"), attributes }
        };
        let own = |name| {
            cookie(name, None, Some(&*origins.base_path).filter(|base| !base.is_empty()).unwrap_or("/"))
        };
        Self {
            customer: cookie("session", domain, "/"),
            console: own("console"),
            language: own("language"),
            reminded: own("reminded"),
        }
    }

    /// A bearer token of ours settles it. Any other `Authorization` is the host app's own business.
    pub fn session_tokens(&self, headers: &HeaderMap) -> Vec<Token> {
        match bearer(headers).filter(|text| TokenKind::of(text).is_some()) {
            Some(text) => Token::parse(TokenKind::Session, text).into_iter().collect(),
            None => self.customer.tokens(TokenKind::Session, headers),
        }
    }
}

impl Cookie {
    pub fn set(&self, value: &str, lifetime: SignedDuration) -> SetCookie {
        [(
            header::SET_COOKIE,
            format!("{}={value}; Max-Age={}; {}", self.name, lifetime.as_secs(), self.attributes),
        )]
    }

    pub fn clear(&self) -> SetCookie {
        self.set("", SignedDuration::ZERO)
    }

    /// Read as bytes, since another cookie of the site's may hold what is not text.
    pub fn values<'a>(&'a self, headers: &'a HeaderMap) -> impl Iterator<Item = &'a str> {
        let pairs = headers
            .get_all(header::COOKIE)
            .iter()
            .flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
        pairs.filter_map(|pair| {
            let value = pair.trim_ascii().strip_prefix(self.name.as_bytes())?.strip_prefix(b"=")?;
            Some(str::from_utf8(value).ok()?.trim_matches('"'))
        })
    }

    pub fn tokens(&self, kind: TokenKind, headers: &HeaderMap) -> Vec<Token> {
        self.values(headers).filter_map(|value| Token::parse(kind, value)).take(MAX_OF_ONE_NAME).collect()
    }
}

pub fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}
