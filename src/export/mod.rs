//! Exports: writing them from the database, and checking one with nothing but a public key.

mod check;
mod format;
mod jsonl;
mod lines;
mod spreadsheet;

pub use check::check_file;
pub use jsonl::write_jsonl;
pub use spreadsheet::write_csv;
