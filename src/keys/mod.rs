//! The key ring: a random key for each purpose, in numbered generations.

mod sealed;
mod secret;

use hmac::{Hmac, KeyInit, Mac};
pub use sealed::Sealed;
use secrecy::{ExposeSecret, SecretBox};
pub use secret::Secret;
use sha2::Sha256;

use crate::{
    encoding::{base64url, from_base64url},
    error::{Doing, Error, Result},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Events,
    Snapshots,
    Sessions,
    Ceremonies,
    Codes,
    Tokens,
    Checkpoints,
    Jwts,
}

/// In the order of [`Purpose`].
const PURPOSES: [&str; 8] =
    ["events", "snapshots", "sessions", "ceremonies", "codes", "tokens", "checkpoints", "jwts"];

/// A row of `keys`: purpose, generation and the wrapped key.
pub type WrappedKey = (String, i64, Vec<u8>);

pub struct Key {
    pub generation: u32,
    bytes: SecretBox<[u8; 32]>,
    hmac: Hmac<Sha256>,
}

pub struct KeyRing {
    current: Vec<Key>,
    earlier: Vec<Vec<Key>>,
}

impl Key {
    pub fn expose(&self) -> &[u8; 32] {
        self.bytes.expose_secret()
    }

    /// Each part follows its length, so no two lists of parts read alike.
    fn hmac(&self, parts: &[&[u8]]) -> Hmac<Sha256> {
        parts.iter().fold(self.hmac.clone(), |hmac, part| {
            hmac.chain_update((part.len() as u64).to_be_bytes()).chain_update(part)
        })
    }
}

impl KeyRing {
    /// A first key for each purpose that has none.
    pub fn lacking(secret: &Secret, stored: &[WrappedKey]) -> Result<Vec<WrappedKey>> {
        let lacking = PURPOSES.iter().filter(|purpose| !stored.iter().any(|(name, ..)| name == *purpose));
        lacking.map(|purpose| generate(secret, purpose, 1)).collect()
    }

    pub fn open(secret: &Secret, stored: &[WrappedKey]) -> Result<Self> {
        let mut ring = Self { current: vec![], earlier: vec![] };
        for purpose in PURPOSES {
            let open = |(_, generation, wrapped): &WrappedKey| {
                let bytes = secret.unwrap(&label(purpose, *generation), wrapped)?;
                let hmac = Hmac::new_from_slice(&bytes).doing("load a key")?;
                Ok(Key { generation: *generation as u32, bytes: SecretBox::new(Box::new(bytes)), hmac })
            };
            let mut keys =
                stored.iter().filter(|(name, ..)| name == purpose).map(open).collect::<Result<Vec<_>>>()?;
            keys.sort_by_key(|key| key.generation);
            ring.current
                .push(keys.pop().ok_or_else(|| Error::Failed(format!("the database has no {purpose} key")))?);
            ring.earlier.push(keys);
        }
        Ok(ring)
    }

    pub fn current(&self, purpose: Purpose) -> &Key {
        &self.current[purpose as usize]
    }

    /// Newest first.
    pub fn all(&self, purpose: Purpose) -> impl Iterator<Item = &Key> {
        std::iter::once(self.current(purpose)).chain(self.earlier[purpose as usize].iter().rev())
    }

    pub fn get(&self, purpose: Purpose, generation: u32) -> Option<&Key> {
        self.all(purpose).find(|key| key.generation == generation)
    }

    /// `GENERATION.TAG`: a MAC names its key.
    pub fn mac(&self, purpose: Purpose, parts: &[&[u8]]) -> String {
        let key = self.current(purpose);
        format!("{}.{}", key.generation, base64url(key.hmac(parts).finalize().into_bytes()))
    }

    pub fn verify(&self, purpose: Purpose, parts: &[&[u8]], mac: &str) -> bool {
        let check = |(generation, tag): (&str, &str)| {
            self.get(purpose, generation.parse().ok()?)?.hmac(parts).verify_slice(&from_base64url(tag)?).ok()
        };
        mac.split_once('.').and_then(check).is_some()
    }
}

fn generate(secret: &Secret, purpose: &str, generation: i64) -> Result<WrappedKey> {
    Ok((purpose.to_owned(), generation, secret.wrap(&label(purpose, generation), &rand::random())?))
}

fn label(purpose: &str, generation: i64) -> String {
    format!("{purpose}/{generation}")
}
