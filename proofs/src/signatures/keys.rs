//! The bytes that sessions, codes and passkeys sign. Each has a label of its own, so none can pass for another.

use ed25519_dalek::VerifyingKey;
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::{
    encoding::{from_base64url, hex_hash},
    event::{Hash, StoredEvent},
    parts::Parts,
};

const SIGN_IN: &str = "keyledger-sign-in/1\n";
const EVENT: &str = "keyledger-event/1\n";

/// What a passkey signs at a sign-in, and so how it vouches for the session's key.
pub fn challenge(nonce: &[u8; 32], session_key: &[u8; 32]) -> [u8; 32] {
    Sha256::new().chain_update(SIGN_IN).chain_update(nonce).chain_update(session_key).finalize().into()
}

/// What an event's signature covers: all but the `context` part, which holds the signature.
pub struct Message<'a> {
    pub log: &'a str,
    /// Its metadata is not read.
    pub event: &'a StoredEvent,
    pub previous: &'a Hash,
    pub committed: &'a Parts,
    /// Of the session that the event opens.
    pub session_key: Option<&'a str>,
}

impl Message<'_> {
    /// Canonical JSON: the members stand here in their sorted order.
    pub fn text(&self) -> String {
        let (StoredEvent { stream, sequence, payload, .. }, Parts { identity, verifier, .. }) =
            (self.event, self.committed);
        let (log, previous, session_key) =
            (json!(self.log), hex_hash(self.previous), json!(self.session_key));
        let (stream, identity, verifier) = (json!(stream), json!(identity), json!(verifier));
        format!(
            r#"{EVENT}{{"identity":{identity},"log":{log},"payload":{payload},"previous":"{previous}","sequence":{sequence},"session_key":{session_key},"stream":{stream},"verifier":{verifier}}}"#
        )
    }
}

pub(super) fn bytes<const N: usize>(text: &str) -> Option<[u8; N]> {
    from_base64url(text)?.try_into().ok()
}

pub(super) fn verifies(public_key: &str, message: &str, signature: &str) -> bool {
    let key = bytes(public_key).and_then(|key| VerifyingKey::from_bytes(&key).ok());
    key.zip(bytes(signature))
        .is_some_and(|(key, signature)| key.verify_strict(message.as_bytes(), &signature.into()).is_ok())
}
