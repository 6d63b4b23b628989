//! What a passkey signs to approve an action, and the receipt that shows that it did.

use jiff::Timestamp;
use keyledger_aggregates::{
    ApprovalId, CustomerId, Digest, PasskeyFault,
    customer::{Event, Fact},
};
use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};

use crate::{
    details::{self, Evidence},
    encoding::{base64url, from_any_base64},
    event::canonical,
    webauthn::{Assertion, Expected, stored_key},
};

pub const FORMAT: &str = "keyledger-approval/1";

/// Its canonical JSON is the text whose hash the passkey signs. A sign-in's challenge is the hash of other
/// bytes, which never begin with a brace.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Statement {
    pub format: String,
    pub rp_id: String,
    pub customer_id: CustomerId,
    pub approval_id: ApprovalId,
    pub reference: String,
    pub title: String,
    pub fields: Vec<Field>,
    pub expires_at: Timestamp,
    /// It also keeps the words from being guessed from the hash, which outlives an erasure.
    pub nonce: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub label: String,
    pub value: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Receipt {
    pub statement: String,
    credential: Credential,
    /// A COSE key, in base64url.
    pub public_key: String,
}

/// WebAuthn's `AuthenticationResponseJSON`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Credential {
    id: String,
    raw_id: String,
    r#type: String,
    response: Response,
    #[serde(default)]
    client_extension_results: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Response {
    #[serde(rename = "clientDataJSON")]
    client_data: String,
    authenticator_data: String,
    signature: String,
}

pub fn hash(statement: &str) -> Digest {
    Digest(Sha256::digest(statement).into())
}

impl Statement {
    /// Only canonical text is read, so that every reader finds the same words in it.
    pub fn read(text: &str) -> Result<Self, &'static str> {
        let statement = serde_json::from_str::<Self>(text).ok().filter(|read| read.format == FORMAT);
        let statement = statement.filter(|read| canonical(read).is_ok_and(|written| written == text));
        statement.ok_or("its statement is not canonical JSON of the format keyledger-approval/1")
    }

    /// Whether `text` is the statement that this event of this customer's asks for.
    pub fn check(text: &str, stream: &str, event: &Event) -> Result<(), &'static str> {
        let Self { customer_id, approval_id, expires_at: expiry, .. } = Self::read(text)?;
        let is_asked = matches!(event.fact, Fact::ApprovalRequested { approval, statement_hash, expires_at, .. }
            if (approval, statement_hash, expires_at) == (approval_id, hash(text), expiry));
        (is_asked && customer_id.to_string() == stream)
            .then_some(())
            .ok_or("its statement is another approval's")
    }
}

impl Receipt {
    /// From a grant's details.
    pub fn new(statement: String, passkey: details::Credential, evidence: Evidence) -> Option<Self> {
        let signature =
            stored_key(&passkey.public_key)?.standard_signature(&from_any_base64(&evidence.signature?)?)?;
        let response = Response {
            client_data: evidence.client_data?,
            authenticator_data: evidence.authenticator_data?,
            signature: base64url(signature),
        };
        let credential = Credential {
            raw_id: passkey.id.clone(),
            id: passkey.id,
            r#type: "public-key".into(),
            response,
            client_extension_results: serde_json::Map::new(),
        };
        Some(Self { statement, credential, public_key: passkey.public_key })
    }

    /// Whether it names this passkey, and has its key.
    pub fn is_by(&self, details::Credential { id, public_key }: &details::Credential) -> bool {
        (&self.credential.id, &self.credential.raw_id, &self.public_key) == (id, id, public_key)
    }

    /// Gives what the receipt's key signed, and at which origin. Only the history can say whose key that is.
    pub fn verify(&self, origins: &[String]) -> Result<(Statement, String), &'static str> {
        let (statement, response) = (Statement::read(&self.statement)?, &self.credential.response);
        let bytes = |text: &str| from_any_base64(text).ok_or("its assertion or its key is not in base64");
        let assertion = Assertion {
            authenticator_data: bytes(&response.authenticator_data)?,
            client_data: bytes(&response.client_data)?,
            signature: bytes(&response.signature)?,
        };
        let (challenge, public_key) = (&hash(&self.statement).0, &base64url(bytes(&self.public_key)?));
        match assertion.verify(&Expected { challenge, rp_id: &statement.rp_id, origins, public_key }) {
            Ok((_, origin)) => Ok((statement, origin)),
            Err(PasskeyFault::WrongOrigin) => {
                Err("it was signed for another origin or RP ID, or inside a frame")
            }
            Err(PasskeyFault::UserNotVerified | PasskeyFault::ImpossibleFlags) => {
                Err("it was signed without verifying the user, or with impossible flags")
            }
            Err(_) if !self.statement.is_ascii() => Err(
                "its key did not sign its statement: a part was changed, or saving the file changed the letters that are not ASCII",
            ),
            Err(_) => Err("its key did not sign its statement: one of the three parts was changed"),
        }
    }
}
