//! Verifies a sign-in, by WebAuthn Level 3, section 7.2. Counters and backup flags are only reported:
//! judging them is the aggregate's work.
//!
//! webauthn-rs reads every structure. Its own verdict is not asked, since it refuses a changed flag or
//! a stalled counter, and its ES256 takes several times as long as ring's. A test holds the two together.

#[cfg(test)]
mod tests;

use keyledger_aggregates::{AuthenticatorReport, PasskeyFault};
use keyledger_projections::Credential;
use ring::signature::{ECDSA_P256_SHA256_ASN1, UnparsedPublicKey};
use serde_cbor_2::Value as Cbor;
use sha2::{Digest, Sha256};
use uuid::Uuid;
use webauthn_rs_core::{
    internals::AuthenticatorData,
    proto::{Authentication, COSEEC2Key, COSEKey, COSEKeyType, CollectedClientData, ECDSACurve},
};

use super::{Answer, Ceremony, RelyingParty};
use crate::{
    encoding::{base64url, from_base64url},
    error::Result,
};

/// SEC 1's mark of a point that is given by both its coordinates.
const UNCOMPRESSED: u8 = 4;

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

    fn is_signed_by(&self, key: &COSEKey) -> bool {
        let signed = [&self.authenticator_data[..], &Sha256::digest(&self.client_data)].concat();
        match &key.key {
            COSEKeyType::EC_EC2(COSEEC2Key { curve: ECDSACurve::SECP256R1, x, y }) => {
                let point = [&[UNCOMPRESSED], &x[..], &y[..]].concat();
                UnparsedPublicKey::new(&ECDSA_P256_SHA256_ASN1, point)
                    .verify(&signed, &self.signature)
                    .is_ok()
            }
            _ => matches!(key.verify_signature(&self.signature, &signed), Ok(true)),
        }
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

        let client: CollectedClientData =
            serde_json::from_slice(&assertion.client_data).map_err(|_| BadAssertion)?;
        let data = AuthenticatorData::<Authentication>::try_from(&assertion.authenticator_data[..])
            .map_err(|_| BadAssertion)?;

        require(client.cross_origin != Some(true), WrongOrigin)?;
        require(client.type_ == "webauthn.get" && client.challenge == ceremony.nonce.bytes, BadAssertion)?;
        require(self.origins.admits(&client.origin), WrongOrigin)?;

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

fn public_key(credential: &Credential) -> Option<COSEKey> {
    let key: Cbor = serde_cbor_2::from_slice(&from_base64url(&credential.public_key)?).ok()?;
    COSEKey::try_from(&key).ok()
}
