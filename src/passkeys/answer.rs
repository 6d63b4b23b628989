//! A credential as clients send it. Browsers, password managers and native apps all differ, so only
//! the members that we need are read, in any base64.

use keyledger_proofs::encoding::from_any_base64;
use serde::Deserialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::error::{Error, Result};

/// What `PublicKeyCredential.toJSON()` gives. Other members are ignored.
#[derive(Debug, Deserialize, ToSchema)]
#[schema(as = Credential)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    id: Option<String>,
    /// Either this or `id` is needed.
    raw_id: Option<String>,
    #[schema(inline)]
    response: Response,
    #[serde(default)]
    #[schema(value_type = Option<ExtensionResults>)]
    client_extension_results: Value,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Response {
    #[serde(rename = "clientDataJSON")]
    client_data: String,
    /// For an enrollment.
    attestation_object: Option<String>,
    /// For a sign-in.
    authenticator_data: Option<String>,
    /// For a sign-in.
    signature: Option<String>,
    user_handle: Option<String>,
}

/// Whatever it really holds is taken.
#[derive(ToSchema)]
#[schema(rename_all = "camelCase")]
#[expect(dead_code, reason = "it only describes")]
struct ExtensionResults {
    #[schema(inline)]
    cred_props: Option<CredentialProperties>,
}

#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes")]
struct CredentialProperties {
    /// A passkey that is not discoverable is refused.
    rk: Option<bool>,
}

impl Answer {
    pub(super) fn id(&self) -> Result<Vec<u8>> {
        bytes("rawId", self.raw_id.as_ref().or(self.id.as_ref()))
    }

    pub(super) fn client_data(&self) -> Result<Vec<u8>> {
        bytes("response.clientDataJSON", Some(&self.response.client_data))
    }

    pub(super) fn attestation_object(&self) -> Result<Vec<u8>> {
        bytes("response.attestationObject", self.response.attestation_object.as_ref())
    }

    pub(super) fn authenticator_data(&self) -> Result<Vec<u8>> {
        bytes("response.authenticatorData", self.response.authenticator_data.as_ref())
    }

    pub(super) fn signature(&self) -> Result<Vec<u8>> {
        bytes("response.signature", self.response.signature.as_ref())
    }

    /// Some clients send an empty one for none.
    pub(super) fn user_handle(&self) -> Result<Option<Vec<u8>>> {
        let given = self.response.user_handle.as_ref().filter(|text| !text.is_empty());
        given.map(|text| bytes("response.userHandle", Some(text))).transpose()
    }

    pub(super) fn is_undiscoverable(&self) -> bool {
        self.client_extension_results["credProps"]["rk"] == false
    }
}

fn bytes(member: &str, text: Option<&String>) -> Result<Vec<u8>> {
    let problem = |cause| Error::invalid(&format!("credential.{member}"), cause);
    from_any_base64(text.ok_or_else(|| problem("is missing"))?).ok_or_else(|| problem("is not base64"))
}
