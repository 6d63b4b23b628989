//! Verifies ceremonies with webauthn-rs. Counters and backup flags are only reported: judging them
//! is the aggregate's work.

use std::collections::BTreeMap;

use keyledger_aggregates::{AuthenticatorReport, PasskeyFault, PasskeyId, customer::NewPasskey};
use keyledger_projections::Credential;
use serde::{Deserialize, de::DeserializeOwned};
use serde_cbor_2::Value as Cbor;
use serde_json::json;
use uuid::Uuid;
use webauthn_rs_core::{
    WebauthnCore,
    error::WebauthnError,
    internals::AuthenticatorData,
    proto::{
        self, AttestationFormat, AuthenticatorAssertionResponseRaw, AuthenticatorAttestationResponseRaw,
        COSEAlgorithm, COSEKey, PublicKeyCredential, RegisterPublicKeyCredential, Registration,
        UserVerificationPolicy,
    },
};

use super::{Answer, Ceremony, Origins, ceremony::LIFETIME};
use crate::{
    encoding::{base64url, from_base64url},
    error::{Doing, Error, Result},
};

pub(super) const ALGORITHMS: [COSEAlgorithm; 2] = [COSEAlgorithm::ES256, COSEAlgorithm::RS256];

/// Where the flags stand in authenticator data, and two of them.
const FLAGS: usize = 32;
const BACKUP_ELIGIBLE: u8 = 0x08;
const HAS_EXTENSIONS: u8 = 0x80;

const UNREADABLE: Error = Error::PasskeyRejected("its attestation object can't be read");

pub struct RelyingParty {
    pub name: String,
    pub origins: Origins,
    core: WebauthnCore,
}

/// A sign-in's answer, decoded but not yet believed.
pub struct Assertion {
    /// In base64url.
    pub credential_id: String,
    user_handle: Option<Vec<u8>>,
    raw: PublicKeyCredential,
}

impl Assertion {
    pub fn decode(answer: &Answer) -> Result<Self> {
        let response = AuthenticatorAssertionResponseRaw {
            authenticator_data: answer.authenticator_data()?,
            client_data_json: answer.client_data()?,
            signature: answer.signature()?,
            user_handle: None,
        };
        let (raw_id, type_) = (answer.id()?, "public-key".to_owned());
        Ok(Self {
            credential_id: base64url(&raw_id),
            user_handle: answer.user_handle()?,
            raw: PublicKeyCredential {
                id: String::new(),
                raw_id,
                response,
                extensions: Default::default(),
                type_,
            },
        })
    }

    /// Whose passkey it says it is.
    pub fn claimed_owner(&self) -> Option<Uuid> {
        Uuid::from_slice(self.user_handle.as_ref()?).ok()
    }

    fn is_cross_origin(&self) -> bool {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct ClientData {
            cross_origin: Option<bool>,
        }
        serde_json::from_slice(&self.raw.response.client_data_json)
            .is_ok_and(|data: ClientData| data.cross_origin == Some(true))
    }
}

impl RelyingParty {
    pub fn new(name: &str, origins: Origins) -> Self {
        // The `Webauthn` wrapper would refuse changed flags and stalled counters before we could judge them.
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

    pub fn verify_sign_in(
        &self,
        ceremony: &Ceremony,
        assertion: &Assertion,
        (owner, credential): (Uuid, &Credential),
    ) -> Result<AuthenticatorReport, PasskeyFault> {
        // The library checks neither of these two.
        if assertion.user_handle.is_some() && assertion.claimed_owner() != Some(owner) {
            return Err(PasskeyFault::BadAssertion);
        }
        if assertion.is_cross_origin() {
            return Err(PasskeyFault::WrongOrigin);
        }
        let state = state(json!({
            "credentials": [],
            "policy": UserVerificationPolicy::Required,
            "challenge": base64url(ceremony.nonce.bytes),
            "allow_backup_eligible_upgrade": false,
        }));
        let (Ok(state), Some(fitted)) = (state, fitted(credential, assertion)) else {
            return Err(PasskeyFault::BadAssertion);
        };
        match self.core.authenticate_single_credential(&assertion.raw, &state, &fitted) {
            Ok(result) => Ok(AuthenticatorReport {
                counter: result.counter(),
                backup_eligible: result.backup_eligible(),
                backed_up: result.backup_state(),
            }),
            Err(WebauthnError::InvalidRPOrigin | WebauthnError::InvalidRPIDHash) => {
                Err(PasskeyFault::WrongOrigin)
            }
            Err(WebauthnError::UserNotVerified | WebauthnError::UserNotPresent) => {
                Err(PasskeyFault::UserNotVerified)
            }
            Err(WebauthnError::CredentialMayNotBeHardwareBound) => Err(PasskeyFault::ImpossibleFlags),
            Err(_) => Err(PasskeyFault::BadAssertion),
        }
    }
}

/// The stored credential, with a counter and flags that the library will find no fault with.
fn fitted(credential: &Credential, assertion: &Assertion) -> Option<proto::Credential> {
    let key: Cbor = serde_cbor_2::from_slice(&from_base64url(&credential.public_key)?).ok()?;
    Some(proto::Credential {
        cred_id: from_base64url(&credential.id)?,
        cred: COSEKey::try_from(&key).ok()?,
        counter: 0,
        transports: None,
        user_verified: true,
        backup_eligible: assertion.raw.response.authenticator_data.get(FLAGS)? & BACKUP_ELIGIBLE != 0,
        backup_state: false,
        registration_policy: UserVerificationPolicy::Required,
        extensions: Default::default(),
        attestation: Default::default(),
        attestation_format: AttestationFormat::None,
    })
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
fn state<T: DeserializeOwned>(stored: serde_json::Value) -> Result<T> {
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
