//! WebAuthn: the options that we give, and the checks on what comes back.

mod answer;
pub mod apps;
mod assertion;
mod ceremony;
mod client_data;
mod enrollment;
mod integers;
mod options;
mod origins;
mod public_key;

pub use answer::Answer;
pub use assertion::Assertion;
use ceremony::LIFETIME;
pub use ceremony::{Ceremony, Subject};
pub use options::Options;
pub use origins::{Origin, Origins};
use webauthn_rs_core::WebauthnCore;

pub struct RelyingParty {
    pub name: String,
    pub origins: Origins,
    core: WebauthnCore,
}

impl RelyingParty {
    pub fn new(name: &str, origins: Origins) -> Self {
        // The `Webauthn` wrapper would not take our options or our sealed ceremonies.
        let core = WebauthnCore::new_unsafe_experts_only(
            name,
            &origins.rp_id,
            origins.urls(),
            LIFETIME.unsigned_abs(),
            None,
            None,
        );
        Self { name: name.to_owned(), origins, core }
    }
}
