//! How tokens travel: in a cookie, or in `Authorization`.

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
}

pub struct Cookie {
    kind: TokenKind,
    name: String,
    attributes: String,
}

impl Cookies {
    /// Only the customer's cookie is shared with `domain`.
    pub fn new(service: &Service, domain: Option<&str>) -> Self {
        let cookie = |kind, name: &str, domain: Option<&str>| {
            // Browsers take a `__Host-` cookie from this host alone, so a sibling domain can't plant one.
            let (prefix, secure) = match (service.party.origins.is_https(), domain) {
                (true, None) => ("__Host-", "; Secure"),
                (true, Some(_)) => ("__Secure-", "; Secure"),
                (false, _) => ("", ""),
            };
            let domain = domain.map(|domain| format!("; Domain={domain}")).unwrap_or_default();
            let attributes = format!("Path=/; HttpOnly; SameSite=Lax{secure}{domain}");
            Cookie { kind, name: format!("{prefix}{name}"), attributes }
        };
        Self {
            customer: cookie(TokenKind::Session, "keyledger_session", domain),
            console: cookie(TokenKind::Console, "keyledger_console", None),
        }
    }

    /// A bearer token of ours settles it. Any other `Authorization` is the host app's own business.
    pub fn session_tokens(&self, headers: &HeaderMap) -> Vec<Token> {
        match bearer(headers).filter(|text| TokenKind::of(text).is_some()) {
            Some(text) => Token::parse(TokenKind::Session, text).into_iter().collect(),
            None => self.customer.read(headers),
        }
    }
}

impl Cookie {
    pub fn set(&self, token: &Token, lifetime: SignedDuration) -> SetCookie {
        self.header(&token.expose(), lifetime.as_secs())
    }

    pub fn clear(&self) -> SetCookie {
        self.header("", 0)
    }

    /// As bytes, since another cookie of the site's may hold what is not text.
    pub fn read(&self, headers: &HeaderMap) -> Vec<Token> {
        let pairs = headers
            .get_all(header::COOKIE)
            .iter()
            .flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
        let tokens = pairs.filter_map(|pair| {
            let value = pair.trim_ascii().strip_prefix(self.name.as_bytes())?.strip_prefix(b"=")?;
            Token::parse(self.kind, str::from_utf8(value).ok()?.trim_matches('"'))
        });
        tokens.take(MAX_OF_ONE_NAME).collect()
    }

    fn header(&self, value: &str, seconds: i64) -> SetCookie {
        [(header::SET_COOKIE, format!("{}={value}; Max-Age={seconds}; {}", self.name, self.attributes))]
    }
}

pub fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}
