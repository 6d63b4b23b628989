//! Everything that can go wrong, in words that say what to do.

use std::fmt;

use keyledger_aggregates::{customer, staff};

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
    #[error("too many requests from this address; wait {0} seconds")]
    RateLimited(u64),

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
    #[error("the ceremony was used before; ask for new options and try again")]
    Spent,
    #[error("other changes kept coming first")]
    Race,
}

/// Stored or exported data that is not as it was written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Damage {
    /// The kind of stream, its id and a sequence number, unless the damage is to the log as a whole.
    place: Option<(String, String, u64)>,
    cause: String,
}

impl Damage {
    pub fn at(kind: &str, stream: impl ToString, sequence: u64, cause: impl ToString) -> Self {
        Self { place: Some((kind.to_owned(), stream.to_string(), sequence)), cause: cause.to_string() }
    }

    /// Another fault in the same place.
    pub fn because(self, cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), ..self }
    }

    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub fn general(cause: impl ToString) -> Self {
        Self { place: None, cause: cause.to_string() }
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some((kind, stream, sequence)) => {
                write!(f, "{kind} {stream}, sequence {sequence}: {}", self.cause)
            }
            None => f.write_str(&self.cause),
        }
    }
}

impl Error {
    pub fn invalid(field: &str, cause: impl fmt::Display) -> Self {
        Self::Invalid(format!("{field} {cause}"))
    }
}

/// Says what was being done when something outside our own code failed.
pub trait Doing<T> {
    fn doing(self, what: impl fmt::Display) -> Result<T>;
}

impl<T, E: fmt::Display> Doing<T> for Result<T, E> {
    fn doing(self, what: impl fmt::Display) -> Result<T> {
        self.map_err(|cause| Error::Failed(format!("can't {what}: {cause}")))
    }
}
