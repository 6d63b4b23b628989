//! A ceremony under way. It lasts 5 minutes, and is spent in the commit that it leads to.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{CustomerId, Handle, SessionId, StaffId};
use serde::{Deserialize, Serialize};

use crate::{
    clock::later,
    error::{Error, Result},
    keys::{ClientHeld, KeyRing, Nonce},
};

pub(super) const LIFETIME: SignedDuration = SignedDuration::from_mins(5);

#[derive(Serialize, Deserialize)]
pub struct Ceremony {
    pub subject: Subject,
    pub started_at: Timestamp,
    /// Its bytes are also the WebAuthn challenge.
    pub nonce: Nonce,
}

/// What a ceremony is for, and for whom.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Signup { customer: CustomerId, handle: Handle, ticket: Option<Nonce> },
    SignIn,
    StepUp(CustomerId, SessionId),
    Enroll(CustomerId, SessionId),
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
