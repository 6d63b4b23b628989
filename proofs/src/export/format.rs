//! The lines of an export, as `docs/formats.md` sets them out. No member is unknown, so no unsigned
//! text can ride along.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use crate::{encoding::hex_hash, error::Result, event::StoredEvent, tree::Node};

pub const FORMAT: &str = "keyledger-export";
const PARTIAL: &str = "keyledger-partial-export";
/// Version 2 adds what is needed to check signatures.
pub const PLAIN: u32 = 1;
pub const SIGNED: u32 = 2;

/// Each line is an object with one member, whose name says what it is.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Line<'a> {
    Header(Header),
    #[serde(borrow)]
    Entry(Entry<'a>),
    End(End),
    Gap(Gap),
    Leaf(Leaf),
    Statement(String),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Header {
    pub format: String,
    pub version: u32,
    pub created_at: Timestamp,
    /// Null for the whole log.
    pub customer: Option<String>,
    pub checkpoint: String,
    /// That the checkpoint extends an earlier one, of this size.
    pub since: Option<Since>,
    /// In version 2: the mark's entry, with its proof.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mark: Option<serde_json::Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Since {
    pub size: u64,
    pub proof: Vec<Proof>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry<'a> {
    pub position: u64,
    #[serde(deserialize_with = "lower_hex")]
    pub hash: [u8; 32],
    #[serde(borrow)]
    pub event: Event<'a>,
    pub identity: Option<&'a RawValue>,
    /// In version 2, where it holds only public keys.
    pub verifier: Option<&'a RawValue>,
    pub context: Option<&'a RawValue>,
    /// Absent from an export of the whole log, which has every leaf.
    pub proof: Option<Vec<Proof>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Event<'a> {
    pub aggregate_id: String,
    pub aggregate_type: String,
    pub event_type: String,
    pub event_version: String,
    #[serde(borrow)]
    pub metadata: &'a RawValue,
    pub payload: &'a RawValue,
    pub sequence: u64,
}

/// Where a stream ends, and which parts of its details are left out.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct End {
    pub aggregate_id: String,
    pub aggregate_type: String,
    pub hash: String,
    pub omitted: Vec<String>,
    pub sequence: u64,
}

/// Closes a damaged stream in a partial export, in place of its `End`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gap {
    pub aggregate_id: String,
    pub aggregate_type: String,
    pub cause: String,
    /// Of the last event that is in the file: zeros and 0 if there is none.
    pub hash: String,
    pub sequence: u64,
}

/// Stands in the tree for an event that a partial export leaves out.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Leaf {
    pub hash: Proof,
    pub position: u64,
}

fn lower_hex<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<[u8; 32], D::Error> {
    let text = String::deserialize(deserializer)?;
    let hash = hex::FromHex::from_hex(&text).ok().filter(|hash| hex_hash(hash) == text);
    hash.ok_or_else(|| serde::de::Error::custom("a hash is 64 hex digits in lower case"))
}

/// One node of a proof, in base64.
#[derive(Clone, Copy, Deserialize)]
#[serde(transparent)]
pub struct Proof(pub Node);

impl Serialize for Proof {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl Event<'_> {
    /// With its payload and metadata as they are written.
    pub fn stored(&self) -> StoredEvent {
        StoredEvent {
            kind: self.aggregate_type.clone(),
            stream: self.aggregate_id.clone(),
            sequence: self.sequence,
            event_type: self.event_type.clone(),
            version: self.event_version.clone(),
            payload: self.payload.get().to_owned(),
            metadata: self.metadata.get().to_owned(),
        }
    }
}

impl End {
    pub fn new(last: &StoredEvent, hash: &[u8; 32], erased: bool) -> Self {
        let omitted: &[&str] = if erased { &["context", "identity", "verifier"] } else { &["verifier"] };
        Self {
            aggregate_id: last.stream.clone(),
            aggregate_type: last.kind.clone(),
            hash: hex::encode(hash),
            omitted: omitted.iter().map(ToString::to_string).collect(),
            sequence: last.sequence,
        }
    }
}

/// What the operator signs at the end. It covers the header and every stream's end, and through
/// the chains every event.
#[derive(Default)]
pub struct Statement {
    pub events: u64,
    pub streams: u64,
    pub gaps: u64,
    digest: Sha256,
}

impl Statement {
    /// Takes in a line that has been made canonical.
    pub fn cover(&mut self, line: &str) {
        self.digest.update(line);
        self.digest.update("\n");
    }

    pub fn count_stream(&mut self, events: u64, is_gap: bool) {
        (self.streams, self.events, self.gaps) =
            (self.streams + 1, self.events + events, self.gaps + u64::from(is_gap));
    }

    /// Its second line is no number, so it can't pass for a checkpoint.
    pub fn text(&self, version: u32) -> String {
        let (format, digest) =
            (if self.gaps == 0 { FORMAT } else { PARTIAL }, hex::encode(self.digest.clone().finalize()));
        format!("{format}/{version}\nstreams {}\nevents {}\nsha256 {digest}\n", self.streams, self.events)
    }
}
