//! `verify`.

use std::path::PathBuf;

use clap::Args;
use keyledger_proofs::{note::PublicKeys, progress::Progress, verify, webauthn::origin};

use super::with_ledger;
use crate::{
    error::{Error, Result},
    service::operator::Operator,
    settings::Storage,
};

const EXAMPLES: &str = "\
Examples:
  keyledger verify
  keyledger verify --since last-month.checkpoint
  keyledger verify ada.jsonl --key keyledger.pub
  keyledger verify ada.jsonl --key keyledger.pub --receipt receipt.json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// An export to check, with no database and no secret [default: check the database]
    #[arg(requires = "key")]
    file: Option<PathBuf>,
    /// What `keyledger public-key` printed, or a file that holds it
    #[arg(long, requires = "file")]
    key: Option<String>,
    /// Check an approval's receipt, and not the database. With an export, also that its key is the customer's passkey
    #[arg(long, value_name = "FILE")]
    receipt: Option<PathBuf>,
    /// Also prove that the log extends this earlier checkpoint. It can be repeated
    #[arg(long, value_name = "CHECKPOINT_FILE")]
    since: Vec<PathBuf>,
    /// Require every sign-in to come from one of these origins. Repeat it, or use commas [default: list those seen]
    #[arg(long, value_delimiter = ',', value_parser = origin::normalised)]
    origin: Vec<String>,
}

impl Verify {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        match (self.file.as_deref().zip(self.key.as_deref()), self.receipt.as_deref()) {
            (None, None) => with_ledger(storage, async |operator| self.database(operator).await).await,
            (None, Some(_)) if !self.since.is_empty() => {
                Err(Error::invalid("--since", "needs an export beside --receipt"))
            }
            (export, receipt) => Ok(verify::files(export, receipt, &self.since, &self.origin)?),
        }
    }

    async fn database(&self, operator: &Operator) -> Result<()> {
        let since = verify::read_checkpoints(&self.since, &PublicKeys::parse(&operator.public_keys()?)?)?;
        let mut progress = Progress::new("Verifying");
        let report =
            operator.verify(since.iter().map(|signed| &signed.content), &self.origin, &mut progress).await?;
        progress.finish("the database does not verify")?;

        let points = [
            "every event is chained to the one before, and carries this server's MAC",
            "every event is in the Merkle tree or queued for it, and the tree holds nothing else",
            "every detail is as its event committed to, and none is missing without an erasure",
            "every projection matches a replay",
            verify::POLICY,
        ];
        Ok(verify::conclude("the database", &report, &points, since)?)
    }
}
