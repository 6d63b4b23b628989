//! Replacing the secret: which file the new one comes from, and which secrets will not do.

use std::{fs, path::Path};

use keyledger_aggregates::staff::Act;

use super::Operator;
use crate::{
    error::{Error, Result},
    files,
    keys::{Secret, SecretSource},
    settings::Storage,
    store::{Mode, Place},
};

impl Operator {
    /// Gives the ledger, opened with the new secret.
    pub async fn rotate(storage: &Storage, new_file: Option<&Path>, despite_damage: bool) -> Result<Self> {
        let open_with =
            async |secret| Self::at(storage, Place { secret, ..storage.place()? }, Mode::Existing).await;
        let rotated = match (Self::open(storage).await, new_file) {
            (Ok(old), _) => {
                let outcome = old.replace_secret(storage, new_file, despite_damage).await;
                old.close().await;
                open_with(outcome?).await
            }
            // An earlier run may have come as far as replacing it.
            (Err(error), Some(path)) => {
                async { open_with(SecretSource::Given(Secret::read(path)?)).await }.await.map_err(|_| error)
            }
            (Err(error), None) => Err(error),
        }?;
        rotated.record(Act::RotateSecret, None).await;
        Ok(rotated)
    }

    /// Gives where the secret is from now on.
    async fn replace_secret(
        &self,
        storage: &Storage,
        new_file: Option<&Path>,
        despite_damage: bool,
    ) -> Result<SecretSource> {
        let (store, Place { secret, folder, .. }) = (&self.store, storage.place()?);
        let (path, kept) = match (new_file.map(Path::to_owned), secret) {
            (Some(path), _) => (path, None),
            (None, SecretSource::Kept(_)) if self.place.is_rehearsal()? => {
                let cause =
                    "is needed for a copy, since the data folder's secret belongs to the SQLite ledger";
                return Err(Error::invalid("--new-secret-file", cause));
            }
            (None, SecretSource::Kept(kept)) => (SecretSource::successor(&kept), Some(kept)),
            (None, SecretSource::Given(_)) => {
                let cause = "is needed, since the secret is not the data folder's";
                return Err(Error::invalid("--new-secret-file", cause));
            }
        };
        // On disk before the database depends on it.
        let old = storage.secret_file.clone().unwrap_or_else(|| folder.secret());
        let secret = Secret::read_or_create(&path, &old)?;
        if let Some(file) = kept.as_ref().and_then(|_| fs::File::open(&path).ok()) {
            files::own_like(&file, &old);
        }
        let refusal = if store.has_secret(&secret).await? {
            Some("holds the secret that is in use")
        } else if store.had_secret(&secret).await? || SecretSource::has_retired(&folder.secret(), &secret)? {
            Some("holds an earlier secret of this ledger, which may have leaked")
        } else {
            secret.is_guessable().then_some("holds a secret that could be guessed")
        };
        if let Some(cause) = refusal {
            return Err(Error::Invalid(format!(
                "{} {cause}; name a file that does not exist, and one is made",
                path.display()
            )));
        }
        store.rotate(&secret, despite_damage).await?;
        Ok(kept.map_or(SecretSource::Given(secret), SecretSource::Kept))
    }
}
