//! The server secret. It is kept outside the database, and does one thing: wrap the keys inside it.

use std::{collections::HashSet, io::Write, path::Path, str::FromStr, sync::Arc};

use keyledger_proofs::text_file::read_small_file;
use secrecy::{ExposeSecret, SecretBox};

use super::cipher::{Cipher, derive};
use crate::{
    error::{Doing, Error, Result},
    files,
};

#[derive(Clone, Debug)]
pub struct Secret(Arc<SecretBox<[u8; 32]>>);

impl FromStr for Secret {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut bytes = Box::new([0; 32]);
        hex::decode_to_slice(text.trim(), &mut *bytes)
            .map_err(|_| "a secret is 64 hex digits, such as `openssl rand -hex 32` prints")?;
        Ok(Self(Arc::new(SecretBox::new(bytes))))
    }
}

impl Secret {
    pub fn read(path: &Path) -> Result<Self> {
        let what = format!("read the secret in {}", path.display());
        read_small_file(path).doing(&what)?.concat().parse().doing(&what)
    }

    /// Makes the file, whole and durable, unless another process has just done so. It belongs to whoever
    /// owns `like`.
    pub fn read_or_create(path: &Path, like: &Path) -> Result<Self> {
        if !path.exists() {
            let create = || {
                let mut file = files::draft(path)?;
                writeln!(file, "{}", hex::encode(rand::random::<[u8; 32]>()))?;
                files::own_like(file.as_file(), like);
                file.as_file().sync_all()?;
                match file.persist_noclobber(path) {
                    Err(lost) if !path.exists() => Err(lost.error),
                    _ => files::sync_folder(path),
                }
            };
            create().doing(format!("write a secret to {}", path.display()))?;
        }
        Self::read(path)
    }

    /// Such as all zeros, or a count. Random bytes are this regular less than once in a billion billion tries.
    pub fn is_guessable(&self) -> bool {
        let steps = self.0.expose_secret().windows(2).map(|pair| pair[1].wrapping_sub(pair[0]));
        steps.collect::<HashSet<_>>().len() <= 12 || HashSet::from(*self.0.expose_secret()).len() <= 12
    }

    /// Safe to store: it tells a wrong secret from the right one, and nothing more.
    pub fn fingerprint(&self) -> Result<String> {
        Ok(hex::encode(&derive(self.0.expose_secret(), "keyledger fingerprint")?[..8]))
    }

    /// `label` binds the wrapped key to its place, so rows can't be swapped.
    pub(super) fn wrap(&self, label: &str, key: &[u8; 32]) -> Result<Vec<u8>> {
        self.cipher()?.encrypt(label, key)
    }

    pub(super) fn unwrap(&self, label: &str, wrapped: &[u8]) -> Result<[u8; 32]> {
        self.cipher()?.decrypt(label, wrapped).ok_or_else(|| {
            Error::Failed(format!(
                "the stored key {label} does not open with this secret: it was altered, or a later key was deleted"
            ))
        })
    }

    fn cipher(&self) -> Result<Cipher> {
        Cipher::derive(self.0.expose_secret(), "keyledger key wrapping")
    }
}
