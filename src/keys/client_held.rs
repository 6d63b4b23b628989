//! Short-lived state that the client holds for us, so that asking for it writes nothing and any
//! node can take it back. The client can read it, but not change it.

use jiff::Timestamp;
use keyledger_proofs::encoding::{base64url, from_base64url};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{KeyRing, Purpose};
use crate::error::{Doing, Result};

pub trait ClientHeld: Serialize + DeserializeOwned {
    /// Keeps one kind from passing for another.
    const KIND: &str;

    fn hand_out(&self, keys: &KeyRing) -> Result<String> {
        let body = base64url(serde_json::to_vec(self).doing("write a token")?);
        Ok(format!("{body}.{}", keys.mac(Purpose::Ceremonies, &[Self::KIND.as_bytes(), body.as_bytes()])))
    }

    fn take_back(keys: &KeyRing, text: &str) -> Option<Self> {
        let (body, mac) = text.trim().split_once('.')?;
        keys.verify(Purpose::Ceremonies, &[Self::KIND.as_bytes(), body.as_bytes()], mac).then_some(())?;
        serde_json::from_slice(&from_base64url(body)?).ok()
    }
}

/// Makes such state good once: it is spent in the commit that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Nonce {
    pub expires_at: Timestamp,
    #[serde(with = "hex")]
    pub bytes: [u8; 32],
}
