//! Encrypts a key or a secret, with XChaCha20-Poly1305.

use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305,
    aead::{Aead, Payload},
};
use hkdf::Hkdf;
use sha2::Sha256;

use crate::error::{Doing, Result};

pub(super) struct Cipher(XChaCha20Poly1305);

pub(super) fn derive(from: &[u8; 32], purpose: &str) -> Result<[u8; 32]> {
    let mut key = [0; 32];
    Hkdf::<Sha256>::new(None, from).expand(purpose.as_bytes(), &mut key).doing("derive a key")?;
    Ok(key)
}

impl Cipher {
    pub fn derive(from: &[u8; 32], purpose: &str) -> Result<Self> {
        Ok(Self(XChaCha20Poly1305::new(&derive(from, purpose)?.into())))
    }

    /// A random nonce, and then the ciphertext. It opens only with the same `label`.
    pub fn encrypt(&self, label: &str, secret: &[u8]) -> Result<Vec<u8>> {
        let nonce: [u8; 24] = rand::random();
        let encrypted = self.0.encrypt(&nonce.into(), Payload { msg: secret, aad: label.as_bytes() });
        Ok([&nonce[..], &encrypted.doing("encrypt a key")?].concat())
    }

    pub fn decrypt<T: TryFrom<Vec<u8>>>(&self, label: &str, encrypted: &[u8]) -> Option<T> {
        let (nonce, msg) = encrypted.split_first_chunk::<24>()?;
        self.0.decrypt(&(*nonce).into(), Payload { msg, aad: label.as_bytes() }).ok()?.try_into().ok()
    }
}
