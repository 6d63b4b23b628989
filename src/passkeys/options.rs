//! The options for `navigator.credentials`, in WebAuthn's standard JSON form.

use keyledger_proofs::{
    encoding::base64url,
    webauthn::public_key::{EDDSA, ES256, RS256},
};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Ceremony, RelyingParty, ceremony::LIFETIME};
use crate::{
    error::Result,
    keys::{ClientHeld, KeyRing},
};

/// A struct whose members are named as WebAuthn names them.
macro_rules! json_form {
    ($($(#[$doc:meta])* $visibility:vis struct $name:ident $members:tt)*) => {
        $(#[derive(Serialize, ToSchema)] #[serde(rename_all = "camelCase")] $(#[$doc])* $visibility struct $name $members)*
    };
}

json_form! {
    pub struct EnrollmentOptions {
        /// Send it back with the credential. It lasts 5 minutes, and is good once.
        ceremony: String,
        public_key: CreationOptions,
    }
    pub struct SigningOptions {
        /// Send it back with the credential. It lasts 5 minutes, and is good once.
        ceremony: String,
        public_key: RequestOptions,
    }
    /// For `PublicKeyCredential.parseCreationOptionsFromJSON`.
    struct CreationOptions {
        rp: RelyingPartyEntity,
        user: UserEntity,
        challenge: String,
        pub_key_cred_params: Vec<KeyAlgorithm>,
        timeout: u64,
        exclude_credentials: Vec<CredentialDescriptor>,
        authenticator_selection: AuthenticatorSelection,
        attestation: Attestation,
        extensions: CreationExtensions,
    }
    /// For `PublicKeyCredential.parseRequestOptionsFromJSON`.
    struct RequestOptions {
        rp_id: String,
        challenge: String,
        timeout: u64,
        allow_credentials: Vec<CredentialDescriptor>,
        user_verification: Requirement,
    }
    struct RelyingPartyEntity { id: String, name: String }
    struct UserEntity { id: String, name: String, display_name: String }
    struct KeyAlgorithm { r#type: CredentialType, alg: i64 }
    struct CredentialDescriptor { r#type: CredentialType, id: String }
    struct AuthenticatorSelection { resident_key: Requirement, require_resident_key: bool, user_verification: Requirement }
    struct CreationExtensions { cred_props: bool }
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum CredentialType {
    PublicKey,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Requirement {
    Required,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
enum Attestation {
    None,
}

const TIMEOUT: u64 = LIFETIME.as_millis() as u64;

impl RelyingParty {
    pub fn creation_options(
        &self,
        keys: &KeyRing,
        ceremony: &Ceremony,
        (user, name): (Uuid, &str),
        exclude: &[&str],
    ) -> Result<EnrollmentOptions> {
        let algorithm = |alg| KeyAlgorithm { r#type: CredentialType::PublicKey, alg: alg as i64 };
        let public_key = CreationOptions {
            rp: RelyingPartyEntity { id: self.origins.rp_id.clone(), name: self.name.clone() },
            user: UserEntity { id: base64url(user), name: name.into(), display_name: name.into() },
            challenge: base64url(ceremony.challenge()),
            pub_key_cred_params: [ES256, EDDSA, RS256].map(algorithm).into(),
            timeout: TIMEOUT,
            exclude_credentials: descriptors(exclude),
            authenticator_selection: AuthenticatorSelection {
                resident_key: Requirement::Required,
                require_resident_key: true,
                user_verification: Requirement::Required,
            },
            attestation: Attestation::None,
            extensions: CreationExtensions { cred_props: true },
        };
        Ok(EnrollmentOptions { ceremony: ceremony.hand_out(keys)?, public_key })
    }

    /// With nothing to allow, the browser offers every passkey that it has for this site.
    pub fn request_options(
        &self,
        keys: &KeyRing,
        ceremony: &Ceremony,
        allow: &[&str],
    ) -> Result<SigningOptions> {
        let public_key = RequestOptions {
            rp_id: self.origins.rp_id.clone(),
            challenge: base64url(ceremony.challenge()),
            timeout: TIMEOUT,
            allow_credentials: descriptors(allow),
            user_verification: Requirement::Required,
        };
        Ok(SigningOptions { ceremony: ceremony.hand_out(keys)?, public_key })
    }
}

/// No transports are named: a stale hint can hide a passkey that would have worked.
fn descriptors(ids: &[&str]) -> Vec<CredentialDescriptor> {
    ids.iter()
        .map(|id| CredentialDescriptor { r#type: CredentialType::PublicKey, id: (*id).into() })
        .collect()
}
