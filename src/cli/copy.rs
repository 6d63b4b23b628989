//! `copy`.

use clap::Args;

use super::{
    output::{note, print},
    progress::Progress,
    with_store,
};
use crate::{
    error::Result,
    settings::{self, Storage},
    store::{Location, Mode, Place, Store},
};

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
        let place = storage.place()?;
        let Some(to) = self.to.as_deref().filter(|_| !self.undo_move) else {
            Store::undo_move(&place).await?;
            note(
                "warning: a code that was spent in PostgreSQL works again here, and so does a passkey that was revoked there.",
            );
            return print("The SQLite file is the ledger again.");
        };
        let to = settings::postgres("--to", to.trim())?;
        with_store(storage, Mode::Existing, async |store| self.copy(store, &place, &to).await).await
    }

    async fn copy(&self, store: &Store, place: &Place, to: &Location) -> Result<()> {
        let target = store.claim(to).await?;
        let copying = async {
            if self.moves {
                store.begin_move(&target).await?;
            }
            let mut progress = Progress::new("Copying and verifying");
            let copied = store.copy_to(target, &place.secret, &mut progress).await?;
            progress.finish("the copy does not verify").map(|()| copied)
        };
        let copied = match copying.await {
            Err(error) if self.moves => {
                Store::undo_move(place).await?;
                note(
                    "The move is undone, and the SQLite file is still the ledger. Drop the PostgreSQL database.",
                );
                return Err(error);
            }
            outcome => outcome?,
        };
        if self.moves {
            store.finish_move(&place.folder, &copied)?;
        } else if copied.is_current {
            note("The SQLite file stays in use until the copy is served with this data folder.");
        } else {
            note(
                "warning: events came in meanwhile, and the copy lacks them. To switch, copy again with --move.",
            );
        }
        print(format_args!(
            "{} and verified {} events. Serve them with --database-url and the same secret.",
            if self.moves { "Moved" } else { "Copied" },
            copied.report.events
        ))
    }
}
