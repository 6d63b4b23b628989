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
}

/// What proof is checked against. Never exported.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verifier {
    Credential(Credential),
    Codes(CodeDigests),
    /// The MAC of an API token or of an invitation.
    Token(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Credential {
    /// In base64url.
    pub id: String,
    /// A COSE key, in base64url.
    pub public_key: String,
}

/// A batch's keyed Argon2id digests. They share one salt, so an attempt costs one hash.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct CodeDigests {
    /// The generation of the key.
    pub key: u32,
    pub memory_kib: u32,
    pub passes: u32,
    pub salt: String,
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
