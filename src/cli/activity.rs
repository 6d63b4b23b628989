//! `activity`.

use std::io;

use clap::{Args, ValueEnum};
use keyledger_projections::ActivityEvent;
use keyledger_proofs::terminal::note;

use super::{print, with_ledger};
use crate::{error::Result, service::activity, settings::Storage, typed::moment};

const EXAMPLES: &str = "\
It lists the newest first, and leaves out routine sign-ins and erased customers.

Examples:
  keyledger activity --type backup_code.used --from 2026-01-01 --to 2026-03-31
  keyledger activity --from '2026-03-01 14:00' --format csv > activity.csv";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Activity {
    /// A type of event, such as backup_code.used. Routine sign-ins and sign-outs are left out [default: all]
    #[arg(long = "type", value_name = "TYPE")]
    event_type: Option<String>,
    /// A date, or a date and a time (UTC unless it has an offset). A day, minute or second means its start
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// The same. A day, minute or second means its end
    #[arg(long, value_name = "TIME")]
    to: Option<String>,
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    /// For spreadsheets
    Csv,
}

impl Activity {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let filter = activity::filter([&self.event_type, &self.from, &self.to].map(Option::as_deref))?;
        let events = with_ledger(storage, async |operator| match self.format {
            Format::Text => operator.activity(filter, line).await,
            Format::Csv => operator.activity_csv(filter, io::stdout()).await,
        });
        note(format_args!("Events, not counting routine ones or erased customers: {}", events.await?));
        Ok(())
    }
}

fn line(ActivityEvent { customer_id, handle, entry }: &ActivityEvent) -> Result<()> {
    print(format_args!("{}  {customer_id}  {handle:<24}  {}", moment::show(entry.at), entry.summary))
}
