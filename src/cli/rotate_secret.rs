//! `rotate-secret`.

use std::path::PathBuf;

use clap::Args;
use keyledger_proofs::{progress::Progress, terminal::note};

use super::print;
use crate::{error::Result, service::operator::Operator, settings::Storage};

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

impl RotateSecret {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let operator =
            Operator::rotate(storage, self.new_secret_file.as_deref(), self.despite_damage).await?;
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
        operator.public_keys()?.iter().take(1).try_for_each(print)?;
        let mut progress = Progress::new("Renewing snapshots");
        operator.rebuild(&mut progress).await?;
        operator.close().await;
        Ok(progress.finish("the secret was replaced, but some streams are damaged")?)
    }
}
