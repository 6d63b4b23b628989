//! A key that signs JSON Web Tokens, with ES256 or RS256.

use keyledger_proofs::{
    encoding::{base64url, from_base64url},
    event::canonical,
};
use p256::elliptic_curve::sec1::ToSec1Point;
use ring::{
    rand::SystemRandom,
    signature::{self, EcdsaKeyPair, KeyPair, RsaKeyPair, RsaPublicKeyComponents, UnparsedPublicKey},
};
use serde::Serialize;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use crate::error::{Doing, Result};

pub struct JwsKey {
    pub public: Jwk,
    pair: Pair,
}

enum Pair {
    Ec(EcdsaKeyPair),
    Rsa(RsaKeyPair),
}

#[derive(Clone, Serialize, ToSchema)]
pub struct Jwk {
    #[serde(flatten)]
    numbers: Numbers,
    alg: &'static str,
    #[serde(rename = "use")]
    usage: &'static str,
    /// Its RFC 7638 thumbprint.
    kid: String,
}

#[derive(Clone, Serialize, ToSchema)]
#[schema(as = JwkNumbers)]
#[serde(tag = "kty", rename_all = "UPPERCASE")]
enum Numbers {
    Ec { crv: &'static str, x: String, y: String },
    Rsa { n: String, e: String },
}

impl JwsKey {
    pub fn es256(scalar: &[u8; 32]) -> Result<Self> {
        let point = p256::SecretKey::from_slice(scalar)
            .doing("load a signing key")?
            .public_key()
            .to_sec1_point(false);
        let [x, y] = [point.x(), point.y()].map(|coordinate| coordinate.map(base64url).unwrap_or_default());
        let algorithm = &signature::ECDSA_P256_SHA256_FIXED_SIGNING;
        let pair = EcdsaKeyPair::from_private_key_and_public_key(
            algorithm,
            scalar,
            point.as_bytes(),
            &SystemRandom::new(),
        );
        Self::new("ES256", Numbers::Ec { crv: "P-256", x, y }, Pair::Ec(pair.doing("load a signing key")?))
    }

    pub fn rs256(pkcs8: &[u8]) -> Result<Self> {
        let pair = RsaKeyPair::from_pkcs8(pkcs8).doing("load a signing key")?;
        let RsaPublicKeyComponents::<Vec<u8>> { n, e } = pair.public().into();
        Self::new("RS256", Numbers::Rsa { n: base64url(n), e: base64url(e) }, Pair::Rsa(pair))
    }

    fn new(alg: &'static str, numbers: Numbers, pair: Pair) -> Result<Self> {
        let kid = base64url(Sha256::digest(canonical(&numbers)?));
        Ok(Self { public: Jwk { numbers, alg, usage: "sig", kid }, pair })
    }

    pub fn sign(&self, kind: &str, claims: &Value) -> Result<String> {
        let header = json!({ "alg": self.public.alg, "typ": kind, "kid": self.public.kid });
        let signed = format!("{}.{}", base64url(header.to_string()), base64url(claims.to_string()));
        let (message, random) = (signed.as_bytes(), &SystemRandom::new());
        let signature = match &self.pair {
            Pair::Ec(pair) => pair.sign(random, message).map(base64url),
            Pair::Rsa(pair) => {
                let mut signature = vec![0; pair.public().modulus_len()];
                pair.sign(&signature::RSA_PKCS1_SHA256, random, message, &mut signature)
                    .map(|()| base64url(signature))
            }
        };
        Ok(format!("{signed}.{}", signature.doing("sign a token")?))
    }

    /// The token's header has no say in how it is checked.
    pub fn has_signed(&self, token: &str) -> bool {
        let key = match &self.pair {
            Pair::Ec(pair) => {
                UnparsedPublicKey::new(&signature::ECDSA_P256_SHA256_FIXED, pair.public_key().as_ref())
            }
            Pair::Rsa(pair) => {
                UnparsedPublicKey::new(&signature::RSA_PKCS1_2048_8192_SHA256, pair.public().as_ref())
            }
        };
        let (signed, signature) = token.rsplit_once('.').unwrap_or_default();
        from_base64url(signature).is_some_and(|signature| key.verify(signed.as_bytes(), &signature).is_ok())
    }
}
