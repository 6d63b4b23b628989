//! One spelling for each origin, so that two can be compared as text.

use url::Url;

use crate::encoding::{base64url, from_any_base64};

pub const ANDROID: &str = "android:apk-key-hash:";

/// As browsers and Android write it. Neither a subdomain nor another port is the same origin.
pub fn normalised(origin: &str) -> Result<String, &'static str> {
    match origin.strip_prefix(ANDROID) {
        Some(hash) => android_origin(hash),
        None => {
            let origin = Url::parse(origin).ok().map(|url| url.origin()).filter(url::Origin::is_tuple);
            Ok(origin
                .ok_or("an origin is a scheme and a host, such as https://login.example.com")?
                .ascii_serialization())
        }
    }
}

/// As Android writes it, in base64url. `keytool` and `apksigner` print the hash in hex, and some apps
/// use the other base64.
fn android_origin(hash: &str) -> Result<String, &'static str> {
    let hash = hash.trim().trim_start_matches("SHA256:").trim_start_matches("SHA-256:");
    let digits: String = hash.chars().filter(|c| *c != ':' && !c.is_whitespace()).collect();
    let plain = match hex::decode(&digits) {
        Ok(bytes) if bytes.len() == 32 => base64url(bytes),
        Ok(bytes) if bytes.len() == 20 => return Err("that is the SHA1 fingerprint; give the SHA256 one"),
        _ if hash.contains(':') || digits.is_empty() => {
            return Err("an Android origin ends with a SHA256 fingerprint: 32 bytes, in hex or base64");
        }
        _ => from_any_base64(hash).map_or(digits, base64url),
    };
    Ok(format!("{ANDROID}{plain}"))
}
