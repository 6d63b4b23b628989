//! Verifies an enrollment with webauthn-rs.

use std::collections::BTreeMap;

use keyledger_aggregates::{AuthenticatorReport, PasskeyId, customer::NewPasskey};
use keyledger_projections::Credential;
use serde::de::DeserializeOwned;
use serde_cbor_2::Value as Cbor;
use serde_json::json;
use uuid::Uuid;
use webauthn_rs_core::{
    error::WebauthnError,
    internals::AuthenticatorData,
    proto::{
        AuthenticatorAttestationResponseRaw, COSEAlgorithm, RegisterPublicKeyCredential, Registration,
        UserVerificationPolicy,
    },
};

use super::{Answer, Ceremony, RelyingParty};
use crate::{
    encoding::base64url,
    error::{Doing, Error, Result},
};

pub(super) const ALGORITHMS: [COSEAlgorithm; 2] = [COSEAlgorithm::ES256, COSEAlgorithm::RS256];

/// Where the flags stand in authenticator data, and one of them.
const FLAGS: usize = 32;
const HAS_EXTENSIONS: u8 = 0x80;

const UNREADABLE: Error = Error::PasskeyRejected("its attestation object can't be read");

impl RelyingParty {
    pub fn verify_enrollment(
        &self,
        ceremony: &Ceremony,
        answer: &Answer,
    ) -> Result<(NewPasskey, Credential)> {
        let (client_data_json, data) =
            (answer.client_data()?, attested_data(&answer.attestation_object()?).ok_or(UNREADABLE)?);
        if answer.is_undiscoverable() {
            return Err(Error::PasskeyRejected(
                "the device did not keep it, so it could never be offered at sign-in",
            ));
        }
        let response = AuthenticatorAttestationResponseRaw {
            attestation_object: unattested(&data)?,
            client_data_json,
            transports: None,
        };
        let type_ = "public-key".to_owned();
        let raw = RegisterPublicKeyCredential {
            id: String::new(),
            raw_id: vec![],
            response,
            type_,
            extensions: Default::default(),
        };
        let state = state(json!({
            "policy": UserVerificationPolicy::Required,
            "exclude_credentials": [],
            "challenge": base64url(ceremony.nonce.bytes),
            "credential_algorithms": ALGORITHMS,
            "require_resident_key": true,
            "extensions": {},
            "allow_synchronised_authenticators": true,
        }))?;
        let verified = self.core.register_credential(&raw, &state, None).map_err(rejection)?;

        // The library drops the AAGUID, and its form of the key has no version, so we keep the device's own.
        let attested = AuthenticatorData::<Registration>::try_from(&data[..]).ok().and_then(|data| data.acd);
        let attested = attested.filter(|attested| !attested.credential_id.is_empty()).ok_or(UNREADABLE)?;
        let public_key = base64url(serde_cbor_2::to_vec(&attested.credential_pk).map_err(|_| UNREADABLE)?);
        let report = AuthenticatorReport {
            counter: verified.counter,
            backup_eligible: verified.backup_eligible,
            backed_up: verified.backup_state,
        };
        let new =
            NewPasskey { id: PasskeyId(Uuid::new_v4()), aaguid: Uuid::from_bytes(attested.aaguid), report };
        Ok((new, Credential { id: base64url(verified.cred_id), public_key }))
    }
}

/// The authenticator data, less its extensions: we use none, and the library refuses some.
fn attested_data(attestation_object: &[u8]) -> Option<Vec<u8>> {
    let mut object: BTreeMap<String, Cbor> = serde_cbor_2::from_slice(attestation_object).ok()?;
    let Cbor::Bytes(mut data) = object.remove("authData")? else { return None };
    *data.get_mut(FLAGS)? &= !HAS_EXTENSIONS;
    Some(data)
}

/// We ask for no attestation, so one that is sent anyway, in whatever format, is no reason to refuse.
fn unattested(data: &[u8]) -> Result<Vec<u8>> {
    let object = BTreeMap::from([
        ("fmt", Cbor::Text("none".into())),
        ("attStmt", Cbor::Map(BTreeMap::new())),
        ("authData", Cbor::Bytes(data.to_vec())),
    ]);
    serde_cbor_2::to_vec(&object).map_err(|_| UNREADABLE)
}

/// The library's states can be made only by its own options calls, or from their stored form.
pub(super) fn state<T: DeserializeOwned>(stored: serde_json::Value) -> Result<T> {
    serde_json::from_value(stored).doing("resume a ceremony")
}

fn rejection(error: WebauthnError) -> Error {
    use WebauthnError as E;
    Error::PasskeyRejected(match error {
        E::InvalidRPOrigin | E::InvalidRPIDHash => "it was made for a site that is not a listed origin",
        E::CredentialCrossOrigin => "it was made inside another site's frame",
        E::MismatchedChallenge | E::InvalidClientDataType => "it answers another ceremony",
        E::UserNotVerified | E::UserNotPresent => "the device checked no PIN, fingerprint or face",
        E::CredentialMayNotBeHardwareBound => "it says that it is backed up but not eligible for backup",
        E::ParseJSONFailure(_) => "its client data can't be read",
        E::ParseNOMFailure | E::MissingAttestationCredentialData => return UNREADABLE,
        _ => "its key is not a valid ES256 key, nor an RS256 key of 2,048 bits",
    })
}
