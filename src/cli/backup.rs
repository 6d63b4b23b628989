//! `backup`.

use std::{fs, path::PathBuf};

use clap::Args;
use keyledger_proofs::terminal::note;

use super::{print, signals};
use crate::{
    error::{Doing, Result},
    files,
    service::operator::Operator,
};

#[derive(Args)]
#[command(after_help = "Example:\n  keyledger backup --out /backups/keyledger-$(date +%F).db")]
pub struct Backup {
    /// The file to make
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Backup {
    pub async fn run(self, operator: &Operator) -> Result<()> {
        let what = format!("write {}", self.out.display());
        if fs::symlink_metadata(&self.out).is_ok() {
            return Err("it exists already").doing(what);
        }
        let draft = signals::draft(&self.out)?;
        operator.back_up(draft.path()).await?;
        files::publish(draft, &self.out).doing(&what)?;
        note("The backup is of no use without the server secret. Keep that too, somewhere else.");
        print(self.out.display())
    }
}
