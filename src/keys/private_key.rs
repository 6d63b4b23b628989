//! The Ed25519 keys of sessions and codes. The server has one only during a request that brings what it is made from.

use std::sync::Arc;

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use keyledger_proofs::{encoding::base64url, signatures::Message};

use super::cipher::derive;
use crate::error::{Doing, Result};

/// A sign-in makes one twice and signs once, which AWS-LC does in half the time of ed25519-dalek.
#[derive(Clone)]
pub struct PrivateKey {
    pair: Arc<Ed25519KeyPair>,
    public: [u8; 32],
}

impl PrivateKey {
    pub fn of_session(token_secret: &[u8; 32]) -> Result<Self> {
        Self::from_seed(&derive(token_secret, "keyledger session key")?)
    }

    pub fn of_code(argon2_output: &[u8; 32]) -> Result<Self> {
        Self::from_seed(&derive(argon2_output, "keyledger code key")?)
    }

    fn from_seed(seed: &[u8; 32]) -> Result<Self> {
        let pair = Ed25519KeyPair::from_seed_unchecked(seed).doing("derive a key")?;
        Ok(Self { public: pair.public_key().as_ref().try_into().doing("derive a key")?, pair: pair.into() })
    }

    pub fn public_bytes(&self) -> [u8; 32] {
        self.public
    }

    /// In base64url.
    pub fn public_key(&self) -> String {
        base64url(self.public)
    }

    /// In base64url.
    pub fn sign(&self, message: &Message) -> String {
        base64url(self.pair.sign(message.text().as_bytes()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every printed code depends on this. The values are from OpenSSL.
    #[test]
    fn the_keys_are_those_that_the_formats_define() {
        assert_eq!(
            PrivateKey::of_session(&[7; 32]).unwrap().public_key(),
            "pr7IyxIahUSXYMisj8_vpCikyyaUw4rhkkjr70C2Qkg"
        );
        assert_eq!(
            PrivateKey::of_code(&[7; 32]).unwrap().public_key(),
            "faVkhs2q8Cmjd_J6k1fUvPA1gRAQHnDJnLkiX71pN94"
        );
    }
}
