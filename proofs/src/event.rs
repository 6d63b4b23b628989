//! An event's stored form: what is hashed, and how it commits to its details.

use cqrs_es::DomainEvent;
use keyledger_projections::Details;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};

use crate::{
    encoding::{base64url, hex_hash},
    error::{Damage, Doing, Result},
    keys::{KeyRing, Purpose},
};

pub type Hash = [u8; 32];

/// postgres-es's seven columns. `payload` and `metadata` are canonical JSON.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredEvent {
    pub kind: String,
    pub stream: String,
    pub sequence: u64,
    pub event_type: String,
    pub version: String,
    pub payload: String,
    pub metadata: String,
}

/// An event with what is stored beside it.
#[derive(Clone, Debug)]
pub struct Record {
    pub event: StoredEvent,
    pub mac: String,
    pub details: Parts,
}

/// Something for each part of the details: its salted text, or the hash of that.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parts {
    pub identity: Option<String>,
    pub verifier: Option<String>,
    pub context: Option<String>,
}

/// Strings only: cqrs-es can't load a stream whose metadata holds anything else. They are hashes
/// in hex and stand in their sorted order, so the plain JSON is canonical.
#[derive(Serialize, Deserialize)]
struct Metadata {
    #[serde(skip_serializing_if = "Option::is_none")]
    context: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    identity: Option<String>,
    /// The hash of the event before, or zeros.
    previous: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    verifier: Option<String>,
}

/// The salt keeps a guessable value, such as an address, from being found from its hash.
#[derive(Serialize, Deserialize)]
struct Salted<T> {
    salt: String,
    value: T,
}

/// How far a stream has been followed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chain {
    pub sequence: u64,
    pub head: Hash,
}

/// RFC 8785.
pub fn canonical(value: &impl Serialize) -> Result<String> {
    serde_json_canonicalizer::to_string(value).doing("write canonical JSON")
}

impl StoredEvent {
    /// The seven columns as one canonical JSON object. Its members stand here in their sorted order.
    pub fn to_json(&self) -> String {
        let [stream, kind, event_type, version] = [&self.stream, &self.kind, &self.event_type, &self.version]
            .map(|text| serde_json::Value::from(text.as_str()));
        let Self { metadata, payload, sequence, .. } = self;
        format!(
            r#"{{"aggregate_id":{stream},"aggregate_type":{kind},"event_type":{event_type},"event_version":{version},"metadata":{metadata},"payload":{payload},"sequence":{sequence}}}"#
        )
    }

    pub fn hash(&self) -> Hash {
        Sha256::digest(self.to_json()).into()
    }

    pub fn damage(&self, cause: impl ToString) -> Damage {
        Damage::at(&self.kind, &self.stream, self.sequence, cause)
    }

    pub fn parse<E: DomainEvent>(&self) -> Result<E, Damage> {
        let event = serde_json::from_str::<E>(&self.payload).ok();
        event
            .filter(|event| event.event_type() == self.event_type && event.event_version() == self.version)
            .ok_or_else(|| {
                let (name, version) = (&self.event_type, &self.version);
                self.damage(format!(
                    "this release can't read {name:?}, version {version:?}; upgrade keyledger and try again"
                ))
            })
    }
}

impl Chain {
    /// For the event that comes next, with these details.
    pub fn metadata(&self, details: &Parts) -> Result<String> {
        let Parts { identity, verifier, context } = details.commitments();
        serde_json::to_string(&Metadata { context, identity, previous: hex_hash(&self.head), verifier })
            .doing("write metadata")
    }

    /// Follows an event from the database, where it must also carry our MAC.
    pub fn authenticate(&mut self, keys: &KeyRing, stored: &Record) -> Result<Parts, Damage> {
        let committed = self.follow(&stored.event)?;
        if !keys.verify_with_any(Purpose::Events, &[&self.head], &stored.mac) {
            return Err(stored
                .event
                .damage("its MAC is wrong: the event was changed, or not written by keyledger"));
        }
        Ok(committed)
    }

    /// Checks that `event` is the last one followed, steps back over it, and gives its commitments.
    pub fn retrace(&mut self, event: &StoredEvent) -> Result<Parts, Damage> {
        let changed =
            || Damage::at(&event.kind, &event.stream, self.sequence, "the event was changed, or is missing");
        let metadata = serde_json::from_str(&event.metadata).ok().filter(|_| event.hash() == self.head);
        let Metadata { context, identity, previous, verifier } = metadata.ok_or_else(changed)?;
        let head = hex::FromHex::from_hex(previous).map_err(|_| changed())?;
        *self = Self { sequence: self.sequence - 1, head };
        Ok(Parts { identity, verifier, context })
    }

    /// Checks that `event` comes next, and gives its commitments to its details.
    pub fn follow(&mut self, event: &StoredEvent) -> Result<Parts, Damage> {
        if event.sequence != self.sequence + 1 {
            let cause =
                format!("the event is missing or out of place: sequence {} stands here", event.sequence);
            return Err(Damage::at(&event.kind, &event.stream, self.sequence + 1, cause));
        }
        let Metadata { context, identity, previous, verifier } = serde_json::from_str(&event.metadata)
            .map_err(|error| event.damage(format!("bad metadata: {error}")))?;
        if previous != hex_hash(&self.head) {
            return Err(event.damage("the hash chain is broken: this event, or the one before, was changed"));
        }
        *self = Self { sequence: event.sequence, head: event.hash() };
        Ok(Parts { identity, verifier, context })
    }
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
    pub fn salted(details: &Details) -> Result<Self> {
        fn salt(value: Option<&impl Serialize>) -> Result<Option<String>> {
            value
                .map(|value| canonical(&Salted { salt: base64url(rand::random::<[u8; 16]>()), value }))
                .transpose()
        }
        Ok(Self {
            identity: salt(details.identity.as_ref())?,
            verifier: salt(details.verifier.as_ref())?,
            context: salt(details.context.as_ref())?,
        })
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn commitments(&self) -> Self {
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

pub fn unsalted<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_json::from_str(text).ok().map(|salted: Salted<T>| salted.value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hashed_form_is_rfc_8785() {
        let event = StoredEvent {
            kind: "customer".into(),
            stream: "a\"b\u{1}é".into(),
            sequence: 12,
            event_type: "customer.activated".into(),
            version: "1".into(),
            payload: r#"{"a":1,"b":null}"#.into(),
            metadata: r#"{"previous":"00"}"#.into(),
        };
        let parsed: serde_json::Value = serde_json::from_str(&event.to_json()).unwrap();
        assert_eq!(event.to_json(), canonical(&parsed).unwrap());
    }

    #[test]
    fn metadata_is_rfc_8785() {
        let some = || Some("text".to_owned());
        for details in [Parts::default(), Parts { identity: some(), verifier: some(), context: some() }] {
            let metadata = Chain::default().metadata(&details).unwrap();
            let parsed: std::collections::HashMap<String, String> = serde_json::from_str(&metadata).unwrap();
            assert_eq!(metadata, canonical(&parsed).unwrap());
            assert_eq!(parsed.len(), if details.is_empty() { 1 } else { 4 });
        }
    }
}
