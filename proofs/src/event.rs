//! An event's stored form, and its hash.

use cqrs_es::DomainEvent;
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::error::{Damage, Doing, Result};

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
}
