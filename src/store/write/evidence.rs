//! Signs an event as it is appended. A signature covers the event's place in its chain, so it is made anew
//! in each attempt at a commit.

use keyledger_aggregates::customer::Refusal;
use keyledger_proofs::{
    details::Evidence,
    encoding::base64url,
    signatures::{Message, Signer},
    webauthn::Assertion,
};

use crate::{
    error::{Error, Result},
    keys::{PrivateKey, token::TokenSecret},
};

/// What a request brought that can sign. None of the private halves is ever stored.
#[derive(Clone, Default)]
pub struct BroughtKeys {
    pub session: Option<SessionSecret>,
    /// `None` for a code from before the mark too.
    pub code: Option<PrivateKey>,
    /// A sign-in's or a grant's.
    pub assertion: Option<Assertion>,
    /// What a sign-in's challenge was made from.
    pub nonce: Option<[u8; 32]>,
}

#[derive(Clone)]
pub struct SessionSecret {
    pub secret: TokenSecret,
    /// Whether the log has its public key already.
    pub is_known: bool,
}

impl BroughtKeys {
    /// `granted` is the key of the session that the command opens.
    pub(super) fn evidence(
        &self,
        signer: Signer,
        granted: Option<&PrivateKey>,
        message: &Message,
    ) -> Result<Evidence> {
        let granted =
            || granted.cloned().ok_or_else(|| Error::Failed("the command was granted no session".into()));
        let mut evidence =
            Evidence { session_key: message.session_key.map(str::to_owned), ..Evidence::default() };
        if matches!(signer, Signer::SignIn | Signer::Approval(_)) {
            let assertion = self
                .assertion
                .as_ref()
                .ok_or_else(|| Error::Failed("the command has no assertion".into()))?;
            evidence.nonce = self.nonce.map(base64url);
            evidence.authenticator_data = Some(base64url(&assertion.authenticator_data));
            evidence.client_data = Some(base64url(&assertion.client_data));
            evidence.signature = Some(base64url(&assertion.signature));
        }
        let key = match signer {
            Signer::Signup | Signer::SignIn => granted()?,
            Signer::Code(_) => self.code.clone().map_or_else(granted, Ok)?,
            Signer::Session(_) | Signer::Approval(_) => {
                let SessionSecret { secret, is_known } =
                    self.session.as_ref().ok_or(Refusal::ReauthRequired)?;
                let key = secret.signing_key()?;
                evidence.signer_key = (!is_known).then(|| key.public_key());
                key
            }
        };
        Ok(Evidence { event_signature: key.sign(message), ..evidence })
    }
}
