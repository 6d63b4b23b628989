//! Work on a ledger as a whole. It may use every other part of the store.
//!
//! | File | Holds |
//! |---|---|
//! | `mark` | Setting the mark, from which signatures are required |
//! | `rotation` | Replacing the secret and the keys |
//! | `copy`, `moving` | Backups, copying into PostgreSQL, and retiring the SQLite file |
//! | `health` | Readiness, and database settings that can lose a commit |

pub(super) mod copy;
pub(super) mod health;
pub(super) mod mark;
pub(super) mod moving;
pub(super) mod rotation;
