//! Connections that we make. The binary has one TLS stack: rustls on ring, which sqlx brings.

use std::{error::Error, net::IpAddr, sync::Arc, time::Duration};

use reqwest::{Client, redirect};
use rustls::crypto::CryptoProvider;
use url::{Host, Url};

/// Also makes it the process's default.
#[allow(deprecated, reason = "rustls frowns on ring for having no post-quantum key exchange")]
pub fn tls_provider() -> Arc<CryptoProvider> {
    let provider = rustls::crypto::ring::default_provider();
    let _ = provider.clone().install_default();
    Arc::new(provider)
}

pub fn address(text: &str) -> Option<Url> {
    Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"))
}

/// For requests to this address. It follows no redirect.
pub fn client(url: &Url, answer_within: Duration) -> reqwest::Result<Client> {
    tls_provider();
    let client =
        Client::builder().timeout(answer_within).redirect(redirect::Policy::none()).user_agent("keyledger");
    // Plain HTTP must also work on a machine that has no root certificates.
    let client = if url.scheme() == "http" { client.tls_certs_only([]) } else { client };
    // A proxy would take it to its own machine.
    if is_loopback(url) { client.no_proxy() } else { client }.build()
}

/// Without the address, which may hold a secret.
pub fn cause(error: reqwest::Error) -> String {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn Error), |error| (*error).source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}

fn is_loopback(url: &Url) -> bool {
    let is_own = |address: IpAddr| address.to_canonical().is_loopback() || address.is_unspecified();
    match url.host() {
        Some(Host::Domain(name)) => name.trim_end_matches('.').rsplit('.').next() == Some("localhost"),
        Some(Host::Ipv4(address)) => is_own(address.into()),
        Some(Host::Ipv6(address)) => is_own(address.into()),
        None => false,
    }
}
