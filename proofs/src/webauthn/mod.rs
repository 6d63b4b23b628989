//! Checks a WebAuthn assertion. The server and every verifier call this one function, so a sign-in that
//! was accepted always verifies.
//!
//! | File | Holds |
//! |---|---|
//! | `assertion` | The verdict |
//! | `client_data`, `public_key`, `integers` | Reading what real devices write |
//! | `origin` | When two origins are the same |

mod assertion;
pub mod client_data;
mod integers;
pub mod origin;
pub mod public_key;

pub(crate) use assertion::public_key as stored_key;
pub use assertion::{Assertion, Expected};
