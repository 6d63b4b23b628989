//! The command line. Results go to stdout and all else to stderr; the exit code is 0, 1 (failed) or
//! 2 (bad usage).

mod output;
mod replay;
mod serve;
mod staff;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::{
    clock::Clock,
    error::{Doing, Error, Result},
    settings::Storage,
    store::{Mode, Store},
};

const EXAMPLES: &str = "\
Examples:
  keyledger serve
  keyledger serve --origin https://login.example.com --database-url postgres://db/keyledger
  keyledger token create --role app --name shop
  keyledger replay ada@example.com --at 2026-03-01

Each setting is also a variable: --data-dir is KEYLEDGER_DATA_DIR.";

#[derive(Parser)]
#[command(version, about, after_help = EXAMPLES, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub storage: Storage,
}

#[derive(Subcommand)]
pub enum Command {
    /// Migrate the database, then serve
    Serve(Box<serve::Serve>),
    /// Create, list and revoke API tokens
    #[command(subcommand)]
    Token(staff::TokenCommand),
    /// Show an account as it was, and the events that led there
    Replay(replay::Replay),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let outcome =
        tokio::runtime::Runtime::new().doing("start").and_then(|runtime| runtime.block_on(run(cli)));
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    output::note(format_args!("error: {error}"));
    ExitCode::from(if matches!(error, Error::Invalid(_)) { 2 } else { 1 })
}

async fn run(Cli { command, storage }: Cli) -> Result<()> {
    match command {
        Command::Serve(serve) => serve.run(&storage).await,
        Command::Token(token) => token.run(&storage).await,
        Command::Replay(replay) => {
            with_store(&storage, Mode::Existing, async |store| replay.run(store).await).await
        }
    }
}

/// Closing the store lets SQLite fold its WAL back into the file.
async fn with_store(
    storage: &Storage,
    mode: Mode,
    work: impl AsyncFnOnce(&Store) -> Result<()>,
) -> Result<()> {
    let store = storage.open(mode, Clock::system()).await?;
    let outcome = work(&store).await;
    store.close().await;
    outcome
}
