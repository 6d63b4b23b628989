//! `rotate-secret`, `backup` and `copy`.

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
    keys::Secret,
    settings::{self, Storage},
    store::{Mode, SecretSource, Store},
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

#[derive(Args)]
#[command(after_help = "Example:\n  keyledger copy --to postgres://db/keyledger")]
pub struct Copy {
    /// An empty PostgreSQL database
    #[arg(long, env = "KEYLEDGER_TO", value_name = "URL", hide_env_values = true)]
    to: String,
}

impl RotateSecret {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let location = storage.location()?;
        let open = async |source| Store::open(&location, &source, Mode::Existing, Clock::system()).await;
        let store = match (open(storage.secret()?).await, &self.new_secret_file) {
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
        let (path, kept) = match (self.new_secret_file.clone(), storage.secret()?) {
            (Some(path), _) => (path, None),
            (None, SecretSource::Kept(kept)) => (SecretSource::successor(&kept), Some(kept)),
            (None, SecretSource::Given(_)) => {
                let cause = "is needed, since the secret is not the data folder's";
                return Err(Error::invalid("--new-secret-file", cause));
            }
        };
        // On disk before the database depends on it.
        let secret = Secret::read_or_create(&path)?;
        if store.has_secret(&secret).await? {
            return Err(Error::invalid("--new-secret-file", "holds the secret that is in use"));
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

impl Copy {
    pub async fn run(self, storage: &Storage, store: &Store) -> Result<()> {
        let target = settings::postgres("--to", self.to.trim())?;
        let whole = store.copy_to(&target, &mut Progress::new("Copying")).await?;

        let (copy, mut progress) = (
            Store::open(&target, &storage.secret()?, Mode::Existing, Clock::system()).await?,
            Progress::new("Verifying"),
        );
        let report = copy.verify(&mut progress).await?;
        copy.close().await;
        progress.finish("the copy does not verify")?;
        if !whole {
            note(
                "warning: events came in meanwhile, and the copy lacks them. Before switching, stop the server and copy again.",
            );
        }
        note(
            "When you switch, move keyledger.db out of the data folder: a start without --database-url would serve it, spent codes and all.",
        );
        print(format_args!(
            "Copied and verified {} events. Serve them with --database-url and the same secret.",
            report.events
        ))
    }
}
