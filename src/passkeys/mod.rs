//! WebAuthn: the options that we give, and the checks on what comes back.

mod answer;
mod ceremony;
mod options;
mod origins;
mod verify;

pub use answer::Answer;
pub use ceremony::{Ceremony, Subject};
pub use options::Options;
pub use origins::{Origin, Origins};
pub use verify::{Assertion, RelyingParty};
