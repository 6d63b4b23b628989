//! `keyledger-verify`: `keyledger verify FILE`, without the server.

use std::{path::PathBuf, process::ExitCode};

use clap::Parser;
use keyledger_proofs::{terminal::note, verify, webauthn::origin};

const EXAMPLES: &str = "\
Examples:
  keyledger-verify ada.jsonl --key keyledger.pub
  keyledger-verify log.jsonl --key keyledger.pub --since last-month.checkpoint";

#[derive(Parser)]
#[command(name = "keyledger-verify", version, about, after_help = EXAMPLES)]
struct Cli {
    /// The export to check
    file: PathBuf,
    /// What `keyledger public-key` printed, or a file that holds it
    #[arg(long)]
    key: String,
    /// Also prove that the log extends this earlier checkpoint. It can be repeated
    #[arg(long, value_name = "CHECKPOINT_FILE")]
    since: Vec<PathBuf>,
    /// Require every sign-in to come from one of these origins. Repeat it, or use commas [default: list those seen]
    #[arg(long, value_delimiter = ',', value_parser = origin::normalised)]
    origin: Vec<String>,
}

fn main() -> ExitCode {
    let Cli { file, key, since, origin } = Cli::parse();
    let Err(error) = verify::file(&file, &key, &since, &origin) else { return ExitCode::SUCCESS };
    note(format_args!("error: {error}"));
    ExitCode::FAILURE
}
