//! An event's details as they are stored: three salted parts, each of which can be erased on its own.

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};

use crate::{
    details::{Details, Verifier},
    encoding::{base64url, hex_hash},
    error::{Damage, Result},
    event::{StoredEvent, canonical},
};

pub const ERASED: &str = "customer.erased";

/// Something for each part of the details: its salted text, or the hash of that.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parts {
    pub identity: Option<String>,
    pub verifier: Option<String>,
    pub context: Option<String>,
}

/// The salt keeps a guessable value, such as an address, from being found from its hash.
#[derive(Serialize, Deserialize)]
struct Salted<T> {
    salt: String,
    value: T,
}

/// How one part of the details compares with the event's commitment to it. The worse comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    Missing(&'static str),
    Changed(&'static str),
}

impl std::fmt::Display for Flaw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Missing(part) => write!(f, "its {part} details are missing, and there was no erasure"),
            Self::Changed(part) => write!(f, "its {part} details were changed"),
        }
    }
}

impl Parts {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The `verifier` part, if it holds only public keys.
    pub fn public_verifier(&self) -> Option<&str> {
        self.verifier
            .as_deref()
            .filter(|text| unsalted(text).is_some_and(|verifier: Verifier| verifier.is_public()))
    }

    pub fn commitments(&self) -> Self {
        let commit = |part: &Option<String>| part.as_ref().map(|text| hex_hash(&Sha256::digest(text).into()));
        Self {
            identity: commit(&self.identity),
            verifier: commit(&self.verifier),
            context: commit(&self.context),
        }
    }

    /// The worst flaw among the parts.
    pub fn flaw(&self, committed: &Self) -> Option<Flaw> {
        self.flaws(committed).into_iter().flatten().max()
    }

    /// The parts that are as committed, and the worst flaw among the rest.
    pub fn open(&self, committed: &Self) -> (Details, Option<Flaw>) {
        fn sound<T: DeserializeOwned>(text: &Option<String>, flaw: Option<Flaw>) -> Option<T> {
            text.as_deref().filter(|_| flaw.is_none()).and_then(unsalted)
        }
        let flaws @ [identity, verifier, context] = self.flaws(committed);
        let details = Details {
            identity: sound(&self.identity, identity),
            verifier: sound(&self.verifier, verifier),
            context: sound(&self.context, context),
        };
        (details, flaws.into_iter().flatten().max())
    }

    fn flaws(&self, committed: &Self) -> [Option<Flaw>; 3] {
        let found = self.commitments();
        let flaw = |name, found: Option<String>, committed: &Option<String>| match found {
            _ if found == *committed => None,
            Some(_) => Some(Flaw::Changed(name)),
            None => Some(Flaw::Missing(name)),
        };
        [
            flaw("identity", found.identity, &committed.identity),
            flaw("verifier", found.verifier, &committed.verifier),
            flaw("context", found.context, &committed.context),
        ]
    }
}

/// One part. `random` draws its salt.
pub fn salt(value: Option<&impl Serialize>, random: fn() -> [u8; 16]) -> Result<Option<String>> {
    value.map(|value| canonical(&Salted { salt: base64url(random()), value })).transpose()
}

pub fn unsalted<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::from_str(text).ok().map(|salted: Salted<T>| salted.value)
}

/// Details may never change, and may be missing only if the stream goes on to an erasure.
#[derive(Default)]
pub struct DetailsCheck {
    missing: Option<Damage>,
    erased: bool,
}

impl DetailsCheck {
    pub fn see(&mut self, event: &StoredEvent, flaw: Option<Flaw>) -> Result<(), Damage> {
        self.erased |= event.event_type == ERASED;
        match flaw {
            Some(changed @ Flaw::Changed(_)) => return Err(event.damage(changed)),
            Some(missing) if self.missing.is_none() => self.missing = Some(event.damage(missing)),
            _ => {}
        }
        Ok(())
    }

    pub fn is_erased(&self) -> bool {
        self.erased
    }

    pub fn finish(&self) -> Result<(), Damage> {
        self.missing.clone().filter(|_| !self.erased).map_or(Ok(()), Err)
    }
}
