//! keyledger, a passkey-only account service whose audit log is its source of truth.
//!
//! Its interfaces are the command line and HTTP, and this library exists to build the binary. To fold
//! the log in a program of your own, use `keyledger-aggregates`.

mod audit;
mod cli;
mod clock;
mod encoding;
mod error;
mod export;
mod files;
mod http;
#[doc(hidden)]
pub mod internals;
mod jobs;
mod keys;
mod passkeys;
mod server;
mod service;
mod settings;
mod store;
mod tls;
mod tree;
mod typed;

#[doc(hidden)]
pub use cli::main;
