//! Bytes as text.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};

pub fn base64url(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// Several times quicker than `hex::encode`, which shows in a walk over the whole log.
pub fn hex_hash(hash: &[u8; 32]) -> String {
    let mut digits = vec![0; 64];
    hex::encode_to_slice(hash, &mut digits)
        .ok()
        .and_then(|()| String::from_utf8(digits).ok())
        .unwrap_or_default()
}

/// Strict: for what we encoded ourselves.
pub fn from_base64url(text: &str) -> Option<Vec<u8>> {
    URL_SAFE_NO_PAD.decode(text).ok()
}

/// For what a client encoded: either alphabet, padded or not, wrapped or not.
pub fn from_any_base64(text: &str) -> Option<Vec<u8>> {
    let symbols = text.chars().filter(|c| *c != '=' && !c.is_ascii_whitespace()).map(|c| match c {
        '+' => '-',
        '/' => '_',
        other => other,
    });
    from_base64url(&symbols.collect::<String>())
}
