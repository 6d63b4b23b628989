//! The address that a customer is sent back to after signing in.

use url::{Url, form_urlencoded};

use crate::passkeys::Origins;

const MAX_LENGTH: usize = 4096;

/// An address at a listed origin, or none.
pub struct ReturnTo(pub Option<Url>);

impl ReturnTo {
    pub fn read(query: Option<&str>, origins: &Origins) -> Self {
        let query = query.unwrap_or_default();
        let escaped = || form_urlencoded::parse(query.as_bytes()).find(|(name, _)| name == "return_to");
        let given = Self::bare(query).map(Into::into).or_else(|| escaped().map(|(_, value)| value));
        Self::check(&given.unwrap_or_default(), origins)
    }

    /// nginx can't escape an address, so a bare one runs to the end of the query. `max_age` may stand before it,
    /// or after one that has no query of its own.
    pub fn bare(query: &str) -> Option<&str> {
        let rest = query
            .strip_prefix("max_age=")
            .and_then(|rest| rest.split_once('&'))
            .map_or(query, |(_, rest)| rest);
        let bare = rest
            .strip_prefix("return_to=")
            .filter(|bare| bare.starts_with("http://") || bare.starts_with("https://"))?;
        Some(
            bare.split_once("&max_age=")
                .map(|(address, _)| address)
                .filter(|address| !address.contains('?'))
                .unwrap_or(bare),
        )
    }

    pub fn check(given: &str, origins: &Origins) -> Self {
        let home = Url::parse(&origins.home).ok().filter(|_| (1..=MAX_LENGTH).contains(&given.len()));
        let url = home.and_then(|home| home.join(given).ok());
        let is_plain = |url: &Url| {
            url.scheme().starts_with("http") && url.username().is_empty() && url.password().is_none()
        };
        Self(url.filter(|url| is_plain(url) && origins.lists(&url.origin().ascii_serialization())))
    }

    /// Whether it leads to that address, with any query.
    pub fn is_at(&self, address: &str) -> bool {
        self.0.as_ref().is_some_and(|url| url.as_str().split('?').next() == Some(address))
    }

    /// A path of ours, carrying this along.
    pub fn onto(&self, path: &str) -> String {
        let Some(url) = &self.0 else { return path.to_owned() };
        let escaped: String = form_urlencoded::byte_serialize(url.as_str().as_bytes()).collect();
        format!("{path}{}return_to={escaped}", if path.contains('?') { '&' } else { '?' })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(query: &str) -> Option<String> {
        let listed =
            ["https://login.example.com", "https://example.com"].map(|origin| origin.parse().unwrap());
        ReturnTo::read(Some(query), &Origins::new(&listed, None, 0).unwrap()).0.map(String::from)
    }

    #[test]
    fn an_address_at_a_listed_origin_is_kept_whole() {
        for query in [
            "return_to=https://example.com/a?b=1&c=%2F",
            "max_age=60&return_to=https://example.com/a?b=1&c=%2F",
            "x=1&return_to=https%3A%2F%2Fexample.com%2Fa%3Fb%3D1%26c%3D%252F",
        ] {
            assert_eq!(read(query).as_deref(), Some("https://example.com/a?b=1&c=%2F"));
        }
        assert_eq!(read("return_to=https://example.com&max_age=60").as_deref(), Some("https://example.com/"));
    }

    #[test]
    fn any_other_address_is_dropped() {
        for address in [
            "https://evil.example",
            "//evil.example",
            "/%5Cevil.example",
            "https://example.com@evil.example",
            "https://example.com.evil.example",
            "http://example.com",
            "javascript:alert(1)",
            "blob:https://example.com/1",
            "",
        ] {
            assert_eq!(read(&format!("return_to={address}")), None, "{address}");
        }
    }
}
