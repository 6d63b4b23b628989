//! The command line, with a file for each command or pair of commands. It parses flags, calls
//! `service::operator` or starts the `server`, and prints. It never names the store.
//!
//! Results go to stdout and all else to stderr. The exit code is 0, 1 (failed) or 2 (bad usage).

mod activity;
mod backup;
mod checkpoint;
mod client;
mod close;
mod copy;
mod export;
mod logging;
mod rebuild;
mod replay;
mod rotate_secret;
mod serve;
mod signals;
mod staff;
mod verify;
mod watch;

use std::{fmt::Display, process::ExitCode};

use clap::{Parser, Subcommand};
use keyledger_aggregates::CustomerId;
use keyledger_proofs::{
    progress::Progress,
    terminal::{self, note},
};

use crate::{
    error::{Doing, Error, Result},
    service::operator::Operator,
    settings::Storage,
};

const EXAMPLES: &str = "\
Examples:
  keyledger serve
  keyledger serve --origin https://login.example.com --database-url postgres://db/keyledger
  keyledger token create --role app --name shop
  keyledger replay ada@example.com --at 2026-03-01
  keyledger verify ada.jsonl --key keyledger.pub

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
    /// Invite, list and revoke the console's staff
    #[command(subcommand)]
    Staff(staff::StaffCommand),
    /// Create, list and revoke OpenID Connect clients
    #[command(subcommand)]
    Client(client::ClientCommand),
    /// Show an account as it was, and the events that led there
    Replay(replay::Replay),
    /// List what all customers did in a period
    Activity(activity::Activity),
    /// Write events to a file, with their proofs and a checkpoint
    Export(export::Export),
    /// Check the database, or an export, and audit the policy
    Verify(verify::Verify),
    /// Follow the log from another machine, and raise an alarm at a forgery
    Watch(watch::Watch),
    /// Seal what is committed, and print the signed checkpoint
    Checkpoint,
    /// Print the key that verifies checkpoints and exports
    PublicKey {
        /// Also the retired keys, which verify what was signed before a rotation
        #[arg(long)]
        all: bool,
    },
    /// Rebuild projections and snapshots from the log
    Rebuild,
    /// Close an account, for good
    Close(close::Ending),
    /// Erase a closed account's personal details
    Erase(close::Ending),
    /// Create or upgrade the schema and stop, for a role that `serve` does not have
    Migrate,
    /// Replace the server secret and every key; all sessions but recoveries end
    RotateSecret(rotate_secret::RotateSecret),
    /// Write a SQLite ledger to a file, also while serving
    Backup(backup::Backup),
    /// Copy or move a SQLite ledger into an empty PostgreSQL database
    Copy(copy::Copy),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    if !matches!(cli.command, Command::Serve(_)) {
        logging::for_command();
    }
    let outcome =
        tokio::runtime::Runtime::new().doing("start").and_then(|runtime| runtime.block_on(run(cli)));
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    note(format_args!("error: {error}"));
    ExitCode::from(if matches!(error, Error::Invalid(_)) { 2 } else { 1 })
}

async fn run(Cli { command, storage }: Cli) -> Result<()> {
    let storage = &storage;
    match command {
        Command::Serve(serve) => serve.run(storage).await,
        Command::Token(token) => token.run(storage).await,
        Command::Staff(staff) => staff.run(storage).await,
        Command::Client(client) => client.run(storage).await,
        Command::Replay(replay) => with_ledger(storage, async |operator| replay.run(operator).await).await,
        Command::Export(export) => {
            with_ledger(storage, async |operator| export.run(storage, operator).await).await
        }
        Command::Activity(activity) => activity.run(storage).await,
        Command::Verify(verify) => verify.run(storage).await,
        Command::Watch(watch) => watch.run().await,
        Command::Checkpoint => with_ledger(storage, checkpoint::checkpoint).await,
        Command::PublicKey { all } => {
            with_ledger(storage, async |operator| checkpoint::public_key(operator, all)).await
        }
        Command::Migrate => migrate(storage).await,
        Command::RotateSecret(rotate) => rotate.run(storage).await,
        Command::Backup(backup) => with_ledger(storage, async |operator| backup.run(operator).await).await,
        Command::Copy(copy) => copy.run(storage).await,
        Command::Rebuild => with_ledger(storage, rebuild::run).await,
        Command::Close(ending) => with_ledger(storage, async |operator| ending.close(operator).await).await,
        Command::Erase(ending) => with_ledger(storage, async |operator| ending.erase(operator).await).await,
    }
}

async fn migrate(storage: &Storage) -> Result<()> {
    let mut progress = Progress::new("Counting the accounts");
    if !Operator::migrate(storage, &mut progress).await? {
        note(
            "This database holds no ledger, and none was made: yours is elsewhere. `keyledger copy` can fill it.",
        );
    }
    if let Err(damaged) = progress.finish("some accounts were not counted") {
        note(format_args!("warning: {damaged}"));
    }
    print("The schema is up to date.")
}

async fn with_ledger<T>(storage: &Storage, work: impl AsyncFnOnce(&Operator) -> Result<T>) -> Result<T> {
    let operator = Operator::open(storage).await?;
    let outcome = work(&operator).await;
    operator.close().await;
    outcome
}

fn print(text: impl Display) -> Result<()> {
    Ok(terminal::print(text)?)
}

async fn find_customer(operator: &Operator, text: &str) -> Result<CustomerId> {
    let (id, others) = operator.find_customer(text).await?;
    for other in others {
        note(format_args!("warning: this is {id}. The closed account {other} had the handle before."));
    }
    Ok(id)
}
