//! Short-lived state that the client holds for us, so that asking for it writes nothing and any
//! node can take it back. The client can read it, but not change it.

use serde::{Serialize, de::DeserializeOwned};

use super::{KeyRing, Purpose};
use crate::{
    encoding::{base64url, from_base64url},
    error::{Doing, Result},
};

pub trait Sealed: Serialize + DeserializeOwned {
    /// Keeps one kind from passing for another.
    const KIND: &str;

    fn seal(&self, keys: &KeyRing) -> Result<String> {
        let body = base64url(serde_json::to_vec(self).doing("seal a token")?);
        Ok(format!("{body}.{}", keys.mac(Purpose::Ceremonies, &[Self::KIND.as_bytes(), body.as_bytes()])))
    }

    fn unseal(keys: &KeyRing, text: &str) -> Option<Self> {
        let (body, mac) = text.trim().split_once('.')?;
        keys.verify(Purpose::Ceremonies, &[Self::KIND.as_bytes(), body.as_bytes()], mac).then_some(())?;
        serde_json::from_slice(&from_base64url(body)?).ok()
    }
}
