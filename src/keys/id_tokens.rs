//! The keys of OpenID Connect. They come from the JWT key, so they follow a rotation, but are not that key: an ID
//! token must never pass for one of the host app's JWTs.

use keyledger_proofs::encoding::{base64url, from_base64url};
use rsa::{RsaPrivateKey, pkcs8::EncodePrivateKey};

use super::{
    KeyRing, Purpose,
    cipher::{Cipher, derive},
    jws::JwsKey,
};
use crate::error::{Doing, Result};

const RSA_BITS: usize = 2048;

pub fn es256(keys: &KeyRing) -> Result<JwsKey> {
    JwsKey::es256(&derive(keys.current(Purpose::Jwts).expose(), "keyledger ES256 ID tokens")?)
}

/// An RSA key can't be derived, so one is drawn, and stored under this name. Drawing it takes up to seconds.
pub fn rs256_name(keys: &KeyRing) -> String {
    format!("id_token_key_{}", keys.current(Purpose::Jwts).generation)
}

/// Encrypted.
pub async fn new_rs256(keys: &KeyRing) -> Result<String> {
    let draw = || {
        RsaPrivateKey::new(&mut rand::rng(), RSA_BITS)
            .doing("make an RSA key")?
            .to_pkcs8_der()
            .doing("encode an RSA key")
    };
    let key = tokio::task::spawn_blocking(draw).await.doing("make an RSA key")??;
    cipher(keys)?.encrypt("", key.as_bytes()).map(base64url)
}

pub fn rs256(keys: &KeyRing, stored: &str) -> Result<JwsKey> {
    let pkcs8: Option<Vec<u8>> = cipher(keys)?.decrypt("", &from_base64url(stored).unwrap_or_default());
    JwsKey::rs256(
        &pkcs8
            .ok_or("it was altered; delete it, and a new one is made")
            .doing(format!("open the setting {}", rs256_name(keys)))?,
    )
}

fn cipher(keys: &KeyRing) -> Result<Cipher> {
    Cipher::derive(keys.current(Purpose::Jwts).expose(), "keyledger RS256 ID tokens")
}
