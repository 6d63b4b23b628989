//! `copy`.

use clap::Args;
use keyledger_proofs::{progress::Progress, terminal::note};

use super::{print, with_ledger};
use crate::{error::Result, service::operator::Operator, settings::Storage};

const EXAMPLES: &str = "\
Examples:
  keyledger copy --to postgres://db/rehearsal
  keyledger copy --to postgres://db/keyledger --move";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Copy {
    /// An empty PostgreSQL database
    #[arg(
        long,
        env = "KEYLEDGER_TO",
        value_name = "URL",
        hide_env_values = true,
        required_unless_present = "undo_move"
    )]
    to: Option<String>,
    /// Retire the SQLite file first, so that no write is left behind. A running server stops
    #[arg(long = "move")]
    moves: bool,
    /// Make the SQLite file the ledger again. It lacks all that has happened in PostgreSQL
    #[arg(long, conflicts_with = "moves")]
    undo_move: bool,
}

impl Copy {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let Some(to) = self.to.as_deref().filter(|_| !self.undo_move) else {
            Operator::undo_move(storage).await?;
            note(
                "warning: a code that was spent in PostgreSQL works again here, and so does a passkey that was revoked there.",
            );
            return print("The SQLite file is the ledger again.");
        };
        let copying = async |operator: &Operator| {
            operator.copy(to, self.moves, Progress::new("Copying and verifying")).await
        };
        let (events, is_current) = with_ledger(storage, copying).await?;
        match (self.moves, is_current) {
            (true, _) => {}
            (_, true) => note("The SQLite file stays in use until the copy is served with this data folder."),
            _ => note(
                "warning: events came in meanwhile, and the copy lacks them. To switch, copy again with --move.",
            ),
        }
        let done = if self.moves { "Moved" } else { "Copied" };
        print(format_args!(
            "{done} and verified {events} events. Serve them with --database-url and the same secret."
        ))
    }
}
