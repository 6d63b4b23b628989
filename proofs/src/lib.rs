//! All that an auditor must trust to check an export. It has no database, secret or server, and uses
//! only `keyledger-aggregates`, for the rules. The server runs this same code.
//!
//! | File | Holds |
//! |---|---|
//! | `event`, `chain` | An event's stored form and its hash, and how each follows the one before |
//! | `details`, `parts` | What is stored beside an event, and how the event commits to it |
//! | `tree`, `checkpoint`, `note` | The Merkle tree, its signed roots, and the keys that sign them |
//! | `audit` | Whether the rules could have produced a history |
//! | `signatures/` | Whether the customer's own keys signed each way into the account |
//! | `webauthn/` | Checking a passkey's assertion |
//! | `approval` | What a passkey signs to approve an action, and checking the receipt |
//! | `log_page` | The leaves that a watcher is given |
//! | `export/` | An export's lines, and checking them. Start at `export::check_file` |
//! | `verify/` | The command, for both `keyledger verify FILE` and `keyledger-verify` |
//! | `error`, `encoding`, `text_file`, `terminal`, `progress` | Errors, input and output |
//!
//! These items serve those two programs, and are not a stable interface.
#![doc(hidden)]

pub mod approval;
pub mod audit;
pub mod chain;
pub mod checkpoint;
pub mod details;
pub mod encoding;
pub mod error;
pub mod event;
pub mod export;
pub mod log_page;
pub mod note;
pub mod parts;
pub mod progress;
pub mod signatures;
pub mod terminal;
pub mod text_file;
pub mod tree;
pub mod verify;
pub mod webauthn;
