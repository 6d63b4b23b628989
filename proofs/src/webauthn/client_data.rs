//! Client data, as real clients write it. A signature covers the bytes as they were sent, so what is
//! read here is never what is hashed.

use crate::encoding::from_any_base64;
use serde::Deserialize;
use serde_json::Value;

/// Every other member is ignored, `tokenBinding` among them: WebAuthn Level 3 only reserves it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ClientData {
    #[serde(rename = "type")]
    kind: String,
    challenge: String,
    pub origin: String,
    #[serde(default)]
    cross_origin: Value,
    top_origin: Option<String>,
}

impl ClientData {
    /// By WebAuthn's "UTF-8 decode", which drops a byte-order mark and refuses no byte.
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let text = String::from_utf8_lossy(bytes);
        let json = text.trim_start_matches('\u{FEFF}').trim_start();
        // serde would also take an array for a struct.
        json.starts_with('{').then(|| serde_json::from_str(json).ok())?
    }

    pub fn answers(&self, kind: &str, challenge: &[u8]) -> bool {
        self.kind == kind && from_any_base64(&self.challenge).is_some_and(|given| given == challenge)
    }

    /// Whether the ceremony ran inside another site's frame. Some serialisers write what is absent as empty.
    pub fn is_framed(&self) -> bool {
        let is_same_origin =
            self.cross_origin.is_null() || self.cross_origin == false || self.cross_origin == "false";
        !is_same_origin || self.top_origin.as_ref().is_some_and(|top| !top.is_empty())
    }
}
