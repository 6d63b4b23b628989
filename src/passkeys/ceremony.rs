//! A ceremony under way. It lasts 5 minutes, and is spent in the commit that it leads to.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{CustomerId, Digest, Handle, SessionId, StaffId};
use keyledger_proofs::signatures::challenge;
use serde::{Deserialize, Serialize};

use crate::{
    clock::later,
    error::{Error, Result},
    keys::{ClientHeld, KeyRing, Nonce, token::TokenSecret},
};

pub(super) const LIFETIME: SignedDuration = SignedDuration::from_mins(5);

#[derive(Serialize, Deserialize)]
pub struct Ceremony {
    pub subject: Subject,
    pub started_at: Timestamp,
    pub nonce: Nonce,
    /// For a customer's sign-in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    session: Option<NewSession>,
}

/// The session that a sign-in will open. It is drawn first, so that the passkey can vouch for its key.
#[derive(Serialize, Deserialize)]
struct NewSession {
    #[serde(with = "hex")]
    public_key: [u8; 32],
    /// Only the client holds it, so nothing that we store can give it back.
    encrypted_secret: String,
}

/// What a ceremony is for, and for whom.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Signup {
        customer: CustomerId,
        handle: Handle,
        ticket: Option<Nonce>,
    },
    SignIn,
    StepUp(CustomerId, SessionId),
    Enroll(CustomerId, SessionId),
    /// With the hash of the statement, which names the customer and the approval.
    Approve(Digest),
    StaffEnroll(StaffId),
    StaffSignIn,
}

impl ClientHeld for Ceremony {
    const KIND: &str = "ceremony";
}

impl Ceremony {
    pub const MISMATCH: Error =
        Error::InvalidCeremony("this passkey prompt was started for another purpose or session");

    pub fn begin(subject: Subject, now: Timestamp) -> Self {
        Self {
            subject,
            started_at: now,
            nonce: Nonce { expires_at: later(now, LIFETIME), bytes: rand::random() },
            session: None,
        }
    }

    pub fn with_session(self, keys: &KeyRing) -> Result<Self> {
        let secret = TokenSecret::random();
        let session = NewSession {
            public_key: secret.signing_key()?.public_bytes(),
            encrypted_secret: secret.encrypt(keys)?,
        };
        Ok(Self { session: Some(session), ..self })
    }

    pub fn session_secret(&self, keys: &KeyRing) -> Result<TokenSecret> {
        let secret =
            self.session.as_ref().and_then(|session| TokenSecret::decrypt(keys, &session.encrypted_secret));
        secret.ok_or(Error::InvalidCeremony("this passkey prompt was started before an upgrade"))
    }

    pub fn challenge(&self) -> [u8; 32] {
        match (&self.subject, &self.session) {
            (Subject::Approve(statement_hash), _) => statement_hash.0,
            (_, Some(session)) => challenge(&self.nonce.bytes, &session.public_key),
            (_, None) => self.nonce.bytes,
        }
    }

    pub fn resume(keys: &KeyRing, text: &str, now: Timestamp) -> Result<Self> {
        match Self::take_back(keys, text) {
            Some(ceremony) if now < ceremony.nonce.expires_at => Ok(ceremony),
            Some(_) => Err(Error::InvalidCeremony("this passkey prompt is more than 5 minutes old")),
            None => Err(Error::InvalidCeremony("`ceremony` is not one that this service gave out")),
        }
    }

    pub fn require(self, subject: Subject) -> Result<Self> {
        if self.subject == subject { Ok(self) } else { Err(Self::MISMATCH) }
    }
}
