//! Bearer tokens. A token says where to look, and carries a secret that is stored nowhere.

use std::fmt;

use keyledger_aggregates::SessionId;
use keyledger_proofs::encoding::{base64url, from_base64url};
use uuid::Uuid;

use super::{KeyRing, PrivateKey, Purpose, cipher::Cipher};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Session,
    Api,
    Console,
    Invitation,
    ClientSecret,
}

#[derive(Clone)]
pub struct TokenSecret([u8; 32]);

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub stream: Uuid,
    /// 0 for the kinds that are not sessions.
    pub session: SessionId,
    pub secret: TokenSecret,
}

impl TokenKind {
    const ALL: [Self; 5] = [Self::Session, Self::Api, Self::Console, Self::Invitation, Self::ClientSecret];

    /// Lets people and secret scanners tell what they have found.
    fn prefix(self) -> &'static str {
        match self {
            Self::Session => "kls_",
            Self::Api => "klt_",
            Self::Console => "klc_",
            Self::Invitation => "kli_",
            Self::ClientSecret => "klo_",
        }
    }

    pub fn of(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| text.starts_with(kind.prefix()))
    }
}

impl TokenSecret {
    pub fn random() -> Self {
        Self(rand::random())
    }

    pub fn signing_key(&self) -> Result<PrivateKey> {
        PrivateKey::of_session(&self.0)
    }

    /// For the client to hold, but not read, until its passkey has signed.
    pub fn encrypt(&self, keys: &KeyRing) -> Result<String> {
        Ok(base64url(cipher(keys)?.encrypt("", &self.0)?))
    }

    pub fn decrypt(keys: &KeyRing, text: &str) -> Option<Self> {
        cipher(keys).ok()?.decrypt("", &from_base64url(text)?).map(Self)
    }

    pub fn expose(&self) -> &[u8] {
        &self.0
    }
}

fn cipher(keys: &KeyRing) -> Result<Cipher> {
    Cipher::derive(keys.current(Purpose::Ceremonies).expose(), "keyledger session secret in a ceremony")
}

impl fmt::Debug for TokenSecret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TokenSecret(..)")
    }
}

impl Token {
    pub fn parse(kind: TokenKind, text: &str) -> Option<Self> {
        let bytes = from_base64url(text.trim().strip_prefix(kind.prefix())?)?;
        let (stream, rest) = bytes.split_first_chunk()?;
        let (session, secret) = rest.split_first_chunk()?;
        Some(Self {
            kind,
            stream: Uuid::from_bytes(*stream),
            session: SessionId(u64::from_be_bytes(*session)),
            secret: TokenSecret(secret.try_into().ok()?),
        })
    }

    pub fn expose(&self) -> String {
        let bytes = [&self.stream.as_bytes()[..], &self.session.0.to_be_bytes(), &self.secret.0].concat();
        format!("{}{}", self.kind.prefix(), base64url(bytes))
    }
}
