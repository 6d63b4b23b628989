//! The options for `navigator.credentials`, in WebAuthn's standard JSON form.

use keyledger_proofs::{
    encoding::base64url,
    webauthn::public_key::{EDDSA, ES256, RS256},
};
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Ceremony, RelyingParty, ceremony::LIFETIME};
use crate::{
    error::Result,
    keys::{ClientHeld, KeyRing},
};

#[derive(Serialize, ToSchema)]
pub struct Options {
    /// Send it back with the credential. It lasts 5 minutes, and is good once.
    ceremony: String,
    /// For `PublicKeyCredential.parseCreationOptionsFromJSON` or `parseRequestOptionsFromJSON`.
    #[serde(rename = "publicKey")]
    #[schema(value_type = Object)]
    public_key: Value,
}

impl RelyingParty {
    pub fn creation_options(
        &self,
        keys: &KeyRing,
        ceremony: &Ceremony,
        (user, name): (Uuid, &str),
        exclude: &[&str],
    ) -> Result<Options> {
        let public_key = json!({
            "rp": { "id": self.origins.rp_id, "name": self.name },
            "user": { "id": base64url(user), "name": name, "displayName": name },
            "challenge": base64url(ceremony.challenge()),
            "pubKeyCredParams": ([ES256, EDDSA, RS256].map(|algorithm| json!({ "type": "public-key", "alg": algorithm }))),
            "timeout": LIFETIME.as_millis(),
            "excludeCredentials": descriptors(exclude),
            "authenticatorSelection": {
                "residentKey": "required",
                "requireResidentKey": true,
                "userVerification": "required",
            },
            "attestation": "none",
            "extensions": { "credProps": true },
        });
        Ok(Options { ceremony: ceremony.hand_out(keys)?, public_key })
    }

    /// With nothing to allow, the browser offers every passkey that it has for this site.
    pub fn request_options(&self, keys: &KeyRing, ceremony: &Ceremony, allow: &[&str]) -> Result<Options> {
        let public_key = json!({
            "rpId": self.origins.rp_id,
            "challenge": base64url(ceremony.challenge()),
            "timeout": LIFETIME.as_millis(),
            "allowCredentials": descriptors(allow),
            "userVerification": "required",
        });
        Ok(Options { ceremony: ceremony.hand_out(keys)?, public_key })
    }
}

/// No transports are named: a stale hint can hide a passkey that would have worked.
fn descriptors(ids: &[&str]) -> Vec<Value> {
    ids.iter().map(|id| json!({ "type": "public-key", "id": id })).collect()
}
