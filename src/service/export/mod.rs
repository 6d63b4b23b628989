//! Writes exports. `keyledger-proofs` defines their format, and checks them.

mod jsonl;
mod spreadsheet;

pub use self::{jsonl::write_jsonl, spreadsheet::write_csv};
