//! `keyledger-verify`: `keyledger verify FILE`, without the server.

use std::{path::PathBuf, process::ExitCode};

use clap::Parser;
use keyledger_proofs::{terminal::note, verify};

const EXAMPLES: &str = "\
Examples:
  keyledger-verify ada.jsonl --key keyledger.pub
  keyledger-verify log.jsonl --key keyledger.pub --since last-month.checkpoint";

#[derive(Parser)]
#[command(name = "keyledger-verify", version, about, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    /// The export to check
    file: PathBuf,
    /// What `keyledger public-key` printed, or a file that holds it
    #[arg(long)]
    key: String,
    /// Also prove that the log extends this earlier checkpoint. It can be repeated
    #[arg(long, value_name = "CHECKPOINT_FILE")]
    since: Vec<PathBuf>,
}

fn main() -> ExitCode {
    let Cli { file, key, since } = Cli::parse();
    let Err(error) = verify::file(&file, &key, &since) else { return ExitCode::SUCCESS };
    note(format_args!("error: {error}"));
    ExitCode::FAILURE
}
