//! The addresses that a client may register, and when a request's matches one.

use url::{Host, Url};

const MAX_LENGTH: usize = 1024;

/// Where a browser may be sent. It is kept as it was typed, since a client will send just that.
pub fn redirect(text: &str) -> Result<String, &'static str> {
    let (text, url) = whole(text)?;
    match url.scheme() {
        "https" => Ok(text),
        "http" if is_loopback(&url) => Ok(text),
        "http" => Err("must be https://, except on localhost"),
        // RFC 8252 has a native app use a domain name of its own, backwards.
        scheme if scheme.contains('.') => Ok(text),
        _ => Err("must begin with https://, or with a native app's scheme such as com.example.app:"),
    }
}

/// Where a server is called, which may be on a private network.
pub fn back_channel(text: &str) -> Result<String, &'static str> {
    let (text, url) = whole(text)?;
    matches!(url.scheme(), "http" | "https").then_some(text).ok_or("must begin with https:// or http://")
}

fn whole(text: &str) -> Result<(String, Url), &'static str> {
    let text = text.trim();
    let url =
        Url::parse(text).map_err(|_| "must be a whole address, such as https://app.example.com/callback")?;
    if text.len() > MAX_LENGTH || !text.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\') {
        Err("must be at most 1,024 characters of ASCII, with no spaces or backslashes")
    } else if url.fragment().is_some()
        || text.contains('*')
        || !url.username().is_empty()
        || url.password().is_some()
    {
        Err("must be exact, with no wildcard, fragment or user name")
    } else {
        Ok((text.to_owned(), url))
    }
}

/// Character for character, but for the port on loopback, which a native app can't know beforehand.
pub(super) fn is_listed(given: &str, listed: &[String]) -> bool {
    let but_for_port = |text: &str| {
        let url = Url::parse(text).ok().filter(|url| url.scheme() == "http" && is_loopback(url))?;
        let rest = text.strip_prefix("http://")?.strip_prefix(url.host_str()?)?;
        let rest =
            rest.strip_prefix(':').map_or(rest, |port| port.trim_start_matches(|c: char| c.is_ascii_digit()));
        Some(format!("{} {rest}", url.host_str()?))
    };
    listed
        .iter()
        .any(|own| own == given || but_for_port(own).is_some_and(|own| Some(own) == but_for_port(given)))
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

/// Keeps any query that the address has.
pub fn with_parameters<'a>(
    address: &str,
    parameters: impl IntoIterator<Item = (&'a str, Option<&'a str>)>,
) -> String {
    let given = parameters.into_iter().filter_map(|(name, value)| Some((name, value?)));
    // Not every client reads a plus sign as a space.
    match url::form_urlencoded::Serializer::new(String::new())
        .extend_pairs(given)
        .finish()
        .replace('+', "%20")
    {
        query if query.is_empty() => address.to_owned(),
        query => format!("{address}{}{query}", if address.contains('?') { '&' } else { '?' }),
    }
}
