//! Verifies an assertion, by WebAuthn Level 3, section 7.2. Counters and backup flags are only reported:
//! judging them is the aggregate's work.

use keyledger_aggregates::{AuthenticatorReport, PasskeyFault};
use sha2::{Digest, Sha256};

use super::{client_data::ClientData, origin::normalised, public_key::PublicKey};
use crate::encoding::from_base64url;

/// It is kept as evidence, which must fit a line of an export.
const MAX_BYTES: usize = 32 * 1024;

const USER_PRESENT: u8 = 0x01;
const USER_VERIFIED: u8 = 0x04;
const BACKUP_ELIGIBLE: u8 = 0x08;
const BACKED_UP: u8 = 0x10;

/// As the device sent it, and not yet believed.
#[derive(Clone)]
pub struct Assertion {
    pub authenticator_data: Vec<u8>,
    pub client_data: Vec<u8>,
    pub signature: Vec<u8>,
}

pub struct Expected<'a> {
    pub challenge: &'a [u8],
    pub rp_id: &'a str,
    /// Normalised. With none, any origin will do.
    pub origins: &'a [String],
    /// A COSE key, in base64url.
    pub public_key: &'a str,
}

impl Assertion {
    /// Gives what the authenticator says about itself, and the origin.
    pub fn verify(&self, expected: &Expected) -> Result<(AuthenticatorReport, String), PasskeyFault> {
        use PasskeyFault::{BadAssertion, ImpossibleFlags, UserNotVerified, WrongOrigin};
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let Self { authenticator_data, client_data, signature } = self;

        require(authenticator_data.len() + client_data.len() + signature.len() <= MAX_BYTES, BadAssertion)?;
        let client = ClientData::read(client_data).ok_or(BadAssertion)?;
        // We use nothing that follows the counter, which devices announce and then omit.
        let &[ref rp_id_hash @ .., flags, a, b, c, d] =
            authenticator_data.first_chunk::<37>().ok_or(BadAssertion)?;
        let has = |flag| flags & flag != 0;

        require(!client.is_framed(), WrongOrigin)?;
        require(client.answers("webauthn.get", expected.challenge), BadAssertion)?;
        let origin = normalised(&client.origin).map_err(|_| WrongOrigin)?;
        require(expected.origins.is_empty() || expected.origins.contains(&origin), WrongOrigin)?;

        require(rp_id_hash[..] == Sha256::digest(expected.rp_id)[..], WrongOrigin)?;
        require(has(USER_PRESENT) && has(USER_VERIFIED), UserNotVerified)?;
        require(has(BACKUP_ELIGIBLE) || !has(BACKED_UP), ImpossibleFlags)?;

        let signed = [&authenticator_data[..], &Sha256::digest(client_data)].concat();
        require(
            public_key(expected.public_key).is_some_and(|key| key.verifies(&signed, signature)),
            BadAssertion,
        )?;
        let counter = u32::from_be_bytes([a, b, c, d]);
        Ok((
            AuthenticatorReport { counter, backup_eligible: has(BACKUP_ELIGIBLE), backed_up: has(BACKED_UP) },
            origin,
        ))
    }
}

/// From a COSE key in base64url.
pub(crate) fn public_key(cose: &str) -> Option<PublicKey> {
    PublicKey::from_cose(&serde_cbor_2::from_slice(&from_base64url(cose)?).ok()?)
}
