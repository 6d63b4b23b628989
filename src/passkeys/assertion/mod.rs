//! Verifies a sign-in, by WebAuthn Level 3, section 7.2. Counters and backup flags are only reported:
//! judging them is the aggregate's work.
//!
//! webauthn-rs's own verdict is not asked, since it refuses a changed flag, a stalled counter and several
//! sound keys, and its ES256 takes several times as long as ring's. A test lists where the two differ.

#[cfg(test)]
mod tests;

use keyledger_aggregates::{AuthenticatorReport, PasskeyFault};
use keyledger_proofs::{
    details::Credential,
    encoding::{base64url, from_base64url},
};
use sha2::{Digest, Sha256};
use uuid::Uuid;
use webauthn_rs_core::{internals::AuthenticatorData, proto::Authentication};

use super::{
    Answer, Ceremony, RelyingParty,
    client_data::ClientData,
    enrollment::{FLAGS, HAS_EXTENSIONS},
    public_key::PublicKey,
};
use crate::error::Result;

const HAS_CREDENTIAL: u8 = 0x40;

/// A sign-in's answer, decoded but not yet believed.
pub struct Assertion {
    /// In base64url.
    pub credential_id: String,
    user_handle: Option<Vec<u8>>,
    client_data: Vec<u8>,
    authenticator_data: Vec<u8>,
    signature: Vec<u8>,
}

impl Assertion {
    pub fn decode(answer: &Answer) -> Result<Self> {
        Ok(Self {
            authenticator_data: answer.authenticator_data()?,
            client_data: answer.client_data()?,
            signature: answer.signature()?,
            credential_id: base64url(answer.id()?),
            user_handle: answer.user_handle()?,
        })
    }

    /// Whose passkey it says it is.
    pub fn claimed_owner(&self) -> Option<Uuid> {
        Uuid::from_slice(self.user_handle.as_ref()?).ok()
    }

    /// The part that every sign-in has. We use nothing that follows it, which devices announce and then omit.
    fn fixed_data(&self) -> Option<AuthenticatorData<Authentication>> {
        let mut fixed: [u8; 37] = *self.authenticator_data.first_chunk()?;
        fixed[FLAGS] &= !(HAS_CREDENTIAL | HAS_EXTENSIONS);
        AuthenticatorData::try_from(&fixed[..]).ok()
    }

    fn is_signed_by(&self, key: &PublicKey) -> bool {
        let signed = [&self.authenticator_data[..], &Sha256::digest(&self.client_data)].concat();
        key.verifies(&signed, &self.signature)
    }
}

impl RelyingParty {
    pub fn verify_sign_in(
        &self,
        ceremony: &Ceremony,
        assertion: &Assertion,
        (owner, credential): (Uuid, &Credential),
    ) -> Result<AuthenticatorReport, PasskeyFault> {
        use PasskeyFault::{BadAssertion, ImpossibleFlags, UserNotVerified, WrongOrigin};
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };

        require(assertion.credential_id == credential.id, BadAssertion)?;
        require(assertion.user_handle.is_none() || assertion.claimed_owner() == Some(owner), BadAssertion)?;

        let client = ClientData::read(&assertion.client_data).ok_or(BadAssertion)?;
        let data = assertion.fixed_data().ok_or(BadAssertion)?;

        require(!client.is_framed(), WrongOrigin)?;
        require(client.answers("webauthn.get", &ceremony.nonce.bytes), BadAssertion)?;
        require(self.origins.admitted(&client.origin).is_some(), WrongOrigin)?;

        require(assertion.authenticator_data.starts_with(&Sha256::digest(&self.origins.rp_id)), WrongOrigin)?;
        require(data.user_present && data.user_verified, UserNotVerified)?;
        require(data.backup_eligible || !data.backup_state, ImpossibleFlags)?;

        require(public_key(credential).is_some_and(|key| assertion.is_signed_by(&key)), BadAssertion)?;
        Ok(AuthenticatorReport {
            counter: data.counter,
            backup_eligible: data.backup_eligible,
            backed_up: data.backup_state,
        })
    }
}

fn public_key(credential: &Credential) -> Option<PublicKey> {
    PublicKey::from_cose(&serde_cbor_2::from_slice(&from_base64url(&credential.public_key)?).ok()?)
}
