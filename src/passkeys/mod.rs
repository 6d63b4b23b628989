//! WebAuthn: the options that we give, and the checks on what comes back. It may use `keys`, and knows no storage.
//!
//! | File | Holds |
//! |---|---|
//! | `ceremony`, `options` | A ceremony under way, and what the browser is asked for |
//! | `enrollment`, `assertion/` | Verifying a new passkey, and a sign-in |
//! | `answer` | A credential as clients send it. `keyledger_proofs::webauthn` reads what is inside |
//! | `origins`, `apps` | The sites and native apps that may use passkeys |

mod answer;
pub mod apps;
mod assertion;
mod ceremony;
mod enrollment;
mod options;
mod origins;

use ceremony::LIFETIME;
use webauthn_rs_core::WebauthnCore;

pub use answer::Answer;
pub use assertion::SignIn;
pub use ceremony::{Ceremony, Subject};
pub use options::{EnrollmentOptions, SigningOptions};
pub use origins::{Origin, Origins};

pub struct RelyingParty {
    pub name: String,
    pub origins: Origins,
    core: WebauthnCore,
}

impl RelyingParty {
    pub fn new(name: &str, origins: Origins) -> Self {
        // The `Webauthn` wrapper would not take our options or our client-held ceremonies.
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
