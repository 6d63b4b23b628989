//! `rotate-secret` and `backup`.

use std::{fs, path::PathBuf};

use clap::Args;

use super::{
    output::{note, print},
    progress::Progress,
    signals,
};
use crate::{
    clock::Clock,
    error::{Doing, Error, Result},
    files,
    keys::{Secret, SecretSource},
    settings::Storage,
    store::{Mode, Place, Store},
};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  keyledger rotate-secret\n  keyledger rotate-secret --secret-file old --new-secret-file new"
)]
pub struct RotateSecret {
    /// The new secret, made if the file does not exist [default: replace the one in the data folder]
    #[arg(long, value_name = "FILE")]
    new_secret_file: Option<PathBuf>,
    /// Go on though some events can't be sealed. Their accounts will never open again
    #[arg(long)]
    despite_damage: bool,
}

#[derive(Args)]
#[command(after_help = "Example:\n  keyledger backup --out /backups/keyledger-$(date +%F).db")]
pub struct Backup {
    /// The file to make
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl RotateSecret {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let open = async |secret| {
            Store::open(&Place { secret, ..storage.place()? }, Mode::Existing, Clock::system()).await
        };
        let store = match (open(storage.place()?.secret).await, &self.new_secret_file) {
            (Ok(store), _) => {
                let outcome = self.replace(storage, &store).await;
                store.close().await;
                open(outcome?).await?
            }
            // An earlier run may have come as far as replacing it.
            (Err(error), Some(path)) => {
                async { open(SecretSource::Given(Secret::read(path)?)).await }.await.map_err(|_| error)?
            }
            (Err(error), None) => return Err(error),
        };
        match &self.new_secret_file {
            Some(path) => {
                note(format_args!("Give every node the new secret, which is in {}.", path.display()))
            }
            None => note("The secret in the data folder was replaced. The old one is beside it."),
        }
        note(
            "Copy the new secret to your safe place now: no later backup opens without it. Keep the old one for earlier backups.",
        );
        note("Checkpoints are now signed for this key:");
        print(store.signer()?.verifier_key)?;
        let mut progress = Progress::new("Renewing snapshots");
        store.rebuild(&mut progress).await?;
        store.close().await;
        progress.finish("the secret was replaced, but some streams are damaged")
    }

    /// Gives where the secret is from now on.
    async fn replace(&self, storage: &Storage, store: &Store) -> Result<SecretSource> {
        let Place { secret, folder, .. } = storage.place()?;
        let (path, kept) = match (self.new_secret_file.clone(), secret) {
            (Some(path), _) => (path, None),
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
        store.rotate(&secret, self.despite_damage).await?;
        Ok(kept.map_or(SecretSource::Given(secret), SecretSource::Kept))
    }
}

impl Backup {
    pub async fn run(self, store: &Store) -> Result<()> {
        let what = format!("write {}", self.out.display());
        if fs::symlink_metadata(&self.out).is_ok() {
            return Err("it exists already").doing(what);
        }
        let draft = signals::draft(&self.out)?;
        store.back_up(draft.path()).await?;
        files::publish(draft, &self.out).doing(&what)?;
        note("The backup is of no use without the server secret. Keep that too, somewhere else.");
        print(self.out.display())
    }
}
