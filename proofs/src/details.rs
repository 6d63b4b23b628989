//! What an event may carry beside its facts. Each part is committed to by a hash of its own, so it
//! can be left out of an export, or erased, and the event still verifies.

use keyledger_aggregates::{Handle, Name};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Details {
    pub identity: Option<Identity>,
    pub verifier: Option<Verifier>,
    pub context: Option<Context>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Identity {
    Handle(Handle),
    Name(Name),
    Approval(ApprovalContent),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ApprovalContent {
    /// The very text whose hash is signed.
    pub statement: String,
    pub return_to: Option<String>,
}

/// What a passkey, a code or a token is checked against.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verifier {
    Credential(Credential),
    Codes(CodeBatch),
    /// The MAC of an API token, of an invitation or of a client's new secret.
    Token(String),
    Client(Box<ClientTerms>),
}

/// An OpenID Connect client, as it was registered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClientTerms {
    pub redirect_uris: Vec<String>,
    pub post_logout_redirect_uris: Vec<String>,
    pub backchannel_logout_uri: Option<String>,
    /// Whether it is told a handle as `email`.
    pub email: bool,
    /// Its tokens are RS256 otherwise.
    pub es256: bool,
    /// The MAC of its secret. A public client has none.
    pub secret: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Credential {
    /// In base64url.
    pub id: String,
    /// A COSE key, in base64url.
    pub public_key: String,
}

/// A batch of codes. They share one Argon2id salt, so an attempt costs one hash.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CodeBatch {
    /// The generation of the key.
    pub key: u32,
    pub memory_kib: u32,
    pub passes: u32,
    pub salt: String,
    /// Of the key that each code's hash seeds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub public_keys: Vec<String>,
    /// The hashes themselves, in a batch from before the mark.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub digests: Vec<String>,
}

/// Where a request came from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Context {
    pub address: String,
    pub user_agent: Option<String>,
    /// Names the ceremony that the request answered, so that the log itself shows it to be used.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ceremony: Option<String>,
    /// In which the no-recovery statement was accepted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    /// Whether the host app's ticket vouched for the handle that the event gives.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub vouched: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Box<Evidence>>,
}

/// The signatures that show an event to be the customer's own doing. Every value is in base64url.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Evidence {
    pub event_signature: String,
    /// Of the session that the event opens.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub session_key: Option<String>,
    /// Of a recovery session from before the mark, which no earlier event names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signer_key: Option<String>,
    /// A sign-in has this and its assertion. A granted approval has only the assertion.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nonce: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub authenticator_data: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub client_data: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signature: Option<String>,
}

impl Verifier {
    /// Whether it holds only public keys. Nothing else may leave the server.
    pub fn is_public(&self) -> bool {
        match self {
            Self::Credential(_) => true,
            Self::Codes(batch) => batch.digests.is_empty(),
            Self::Token(_) | Self::Client(_) => false,
        }
    }
}

impl Details {
    pub fn name(&self) -> Option<Name> {
        if let Some(Identity::Name(name)) = &self.identity { Some(name.clone()) } else { None }
    }

    pub fn credential(&self) -> Option<Credential> {
        if let Some(Verifier::Credential(credential)) = &self.verifier {
            Some(credential.clone())
        } else {
            None
        }
    }
}
