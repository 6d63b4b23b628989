//! `rotate-secret`, `backup` and `copy`.

use std::{fs, path::PathBuf};

use clap::Args;

use super::{
    output::{note, print},
    progress::Progress,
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
    pub async fn run(self, storage: &Storage, store: &Store) -> Result<()> {
        let (path, source) = match (self.new_secret_file, storage.secret()?) {
            (Some(path), _) => (path, None),
            (None, SecretSource::Kept(kept)) => {
                (SecretSource::successor(&kept), Some(SecretSource::Kept(kept)))
            }
            (None, SecretSource::Given(_)) => {
                return Err(Error::invalid(
                    "--new-secret-file",
                    "is needed, since the secret is not the data folder's",
                ));
            }
        };
        // On disk before the database depends on it.
        let secret = Secret::read_or_create(&path)?;
        if store.has_secret(&secret).await? {
            return Err(Error::invalid("--new-secret-file", "holds the secret that is in use"));
        }
        store.rotate(&secret, self.despite_damage).await?;
        match source {
            Some(_) => note(
                "The secret in the data folder was replaced. The old one is beside it, for earlier backups.",
            ),
            None => note(format_args!(
                "Give every node the secret in {}. Keep the old one for earlier backups.",
                path.display()
            )),
        }

        let store = Store::open(
            &storage.location()?,
            &source.unwrap_or(SecretSource::Given(secret)),
            Mode::Existing,
            Clock::system(),
        )
        .await?;
        note("Checkpoints are now signed for this key:");
        print(store.signer()?.verifier_key)?;
        let mut progress = Progress::new("Renewing snapshots");
        store.rebuild(&mut progress).await?;
        store.close().await;
        progress.finish("the secret was replaced, but some streams are damaged")
    }
}

impl Backup {
    pub async fn run(self, store: &Store) -> Result<()> {
        let what = format!("write {}", self.out.display());
        if fs::symlink_metadata(&self.out).is_ok() {
            return Err("it exists already").doing(what);
        }
        let draft = files::draft(&self.out).doing(&what)?;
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
        print(format_args!(
            "Copied and verified {} events. Serve them with --database-url and the same secret.",
            report.events
        ))
    }
}
