//! Checking an export.

mod check;
pub mod format;
mod lines;

pub use check::check_file;
