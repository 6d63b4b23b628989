//! The origins that may use passkeys here, and the RP ID that they share.

use std::str::FromStr;

use url::{Host, Url};
use webauthn_rs_core::proto::origin::origins_match;

use crate::error::{Error, Result};

const ANDROID: &str = "android:apk-key-hash:";

/// A web origin as browsers write it, or an Android app's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin(Url);

#[derive(Clone, Debug)]
pub struct Origins {
    pub rp_id: String,
    /// The first web origin, where keyledger's own pages are.
    pub home: String,
    web: Vec<String>,
    all: Vec<Url>,
}

impl FromStr for Origin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "an origin is a scheme and a host with no path, such as https://login.example.com";
        let url = Url::parse(text.trim()).map_err(|_| FORM)?;
        let local = url.domain().is_some_and(|host| is_within(host, "localhost"));
        match (url.scheme(), url.host()) {
            _ if url.as_str().starts_with(ANDROID) => Ok(Self(url)),
            ("http" | "https", Some(Host::Ipv4(_) | Host::Ipv6(_))) => {
                Err("passkeys don't work on an IP address; use a name, such as localhost")
            }
            ("http", _) if !local => Err("browsers allow passkeys only over https, or on localhost"),
            ("http" | "https", _) if url.as_str() == format!("{}/", url.origin().ascii_serialization()) => {
                Ok(Self(url))
            }
            _ => Err(FORM),
        }
    }
}

impl Origin {
    /// `None` for an app.
    pub fn web(&self) -> Option<String> {
        self.0.has_host().then(|| self.0.origin().ascii_serialization())
    }
}

impl Origins {
    pub fn new(given: &[Origin], rp_id: Option<&str>, port: u16) -> Result<Self> {
        let mut given = given.to_vec();
        if given.iter().all(|origin| origin.web().is_none()) {
            given.insert(
                0,
                format!("http://localhost:{port}")
                    .parse()
                    .map_err(|cause| Error::invalid("--origin:", cause))?,
            );
        }
        let hosts: Vec<_> = given.iter().filter_map(|origin| origin.0.domain()).collect();
        let rp_id = domain("--rp-id", rp_id.or(hosts.first().copied()).unwrap_or_default())?;
        if !hosts.iter().any(|host| is_within(host, &rp_id)) || !(rp_id.contains('.') || rp_id == "localhost")
        {
            return Err(Error::invalid(
                "--rp-id",
                "must be the host of an --origin, or a parent domain of one",
            ));
        }
        let web: Vec<_> = given.iter().filter_map(Origin::web).collect();
        let home = web.first().cloned().unwrap_or_default();
        Ok(Self { rp_id, home, web, all: given.into_iter().map(|origin| origin.0).collect() })
    }

    pub fn web(&self) -> &[String] {
        &self.web
    }

    pub fn lists(&self, origin: &str) -> bool {
        self.web.iter().any(|listed| listed == origin)
    }

    pub fn is_https(&self) -> bool {
        self.home.starts_with("https:")
    }

    /// Browsers would drop a cookie for any other domain in silence, and nobody could sign in.
    pub fn cookie_domain(&self, text: &str) -> Result<String> {
        let (domain, home) = (domain("--cookie-domain", text)?, Url::parse(&self.home).ok());
        match home.as_ref().and_then(Url::domain) {
            Some(host) if host == domain || (is_within(host, &domain) && domain.contains('.')) => Ok(domain),
            _ => Err(Error::invalid(
                "--cookie-domain",
                "must be the first origin's host, or a parent domain of it",
            )),
        }
    }

    /// Whether a ceremony may have run there: neither a subdomain nor another port will do.
    pub(super) fn admits(&self, origin: &Url) -> bool {
        self.all.iter().any(|listed| origins_match(false, false, origin, listed))
    }

    pub(super) fn urls(&self) -> Vec<Url> {
        self.all.clone()
    }
}

/// In lower case and Punycode, as browsers compare it.
fn domain(flag: &str, text: &str) -> Result<String> {
    match Host::parse(text.trim().trim_start_matches('.')) {
        Ok(Host::Domain(domain)) => Ok(domain),
        _ => Err(Error::invalid(flag, "must be a domain with no scheme or port, such as example.com")),
    }
}

fn is_within(host: &str, domain: &str) -> bool {
    host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn origins(given: &[&str], rp_id: Option<&str>) -> Result<Origins> {
        Origins::new(&given.iter().map(|text| text.parse().unwrap()).collect::<Vec<_>>(), rp_id, 8080)
    }

    #[test]
    fn origins_are_read_as_browsers_write_them() {
        let origins =
            origins(&["android:apk-key-hash:AbC", " HTTPS://Login.Example.com:443/ "], None).unwrap();
        assert_eq!(
            (origins.home.as_str(), origins.rp_id.as_str()),
            ("https://login.example.com", "login.example.com")
        );
    }

    #[test]
    fn an_origin_on_which_no_passkey_could_work_is_refused() {
        for text in [
            "example.com",
            "localhost:8080",
            "http://example.com",
            "https://127.0.0.1",
            "https://a.example/login",
        ] {
            assert!(text.parse::<Origin>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_rp_id_must_cover_an_origin() {
        let with =
            |rp_id| origins(&["https://login.example.com"], Some(rp_id)).map(|origins| origins.rp_id).ok();
        assert_eq!(with("Example.com").as_deref(), Some("example.com"));
        assert_eq!([with("ample.com"), with("com"), with("https://example.com")], [None, None, None]);
    }
}
