//! A passkey's public key: read from COSE as real devices write it, and stored in the one standard form.

use std::{collections::BTreeMap, ops::RangeInclusive};

use ed25519_dalek::VerifyingKey;
use ring::signature::{
    ECDSA_P256_SHA256_FIXED, RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY, RsaPublicKeyComponents,
    UnparsedPublicKey,
};
use serde_cbor_2::Value as Cbor;

use super::integers::{ecdsa_der, ecdsa_scalars, fixed, significant};

pub const ES256: i128 = -7;
pub const EDDSA: i128 = -8;
pub const RS256: i128 = -257;
/// RFC 9864's newer names for the first two.
const ESP256: i128 = -9;
const ED25519: i128 = -19;

const RSA_BITS: RangeInclusive<usize> = 2048..=8192;
/// What ring verifies with.
const RSA_EXPONENTS: RangeInclusive<u64> = 3..=(1 << 33) - 1;
/// SEC 1's mark of a point that is given by both its coordinates.
const UNCOMPRESSED: u8 = 4;

#[derive(Debug, PartialEq, Eq)]
pub enum PublicKey {
    Es256 { x: [u8; 32], y: [u8; 32] },
    Ed25519([u8; 32]),
    Rs256 { n: Vec<u8>, e: Vec<u8> },
}

impl PublicKey {
    pub fn from_cose(cose: &Cbor) -> Option<Self> {
        let Cbor::Map(members) = cose else { return None };
        let member = |label: i128| members.get(&Cbor::Integer(label));
        let number = |label| member(label).and_then(registered_number);
        let bytes = |label| member(label).and_then(byte_string);
        let coordinate = |label| fixed(&bytes(label)?, 32)?.try_into().ok();
        // The key type, the algorithm and the curve.
        Some(match (number(1)?, number(3)?, number(-1)) {
            (2, ES256 | ESP256, Some(1)) => Self::Es256 { x: coordinate(-2)?, y: coordinate(-3)? },
            // This one is little-endian, so a short one can't be filled up in front.
            (1, EDDSA | ED25519, Some(6)) if bytes(-2)?.len() >= 32 => Self::Ed25519(coordinate(-2)?),
            (3, RS256, _) => {
                Self::Rs256 { n: significant(&bytes(-1)?).into(), e: significant(&bytes(-2)?).into() }
            }
            _ => return None,
        })
    }

    pub fn to_cose(&self) -> Cbor {
        let bytes = |bytes: &[u8]| Cbor::Bytes(bytes.to_vec());
        let (kind, algorithm, rest) = match self {
            Self::Es256 { x, y } => (2, ES256, vec![(-1, 1.into()), (-2, bytes(x)), (-3, bytes(y))]),
            Self::Ed25519(x) => (1, EDDSA, vec![(-1, 6.into()), (-2, bytes(x))]),
            Self::Rs256 { n, e } => (3, RS256, vec![(-1, bytes(n)), (-2, bytes(e))]),
        };
        let members = [(1, Cbor::Integer(kind)), (3, Cbor::Integer(algorithm))].into_iter().chain(rest);
        Cbor::Map(members.map(|(label, value)| (Cbor::Integer(label), value)).collect::<BTreeMap<_, _>>())
    }

    /// Whether it may be enrolled: anyone can sign for a weak key, and nobody for a malformed one.
    /// An ES256 point is webauthn-rs's to check.
    pub fn check_strength(&self) -> Result<(), &'static str> {
        match self {
            Self::Es256 { .. } => Ok(()),
            Self::Ed25519(x) => match VerifyingKey::from_bytes(x) {
                Ok(key) if !key.is_weak() => Ok(()),
                _ => Err("its Ed25519 key is not valid"),
            },
            Self::Rs256 { n, e } => {
                let bits = n.first().map_or(0, |first| n.len() * 8 - first.leading_zeros() as usize);
                let exponent = fixed(e, 8).and_then(|e| e.try_into().ok()).map_or(0, u64::from_be_bytes);
                let is_odd = n.last().is_some_and(|last| last % 2 == 1) && exponent % 2 == 1;
                if !RSA_BITS.contains(&bits) {
                    Err("its RSA key must have from 2,048 to 8,192 bits")
                } else if !is_odd || !RSA_EXPONENTS.contains(&exponent) {
                    Err("its RSA key is not valid")
                } else {
                    Ok(())
                }
            }
        }
    }

    /// The same signature, without the device's habits.
    pub fn standard_signature(&self, signature: &[u8]) -> Option<Vec<u8>> {
        match self {
            Self::Es256 { .. } => ecdsa_scalars(signature).as_deref().map(ecdsa_der),
            Self::Ed25519(_) => Some(signature.to_vec()),
            Self::Rs256 { n, .. } => fixed(signature, n.len()),
        }
    }

    pub fn verifies(&self, message: &[u8], signature: &[u8]) -> bool {
        match self {
            Self::Es256 { x, y } => {
                let key =
                    UnparsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, [&[UNCOMPRESSED], &x[..], y].concat());
                ecdsa_scalars(signature).is_some_and(|scalars| key.verify(message, &scalars).is_ok())
            }
            Self::Ed25519(x) => VerifyingKey::from_bytes(x)
                .and_then(|key| key.verify_strict(message, &signature.try_into()?))
                .is_ok(),
            // Size is judged at enrollment alone: format 1 ledgers may hold a key that is a little short.
            Self::Rs256 { n, e } => fixed(signature, n.len()).is_some_and(|signature| {
                RsaPublicKeyComponents { n, e }
                    .verify(&RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY, message, &signature)
                    .is_ok()
            }),
        }
    }
}

/// Some clients write a key type or a curve by its name.
fn registered_number(value: &Cbor) -> Option<i128> {
    match value {
        Cbor::Integer(number) => Some(*number),
        Cbor::Text(name) => [("OKP", 1), ("EC2", 2), ("RSA", 3), ("P-256", 1), ("Ed25519", 6)]
            .into_iter()
            .find_map(|(known, number)| (known == name).then_some(number)),
        _ => None,
    }
}

/// Some clients write bytes as an array of numbers.
pub fn byte_string(value: &Cbor) -> Option<Vec<u8>> {
    let byte = |item: &Cbor| if let Cbor::Integer(number) = item { u8::try_from(*number).ok() } else { None };
    match value {
        Cbor::Bytes(bytes) => Some(bytes.clone()),
        Cbor::Array(items) => items.iter().map(byte).collect(),
        _ => None,
    }
}
