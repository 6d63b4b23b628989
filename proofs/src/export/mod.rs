//! An export, and checking one with nothing but a public key. `docs/formats.md` defines the file.
//!
//! | File | Holds |
//! |---|---|
//! | `format` | Its lines, for the writer and the checker alike |
//! | `check` | The file as a whole: the checkpoint, the tree and the closing statement |
//! | `stream` | One stream: its chain, its details and the policy |
//! | `json` | Making JSON canonical again after a tool has laid it out anew |

mod check;
pub mod format;
mod json;
mod stream;

pub use check::{Checked, check_file};
