//! The origins that may use passkeys here, and the RP ID that they share.

use std::str::FromStr;

use keyledger_proofs::{
    encoding::from_any_base64,
    webauthn::origin::{ANDROID, normalised},
};
use url::{Host, Url};

use crate::error::{Error, Result};

/// A web origin as browsers write it, or an Android app's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin(Url);

#[derive(Clone, Debug)]
pub struct Origins {
    pub rp_id: String,
    /// The first web origin, where keyledger's own pages are.
    pub home: String,
    /// The path there that everything is under. Empty, or such as `/auth`.
    pub base_path: String,
    web: Vec<String>,
    all: Vec<Url>,
    admitted: Vec<String>,
}

impl FromStr for Origin {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "an origin is a scheme and a host with no path, such as https://login.example.com; a path goes in --base-path";
        if text.trim().starts_with(ANDROID) {
            return Url::parse(&normalised(text.trim())?).map(Self).map_err(|_| FORM);
        }
        let url = Url::parse(text.trim()).map_err(|_| FORM)?;
        let local = url.domain().is_some_and(|host| is_within(host, "localhost"));
        match (url.scheme(), url.host()) {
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
        let admitted = given.iter().filter_map(|origin| normalised(origin.0.as_str()).ok()).collect();
        Ok(Self {
            rp_id,
            home,
            base_path: String::new(),
            web,
            admitted,
            all: given.into_iter().map(|origin| origin.0).collect(),
        })
    }

    /// The whole address of one of our paths.
    pub fn url(&self, path: &str) -> String {
        format!("{}{}{path}", self.home, self.base_path)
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

    /// Every one, the apps' too, as [`normalised`] spells them.
    pub(super) fn admitted(&self) -> &[String] {
        &self.admitted
    }

    pub(super) fn admits(&self, origin: &str) -> Option<String> {
        normalised(origin).ok().filter(|origin| self.admitted.contains(origin))
    }

    /// Of the Android apps' signing certificates, as `keytool` prints them.
    pub(super) fn android_fingerprints(&self) -> Vec<String> {
        let hashes = self.all.iter().filter_map(|url| from_any_base64(url.as_str().strip_prefix(ANDROID)?));
        let pairs = |hash: Vec<u8>| hash.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>();
        hashes.filter(|hash| hash.len() == 32).map(|hash| pairs(hash).join(":")).collect()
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
    use keyledger_proofs::encoding::base64url;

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
            "android:apk-key-hash:",
            "android:apk-key-hash:AB:CD",
            &format!("android:apk-key-hash:{}", ["AB"; 20].join(":")),
        ] {
            assert!(text.parse::<Origin>().is_err(), "{text}");
        }
    }

    #[test]
    fn an_android_certificate_is_the_same_however_it_is_written() {
        let (keytool, url_safe) = (["FB"; 32].join(":"), base64url([0xFB; 32]));
        let standard = url_safe.replace('-', "+").replace('_', "/") + "=";
        let forms = [&keytool, &format!("SHA256: {keytool}"), &"fb".repeat(32), &url_safe, &standard];
        for form in forms {
            let origins = origins(&[&format!("{ANDROID}{form}")], None).unwrap();
            assert_eq!(origins.android_fingerprints(), [keytool.as_str()]);
            assert!(forms.iter().all(|sent| origins.admits(&format!("{ANDROID}{sent}")).is_some()), "{form}");
            assert!(origins.admits(&format!("{ANDROID}{}", base64url([0xFA; 32]))).is_none());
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
