//! Rebuilding, backups and copies.

use std::path::Path;

use keyledger_aggregates::staff::Act;
use keyledger_proofs::progress::Progress;

use super::Operator;
use crate::{
    error::{Error, Result},
    settings::{self, Storage},
    store::Store,
};

impl Operator {
    /// Gives the number of events read, and of streams mended.
    pub async fn rebuild(&self, progress: &mut Progress) -> Result<(u64, u64)> {
        self.store.rebuild(progress).await
    }

    /// `path` must be empty, or not exist.
    pub async fn back_up(&self, path: &Path) -> Result<()> {
        self.store.require_backup_support()?;
        self.record(Act::Backup, None).await;
        self.store.back_up(path).await
    }

    /// Copies the ledger into PostgreSQL, or moves it there. Gives the number of events, and whether the
    /// original has had none since.
    pub async fn copy(&self, to: &str, moves: bool, mut progress: Progress) -> Result<(u64, bool)> {
        let Self { store, place, .. } = self;
        let target = store.reserve(&settings::postgres("--to", to.trim())?).await?;
        self.record(if moves { Act::Move } else { Act::Copy }, None).await;
        let copying = async {
            if moves {
                store.begin_move(&target).await?;
            }
            let copied = store.copy_to(target, &place.secret, &mut progress).await?;
            progress.finish("the copy does not verify")?;
            Ok(copied)
        };
        let copied = match copying.await {
            Err::<_, Error>(error) if moves => {
                Store::undo_move(place).await?;
                let undone = "The move is undone, and the SQLite file is still the ledger; drop the PostgreSQL database";
                return Err(Error::Failed(format!("{error}. {undone}")));
            }
            outcome => outcome?,
        };
        if moves {
            store.finish_move(&place.folder, &copied)?;
        }
        Ok((copied.report.events, copied.is_current))
    }

    pub async fn undo_move(storage: &Storage) -> Result<()> {
        Store::undo_move(&storage.place()?).await?;
        let operator = Self::open(storage).await?;
        operator.record(Act::UndoMove, None).await;
        operator.close().await;
        Ok(())
    }
}
