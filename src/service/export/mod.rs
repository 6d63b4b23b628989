//! Writes exports. `keyledger-proofs` defines their format, and checks them.

pub(super) mod cells;
mod jsonl;
mod spreadsheet;

use keyledger_aggregates::CustomerId;
use keyledger_proofs::checkpoint::Checkpoint;

pub use self::{jsonl::write_jsonl, spreadsheet::write_csv};

/// What goes into an export.
#[derive(Default)]
pub struct ExportPlan {
    /// `None` for the whole log.
    pub customer: Option<CustomerId>,
    /// An earlier checkpoint, to prove that the log extends it.
    pub since: Option<Checkpoint>,
    /// Whether a damaged stream goes to the observer and leaves a gap, or stops the export.
    pub skips_damage: bool,
    /// Format 2, with the public keys and the mark that signatures are checked by.
    pub signatures: bool,
}
