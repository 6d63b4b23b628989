//! `export`.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use clap::Args;
use keyledger_proofs::{checkpoint::Checkpoint, note::PublicKeys, progress::Progress, terminal::note};

use super::signals;
use crate::{
    error::{Doing, Error, Result},
    files,
    service::{
        export::ExportPlan,
        operator::{ExportFormat, Operator},
    },
    settings::Storage,
};

const EXAMPLES: &str = "\
Examples:
  keyledger export --customer ada@example.com --signatures --out ada.jsonl
  keyledger export --format csv --out everything.csv";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Export {
    /// An id or a handle [default: the whole log]
    #[arg(long)]
    customer: Option<String>,
    #[arg(long, default_value = "jsonl", ignore_case = true)]
    format: ExportFormat,
    /// The file to write, or - for stdout
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Include the proof that the log extends this earlier checkpoint
    #[arg(long, value_name = "CHECKPOINT_FILE")]
    since: Option<PathBuf>,
    /// Write format 2, with which `verify` also checks that customers' own keys signed each way in
    #[arg(long)]
    signatures: bool,
    /// Go on past a damaged stream. The file says what it lacks, and never verifies as whole
    #[arg(long, conflicts_with = "customer")]
    skip_damaged: bool,
}

impl Export {
    pub async fn run(self, storage: &Storage, operator: &Operator) -> Result<()> {
        if self.format == ExportFormat::Csv && (self.since.is_some() || self.signatures) {
            let flag = if self.signatures { "--signatures" } else { "--since" };
            return Err(Error::invalid(flag, "needs --format jsonl: the CSV form has no proofs"));
        }
        storage.refuse_to_overwrite(&self.out)?;
        let what = format!("write {}", self.out.display());
        let events = if self.out == Path::new("-") {
            self.write(operator, io::stdout()).await?
        } else if self.out.metadata().is_ok_and(|found| !found.is_file()) {
            self.write(operator, File::create(&self.out).doing(&what)?).await?
        } else {
            let path = self.out.canonicalize().unwrap_or_else(|_| self.out.clone());
            let draft = signals::draft(&path)?;
            let events = self.write(operator, draft.as_file()).await?;
            files::publish(draft, &path).doing(&what).map(|()| events)?
        };
        note(format_args!("Exported {events} events."));
        Ok(())
    }

    async fn write(&self, operator: &Operator, out: impl Write + Send) -> Result<u64> {
        let customer = match &self.customer {
            Some(text) => Some(super::find_customer(operator, text).await?),
            None => None,
        };
        let keys = PublicKeys::parse(&operator.public_keys()?)?;
        let since = self
            .since
            .as_deref()
            .map(|path| Checkpoint::read(path, &keys))
            .transpose()?
            .map(|signed| signed.content);
        let (out, mut progress) = (BufWriter::with_capacity(1 << 18, out), Progress::new("Exporting"));
        let plan =
            ExportPlan { customer, since, skips_damage: self.skip_damaged, signatures: self.signatures };
        let written = operator.export(self.format, &plan, out, &mut progress).await;
        match (&written, progress.finish("the export is partial")) {
            (Ok(_), Err(partial)) => note(format_args!("warning: {partial}")),
            (Err(Error::Damaged(_)), _) if customer.is_none() && !self.skip_damaged => {
                note("If a stream is damaged, --skip-damaged exports the rest.");
            }
            _ => {}
        }
        written
    }
}
