//! What can be wrong with a history, or stand in the way of checking it.

use std::fmt;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Damaged(#[from] Damage),
    /// A file, a key or the surroundings stand in the way.
    #[error("{0}")]
    Failed(String),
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

    /// The kind of stream, its id and the sequence number.
    pub fn place(&self) -> Option<(&str, &str, u64)> {
        self.place.as_ref().map(|(kind, stream, sequence)| (kind.as_str(), stream.as_str(), *sequence))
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

/// Says what was being done when something outside our own code failed.
pub trait Doing<T> {
    fn doing(self, what: impl fmt::Display) -> Result<T>;
}

impl<T, E: fmt::Display> Doing<T> for Result<T, E> {
    fn doing(self, what: impl fmt::Display) -> Result<T> {
        self.map_err(|cause| Error::Failed(format!("can't {what}: {cause}")))
    }
}
