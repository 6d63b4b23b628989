//! Signed history: whatever gives a way into an account is signed by a key that the server does not keep.
//! A passkey vouches for a session's key, and that key signs what the session does. `docs/formats.md`
//! defines all of it.
//!
//! | File | Holds |
//! |---|---|
//! | `keys` | The bytes that the keys of sessions and codes sign |
//! | `signer` | Which events are signed, and by whom |
//! | `mark` | The event from which signatures are required |
//! | `stream` | Following one customer's keys, to learn what each signature must be |
//! | `lineage` | Which of those keys go back to an exception |
//! | `checks` | Checking those signatures, on every core |
//!
//! Signatures prove nothing without the policy's audit, which knows whether a session has ended or a
//! code is spent.

mod checks;
mod keys;
mod lineage;
mod mark;
mod signer;
mod stream;

pub use self::{
    checks::{Checks, Grant, Listed, SignatureReport, UNLISTED},
    keys::{Message, challenge},
    mark::Mark,
    signer::Signer,
    stream::{KeysInMemory, SessionKeys, StreamKeys},
};
