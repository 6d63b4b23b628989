//! Keyed Argon2id for backup codes, in bounded pools. A hash takes about 40 ms and 19 MiB.

use std::{num::NonZero, sync::Arc};

use argon2::{Algorithm, Argon2, Block, Params, Version};
use keyledger_aggregates::BackupCode;
use keyledger_proofs::{details::CodeBatch, encoding::base64url};
use subtle::ConstantTimeEq;
use tokio::sync::Semaphore;

use super::{KeyRing, PrivateKey, Purpose};
use crate::error::{Doing, Error, Result};

const MAX_WORKERS: usize = 8;
const WAITING_PER_WORKER: usize = 64;

/// Strangers have a pool of their own, with half the cores, so a flood of them holds up nobody else.
pub struct CodeHasher {
    pub strangers: Pool,
    pub customers: Pool,
}

pub struct FoundCode {
    pub index: u8,
    /// `None` in a batch from before the mark.
    pub key: Option<PrivateKey>,
}

pub struct Pool {
    name: &'static str,
    places: Semaphore,
    workers: Arc<Semaphore>,
}

impl CodeHasher {
    pub fn for_this_machine() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get).min(MAX_WORKERS);
        Self {
            strangers: Pool::new("strangers", cores.div_ceil(2)),
            customers: Pool::new("customers", cores),
        }
    }
}

impl Pool {
    fn new(name: &'static str, workers: usize) -> Self {
        Self {
            name,
            places: Semaphore::new(workers * WAITING_PER_WORKER),
            workers: Arc::new(Semaphore::new(workers)),
        }
    }

    pub async fn new_batch(&self, keys: &KeyRing, codes: &[BackupCode]) -> Result<CodeBatch> {
        let batch = empty_batch(keys);
        let hashes = self.hash(keys, &batch, codes.to_vec()).await?;
        let public_key = |hash: &[u8; 32]| Ok(PrivateKey::of_code(hash)?.public_key());
        Ok(CodeBatch { public_keys: hashes.iter().map(public_key).collect::<Result<_>>()?, ..batch })
    }

    /// It costs one hash whatever the outcome, even with no batch.
    pub async fn find(
        &self,
        keys: &KeyRing,
        batch: Option<&CodeBatch>,
        code: BackupCode,
    ) -> Result<Option<FoundCode>> {
        let decoy = empty_batch(keys);
        let batch = batch.unwrap_or(&decoy);
        let hash =
            self.hash(keys, batch, vec![code]).await?.pop().ok_or("there is none").doing("hash a code")?;
        let key = PrivateKey::of_code(&hash)?;
        let (stored, typed, key) = match batch.digests.is_empty() {
            true => (&batch.public_keys, key.public_key(), Some(key)),
            false => (&batch.digests, base64url(hash), None),
        };
        let matches = (0..).zip(stored).filter(|(_, each)| each.as_bytes().ct_eq(typed.as_bytes()).into());
        Ok(matches.last().map(|(index, _)| FoundCode { index, key }))
    }

    async fn hash(&self, keys: &KeyRing, batch: &CodeBatch, codes: Vec<BackupCode>) -> Result<Vec<[u8; 32]>> {
        let key =
            *keys.get(Purpose::Codes, batch.key).ok_or("its key is gone").doing("hash a code")?.expose();
        let params = Params::new(batch.memory_kib, batch.passes, 1, None).doing("hash a code")?;
        let salt = batch.salt.clone();

        let _place =
            self.places.try_acquire().map_err(|_| Error::Overloaded("too many codes are being checked"))?;
        let waiting = Waiting::begin(self.name);
        // The worker is held by the thread, so a caller that hangs up does not free it early.
        let worker = self.workers.clone().acquire_owned().await.doing("hash a code")?;
        drop(waiting);
        let work = move || {
            let _worker = worker;
            let mut memory = vec![Block::new(); params.block_count()];
            let argon2 = Argon2::new_with_secret(&key, Algorithm::Argon2id, Version::V0x13, params)?;
            let digest = |code: &BackupCode| {
                metrics::counter!("keyledger_code_hashes_total").increment(1);
                let mut digest = [0; 32];
                argon2.hash_password_into_with_memory(
                    code.expose_bytes(),
                    salt.as_bytes(),
                    &mut digest,
                    &mut memory,
                )?;
                Ok(digest)
            };
            codes.iter().map(digest).collect::<argon2::Result<_>>()
        };
        tokio::task::spawn_blocking(work).await.doing("hash a code")?.doing("hash a code")
    }
}

fn empty_batch(keys: &KeyRing) -> CodeBatch {
    CodeBatch {
        key: keys.current(Purpose::Codes).generation,
        memory_kib: Params::DEFAULT_M_COST,
        passes: Params::DEFAULT_T_COST,
        salt: base64url(rand::random::<[u8; 16]>()),
        public_keys: vec![],
        digests: vec![],
    }
}

/// Counts a caller in the queue's gauge for as long as it lives.
struct Waiting(metrics::Gauge);

impl Waiting {
    fn begin(pool: &'static str) -> Self {
        let gauge = metrics::gauge!("keyledger_hash_queue", "pool" => pool);
        gauge.increment(1);
        Self(gauge)
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        self.0.decrement(1);
    }
}
