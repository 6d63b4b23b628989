//! What `GET /v1/log` gives a watcher: leaves in the tree's order, with no handle or IP address.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::{
    error::Damage,
    event::StoredEvent,
    parts::{Parts, unsalted},
};

#[derive(Serialize, Deserialize)]
pub struct LogPage {
    /// A signed note. No leaf lies past its size.
    pub checkpoint: String,
    pub leaves: Vec<LogLeaf>,
}

#[derive(Serialize, Deserialize)]
pub struct LogLeaf {
    pub position: u64,
    /// The bytes that were hashed.
    pub event: Box<RawValue>,
    /// The salted part, where it holds only public keys.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verifier: Option<Box<RawValue>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Box<RawValue>>,
    /// Whether the event had details, and they are gone.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub erased: bool,
}

impl LogLeaf {
    pub fn new(position: u64, event: &StoredEvent, details: &Parts) -> Result<Self, Damage> {
        #[derive(Deserialize)]
        struct Context {
            evidence: Option<Box<RawValue>>,
        }
        let raw = |json: String| RawValue::from_string(json).map_err(|_| event.damage("it is not JSON"));
        let committed: HashMap<String, String> = serde_json::from_str(&event.metadata).unwrap_or_default();
        Ok(Self {
            position,
            event: raw(event.to_json())?,
            verifier: details.public_verifier().map(str::to_owned).map(raw).transpose()?,
            evidence: details
                .context
                .as_deref()
                .and_then(unsalted)
                .and_then(|context: Context| context.evidence),
            erased: details.is_empty()
                && ["verifier", "context"].iter().any(|part| committed.contains_key(*part)),
        })
    }
}
