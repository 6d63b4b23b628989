//! A stream's hash chain. Each event's metadata names the event before, and commits to its own details.

use serde::{Deserialize, Serialize};

use crate::{
    encoding::hex_hash,
    error::{Damage, Doing, Result},
    event::{Hash, StoredEvent},
    parts::Parts,
};

/// How far a stream has been followed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Chain {
    pub sequence: u64,
    #[serde(with = "hex")]
    pub head: Hash,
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

impl Chain {
    /// For the event that comes next, with these details.
    pub fn metadata(&self, details: &Parts) -> Result<String> {
        let Parts { identity, verifier, context } = details.commitments();
        serde_json::to_string(&Metadata { context, identity, previous: hex_hash(&self.head), verifier })
            .doing("write metadata")
    }

    /// Where `event` says that it stands, for reading a stream from the middle.
    pub fn before(event: &StoredEvent) -> Result<Self, Damage> {
        let mut chain = Self { sequence: event.sequence, head: event.hash() };
        chain.retrace(event).map(|_| chain)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::canonical;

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
