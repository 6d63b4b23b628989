//! Finding the right ledger and opening it. It may use `db`, and puts the store together.
//!
//! | File | Holds |
//! |---|---|
//! | `open` | Opening a ledger, and making a new one |
//! | `place` | Where the ledger should be, and the refusals if another is there |
//! | `data_folder` | The data folder's files, and what it remembers |

pub(super) mod data_folder;
pub(super) mod open;
pub(super) mod place;
