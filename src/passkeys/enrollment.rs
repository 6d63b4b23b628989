//! Verifies an enrollment. webauthn-rs gives the verdict, on a copy that is tidied of real devices' habits.

use std::{collections::BTreeMap, ops::RangeInclusive};

use keyledger_aggregates::{AuthenticatorReport, PasskeyId, customer::NewPasskey};
use keyledger_proofs::{
    details::Credential,
    encoding::base64url,
    webauthn::{
        client_data::ClientData,
        public_key::{PublicKey, byte_string},
    },
};
use serde::{Deserialize, de::DeserializeOwned};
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
use crate::error::{Doing, Error, Result};

/// Where the flags, and the credential id, stand in authenticator data.
const FLAGS: usize = 32;
const CREDENTIAL_ID: usize = 55;
pub(super) const HAS_EXTENSIONS: u8 = 0x80;
const CREDENTIAL_ID_BYTES: RangeInclusive<usize> = 1..=1023;
/// One release of Firefox counted three of the four members of an Ed25519 key.
const MISCOUNTED_KEY: &[u8] = b"\xA3\x01\x63OKP\x03\x27\x20\x67Ed25519";

const UNREADABLE: Error = Error::PasskeyRejected("its attestation object can't be read");
const UNUSABLE_KEY: Error = Error::PasskeyRejected("its key is not a valid ES256, Ed25519 or RS256 key");
const WRONG_SITE: Error = Error::PasskeyRejected("it was made for a site that is not a listed origin");

impl RelyingParty {
    pub fn verify_enrollment(
        &self,
        ceremony: &Ceremony,
        answer: &Answer,
    ) -> Result<(NewPasskey, Credential)> {
        let (client_data, data) =
            (answer.client_data()?, attested_data(&answer.attestation_object()?).ok_or(UNREADABLE)?);
        if answer.is_undiscoverable() {
            return Err(Error::PasskeyRejected(
                "the device did not keep it, so it could never be offered at sign-in",
            ));
        }
        let attested = AuthenticatorData::<Registration>::try_from(&data[..]).ok().and_then(|data| data.acd);
        let attested = attested
            .filter(|attested| CREDENTIAL_ID_BYTES.contains(&attested.credential_id.len()))
            .ok_or(UNREADABLE)?;
        let key = PublicKey::from_cose(&attested.credential_pk).ok_or(UNUSABLE_KEY)?;
        key.check_strength().map_err(Error::PasskeyRejected)?;

        let before_key = data.get(..CREDENTIAL_ID + attested.credential_id.len()).ok_or(UNREADABLE)?;
        let response = AuthenticatorAttestationResponseRaw {
            attestation_object: unattested(before_key, &key)?,
            client_data_json: self.tidied(&client_data, ceremony)?,
            transports: None,
        };
        let report = self.librarys_verdict(ceremony, response)?;
        let new =
            NewPasskey { id: PasskeyId(Uuid::new_v4()), aaguid: Uuid::from_bytes(attested.aaguid), report };
        let public_key = base64url(cbor(&key.to_cose())?);
        Ok((new, Credential { id: base64url(attested.credential_id), public_key }))
    }

    /// With no attestation nothing signs the client data, so the library may be given it in its plain form.
    fn tidied(&self, client_data: &[u8], ceremony: &Ceremony) -> Result<Vec<u8>> {
        let client =
            ClientData::read(client_data).ok_or(Error::PasskeyRejected("its client data can't be read"))?;
        let (kind, challenge) = ("webauthn.create", ceremony.nonce.bytes);
        if !client.answers(kind, &challenge) {
            return Err(Error::PasskeyRejected("it answers another prompt's challenge"));
        }
        let origin = self.origins.admits(&client.origin).ok_or(WRONG_SITE)?;
        let plain = json!({
            "type": kind,
            "challenge": base64url(challenge),
            "origin": origin,
            "crossOrigin": client.is_framed(),
        });
        Ok(plain.to_string().into_bytes())
    }

    fn librarys_verdict(
        &self,
        ceremony: &Ceremony,
        response: AuthenticatorAttestationResponseRaw,
    ) -> Result<AuthenticatorReport> {
        let (id, type_, extensions) = (String::new(), "public-key".to_owned(), Default::default());
        let raw = RegisterPublicKeyCredential { id, raw_id: vec![], response, type_, extensions };
        let state = state(json!({
            "policy": UserVerificationPolicy::Required,
            "exclude_credentials": [],
            "challenge": base64url(ceremony.nonce.bytes),
            "credential_algorithms": [COSEAlgorithm::ES256],
            "require_resident_key": true,
            "extensions": {},
            "allow_synchronised_authenticators": true,
        }))?;
        let verified = self.core.register_credential(&raw, &state, None).map_err(rejection)?;
        Ok(AuthenticatorReport {
            counter: verified.counter,
            backup_eligible: verified.backup_eligible,
            backed_up: verified.backup_state,
        })
    }
}

/// The authenticator data, less its extensions: we use none, and the library refuses some.
fn attested_data(attestation_object: &[u8]) -> Option<Vec<u8>> {
    let mut reader = serde_cbor_2::Deserializer::from_slice(attestation_object);
    let mut data = byte_string(BTreeMap::<String, Cbor>::deserialize(&mut reader).ok()?.get("authData")?)?;
    *data.get_mut(FLAGS)? &= !HAS_EXTENSIONS;
    let id_length = u16::from_be_bytes(*data.get(..CREDENTIAL_ID)?.last_chunk()?);
    let key = data.get_mut(CREDENTIAL_ID + usize::from(id_length)..)?;
    if key.starts_with(MISCOUNTED_KEY) {
        key[0] += 1;
    }
    Some(data)
}

/// We ask for no attestation, so one that is sent anyway, in whatever format, is no reason to refuse.
///
/// The library takes no Ed25519 key and only one size of RSA. It judges the rest of their enrollments
/// with the generator of P-256 in their place.
fn unattested(before_key: &[u8], key: &PublicKey) -> Result<Vec<u8>> {
    let key = if let PublicKey::Es256 { .. } = key { key.to_cose() } else { stand_in()?.to_cose() };
    cbor(&BTreeMap::from([
        ("fmt", Cbor::Text("none".into())),
        ("attStmt", Cbor::Map(BTreeMap::new())),
        ("authData", Cbor::Bytes([before_key, &cbor(&key)?].concat())),
    ]))
}

fn stand_in() -> Result<PublicKey> {
    let coordinate = |digits| hex::FromHex::from_hex(digits).doing("read a constant");
    Ok(PublicKey::Es256 {
        x: coordinate("6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296")?,
        y: coordinate("4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5")?,
    })
}

fn cbor(value: &impl serde::Serialize) -> Result<Vec<u8>> {
    serde_cbor_2::to_vec(value).map_err(|_| UNREADABLE)
}

/// The library's states can be made only by its own options calls, or from their stored form.
pub(super) fn state<T: DeserializeOwned>(stored: serde_json::Value) -> Result<T> {
    serde_json::from_value(stored).doing("resume a ceremony")
}

fn rejection(error: WebauthnError) -> Error {
    use WebauthnError as E;
    Error::PasskeyRejected(match error {
        E::InvalidRPOrigin | E::InvalidRPIDHash => return WRONG_SITE,
        E::CredentialCrossOrigin => "it was made inside another site's frame",
        E::UserNotVerified | E::UserNotPresent => "the device checked no PIN, fingerprint or face",
        E::CredentialMayNotBeHardwareBound => "it says that it is backed up but not eligible for backup",
        _ => return UNUSABLE_KEY,
    })
}
