//! Everything that can go wrong, in words that say what to do.

use std::fmt;

use keyledger_aggregates::{InvalidText, customer, staff};
use keyledger_proofs::error::{self as proofs, Damage};

use crate::typed::Malformed;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] customer::Refusal),
    #[error(transparent)]
    StaffRefused(#[from] staff::Refusal),
    /// A code was refused, and its shape says why.
    #[error("{1}")]
    MalformedCode(customer::Refusal, Malformed),

    #[error("{0}")]
    Invalid(String),
    /// A field that a customer fills in.
    #[error("{0} {1}")]
    BadText(&'static str, InvalidText),
    #[error("{0}")]
    BadTicket(&'static str),
    #[error("{0}; ask for new options and try again")]
    InvalidCeremony(&'static str),
    #[error("the session or token is missing, has ended or is not for this route")]
    Unauthenticated,
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    NotFound(String),
    #[error("the passkey was not enrolled: {0}")]
    PasskeyRejected(&'static str),
    #[error("the body is larger than 64 KiB")]
    TooLarge,
    #[error("rate limit reached for this IP address; wait {0} seconds")]
    RateLimited(u64),

    /// With OAuth's code for it.
    #[error("{1}")]
    OAuth(&'static str, String),

    #[error(transparent)]
    Conflict(#[from] Conflict),
    #[error("{0}")]
    Overloaded(&'static str),
    /// After this, a write may or may not have committed, so it is never tried again.
    #[error("database: {0}")]
    Database(String),
    #[error(transparent)]
    Damaged(#[from] Damage),
    /// A setting, a file or the surroundings stand in the way.
    #[error("{0}")]
    Failed(String),
}

/// Another commit came first. This one was rolled back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Conflict {
    #[error("that handle is taken")]
    Handle,
    #[error("that passkey is enrolled already")]
    Credential,
    #[error("this passkey prompt was already answered; ask for new options and try again")]
    Spent,
    #[error("other changes kept coming first")]
    Race,
}

impl Error {
    pub fn invalid(field: &str, cause: impl fmt::Display) -> Self {
        Self::Invalid(format!("{field} {cause}"))
    }
}

impl From<proofs::Error> for Error {
    fn from(error: proofs::Error) -> Self {
        match error {
            proofs::Error::Damaged(damage) => Self::Damaged(damage),
            proofs::Error::Failed(cause) => Self::Failed(cause),
        }
    }
}

/// [`proofs::Doing`], giving our own error.
pub trait Doing<T> {
    fn doing(self, what: impl fmt::Display) -> Result<T>;
}

impl<T, E: fmt::Display> Doing<T> for Result<T, E> {
    fn doing(self, what: impl fmt::Display) -> Result<T> {
        Ok(proofs::Doing::doing(self, what)?)
    }
}
