//! keyledger, a passkey-only account service whose audit log is its source of truth.
//!
//! Its interfaces are the command line and HTTP, and this library exists to build the binary. To fold
//! the log in a program of your own, use `keyledger-aggregates`.
//!
//! Each module may use only those in the rows below its own, which `tests/service/layers.rs` checks.
//!
//! | Module | Holds |
//! |---|---|
//! | `cli` | The command line |
//! | `server`, `watcher` | One node, put together; and the watcher of a log from elsewhere |
//! | `http`, `jobs` | Requests, and what a node does unasked |
//! | `service` | The use cases |
//! | `settings` | Flags and variables |
//! | `store`, `passkeys`, `appearance` | All SQL; WebAuthn; the pages' languages and a company's look |
//! | `keys` | The secret, and all that is made with keys |
//! | `error` | Every way to fail |
//! | `typed`, `clock`, `files`, `outbound` | Small things that need nothing else |

mod appearance;
mod cli;
mod clock;
mod error;
mod files;
mod http;
#[doc(hidden)]
pub mod internals;
mod jobs;
mod keys;
mod outbound;
mod passkeys;
mod server;
mod service;
mod settings;
mod store;
mod typed;
mod watcher;

#[doc(hidden)]
pub use cli::main;

/// The target of the log lines that no log level hides.
const ANNOUNCEMENTS: &str = "keyledger::announcements";
