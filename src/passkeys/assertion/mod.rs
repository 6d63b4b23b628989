//! Verifies a sign-in, by the same check that an auditor's verifier makes.
//!
//! webauthn-rs's own verdict is not asked, since it refuses a changed flag, a stalled counter and several
//! sound keys, and its ES256 takes several times as long as ring's. A test lists where the two differ.

#[cfg(test)]
mod tests;

use keyledger_aggregates::{AuthenticatorReport, PasskeyFault};
use keyledger_proofs::{
    details::Credential,
    encoding::base64url,
    webauthn::{Assertion, Expected},
};
use uuid::Uuid;

use super::{Answer, Ceremony, RelyingParty};
use crate::error::Result;

/// A sign-in's answer, decoded but not yet believed.
pub struct SignIn {
    /// In base64url.
    pub credential_id: String,
    pub assertion: Assertion,
    user_handle: Option<Vec<u8>>,
}

impl SignIn {
    pub fn decode(answer: &Answer) -> Result<Self> {
        let assertion = Assertion {
            authenticator_data: answer.authenticator_data()?,
            client_data: answer.client_data()?,
            signature: answer.signature()?,
        };
        Ok(Self { assertion, credential_id: base64url(answer.id()?), user_handle: answer.user_handle()? })
    }

    /// Whose passkey it says it is.
    pub fn claimed_owner(&self) -> Option<Uuid> {
        Uuid::from_slice(self.user_handle.as_ref()?).ok()
    }
}

impl RelyingParty {
    pub fn verify_sign_in(
        &self,
        ceremony: &Ceremony,
        answer: &SignIn,
        (owner, credential): (Uuid, &Credential),
    ) -> Result<AuthenticatorReport, PasskeyFault> {
        if answer.credential_id != credential.id
            || (answer.user_handle.is_some() && answer.claimed_owner() != Some(owner))
        {
            return Err(PasskeyFault::BadAssertion);
        }
        let (rp_id, origins, public_key) =
            (&self.origins.rp_id, self.origins.admitted(), &credential.public_key);
        answer
            .assertion
            .verify(&Expected { challenge: &ceremony.challenge(), rp_id, origins, public_key })
            .map(|(report, _)| report)
    }
}
