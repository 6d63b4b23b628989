//! `keyledger-verify`: `keyledger verify FILE`, without the server.

use std::{path::PathBuf, process::ExitCode};

use clap::Parser;
use keyledger_proofs::{terminal::note, verify, webauthn::origin};

const EXAMPLES: &str = "\
Examples:
  keyledger-verify ada.jsonl --key keyledger.pub
  keyledger-verify log.jsonl --key keyledger.pub --since last-month.checkpoint
  keyledger-verify ada.jsonl --key keyledger.pub --receipt receipt.json";

#[derive(Parser)]
#[command(name = "keyledger-verify", version, about, after_help = EXAMPLES)]
struct Cli {
    /// The export to check
    #[arg(requires = "key", required_unless_present = "receipt")]
    file: Option<PathBuf>,
    /// What `keyledger public-key` printed, or a file that holds it
    #[arg(long, requires = "file")]
    key: Option<String>,
    /// Check an approval's receipt. With an export, also that its key is the customer's passkey
    #[arg(long, value_name = "FILE")]
    receipt: Option<PathBuf>,
    /// Also prove that the log extends this earlier checkpoint. It can be repeated
    #[arg(long, value_name = "CHECKPOINT_FILE", requires = "file")]
    since: Vec<PathBuf>,
    /// Require every sign-in to come from one of these origins. Repeat it, or use commas [default: list those seen]
    #[arg(long, value_delimiter = ',', value_parser = origin::normalised)]
    origin: Vec<String>,
}

fn main() -> ExitCode {
    let Cli { file, key, receipt, since, origin } = Cli::parse();
    let export = file.as_deref().zip(key.as_deref());
    let Err(error) = verify::files(export, receipt.as_deref(), &since, &origin) else {
        return ExitCode::SUCCESS;
    };
    note(format_args!("error: {error}"));
    ExitCode::FAILURE
}
