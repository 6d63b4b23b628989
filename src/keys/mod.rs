//! The key ring, with a random key for each purpose in numbered generations, and all that is made with keys.
//! It knows no storage: the store hands it the wrapped keys.
//!
//! | File | Holds |
//! |---|---|
//! | `secret`, `secret_source` | The server secret, and where it is read from |
//! | `cipher` | Encrypting keys, and the session secret in a ceremony |
//! | `token` | Bearer tokens, for sessions, the API and invitations |
//! | `client_held` | State with a MAC that the client keeps for us: ceremonies, tickets, authorization codes and access tokens |
//! | `private_key` | The signing keys of sessions and codes |
//! | `code_hasher` | Hashing backup codes |
//! | `jws`, `jwt`, `id_tokens` | Signing JSON Web Tokens: the host app's, and those of OpenID Connect |

mod cipher;
mod client_held;
pub mod code_hasher;
pub mod id_tokens;
pub mod jws;
pub mod jwt;
mod private_key;
mod secret;
mod secret_source;
pub mod token;

use hmac::{Hmac, KeyInit, Mac};
use keyledger_proofs::encoding::{base64url, from_base64url};
use secrecy::{ExposeSecret, SecretBox};
use sha2::Sha256;

use crate::error::{Doing, Error, Result};
pub use client_held::{ClientHeld, Nonce};
pub use private_key::PrivateKey;
pub use secret::Secret;
pub use secret_source::SecretSource;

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

    /// `GENERATION.TAG`: a MAC names its key.
    fn mac(&self, parts: &[&[u8]]) -> String {
        format!("{}.{}", self.generation, base64url(self.hmac(parts).finalize().into_bytes()))
    }

    fn verify(&self, parts: &[&[u8]], mac: &str) -> bool {
        self.tag_of(mac)
            .and_then(from_base64url)
            .is_some_and(|tag| self.hmac(parts).verify_slice(&tag).is_ok())
    }

    fn tag_of<'a>(&self, mac: &'a str) -> Option<&'a str> {
        mac.split_once('.')
            .filter(|(generation, _)| generation.parse() == Ok(self.generation))
            .map(|(_, tag)| tag)
    }

    /// Each part follows its length, so no two lists of parts read alike.
    fn hmac(&self, parts: &[&[u8]]) -> Hmac<Sha256> {
        parts.iter().fold(self.hmac.clone(), |hmac, part| {
            hmac.chain_update((part.len() as u64).to_be_bytes()).chain_update(part)
        })
    }
}

impl KeyRing {
    /// A first key for each purpose.
    pub fn generate(secret: &Secret) -> Result<Vec<WrappedKey>> {
        PURPOSES.iter().map(|purpose| generate(secret, purpose, 1)).collect()
    }

    pub fn open(secret: &Secret, stored: &[WrappedKey]) -> Result<Self> {
        let mut ring = Self { current: vec![], earlier: vec![] };
        for purpose in PURPOSES {
            let rows = || stored.iter().filter(|(name, ..)| name == purpose);
            let newest = rows().map(|(_, generation, _)| generation).max();
            let open = |(_, generation, wrapped): &WrappedKey| {
                let bytes =
                    secret.unwrap(&label(purpose, *generation, Some(generation) < newest), wrapped)?;
                let hmac = Hmac::new_from_slice(&bytes).doing("load a key")?;
                Ok(Key { generation: *generation as u32, bytes: SecretBox::new(Box::new(bytes)), hmac })
            };
            let mut keys = rows().map(open).collect::<Result<Vec<_>>>()?;
            keys.sort_by_key(|key| key.generation);
            ring.current.push(keys.pop().ok_or_else(|| {
                Error::Failed(format!(
                    "the {purpose} key is gone from the table `keys`; restore that table from a backup"
                ))
            })?);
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

    /// Every key wrapped by another secret, and a new generation of each.
    pub fn rotated(&self, secret: &Secret) -> Result<Vec<WrappedKey>> {
        let mut wrapped = vec![];
        for (purpose, (current, earlier)) in PURPOSES.into_iter().zip(self.current.iter().zip(&self.earlier))
        {
            for key in earlier.iter().chain([current]) {
                let generation = key.generation.into();
                wrapped.push((
                    purpose.to_owned(),
                    generation,
                    secret.wrap(&label(purpose, generation, true), key.expose())?,
                ));
            }
            wrapped.push(generate(secret, purpose, i64::from(current.generation) + 1)?);
        }
        Ok(wrapped)
    }

    pub fn mac(&self, purpose: Purpose, parts: &[&[u8]]) -> String {
        self.current(purpose).mac(parts)
    }

    /// Tells whether two texts are the same without showing them. It is by the first key, so a rotation
    /// does not change it.
    pub fn fingerprint(&self, purpose: Purpose, parts: &[&[u8]]) -> [u8; 32] {
        let first = self.earlier[purpose as usize].first().unwrap_or(self.current(purpose));
        first.hmac(parts).finalize().into_bytes().into()
    }

    /// By the current key alone: a retired one may have leaked.
    pub fn verify(&self, purpose: Purpose, parts: &[&[u8]], mac: &str) -> bool {
        self.current(purpose).verify(parts, mac)
    }

    /// For a MAC that something else vouches for, such as the hash chain.
    pub fn verify_with_any(&self, purpose: Purpose, parts: &[&[u8]], mac: &str) -> bool {
        self.all(purpose).any(|key| key.verify(parts, mac))
    }

    pub fn is_retired(&self, purpose: Purpose, mac: &str) -> bool {
        self.all(purpose).skip(1).any(|key| key.tag_of(mac).is_some())
    }

    /// Carries a MAC over from the last key without knowing what it covers.
    pub fn endorse(&self, purpose: Purpose, mac: &str) -> String {
        self.mac(purpose, &[mac.as_bytes()])
    }

    /// Whether an earlier key made it, and each since has endorsed it.
    pub fn verify_endorsed(&self, purpose: Purpose, parts: &[&[u8]], mac: &str) -> bool {
        let earlier = &self.earlier[purpose as usize];
        earlier.iter().enumerate().any(|(n, first)| {
            let endorsed =
                earlier[n + 1..].iter().fold(first.mac(parts), |mac, key| key.mac(&[mac.as_bytes()]));
            self.verify(purpose, &[endorsed.as_bytes()], mac)
        })
    }
}

fn generate(secret: &Secret, purpose: &str, generation: i64) -> Result<WrappedKey> {
    Ok((purpose.to_owned(), generation, secret.wrap(&label(purpose, generation, false), &rand::random())?))
}

/// It says that a key is retired, so deleting its successor's row does not bring it back.
fn label(purpose: &str, generation: i64, retired: bool) -> String {
    format!("{purpose}/{generation}{}", if retired { "/retired" } else { "" })
}
