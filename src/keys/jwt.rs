//! Short-lived ES256 JWTs, for host apps that check a session without calling back. keyledger itself
//! never takes one.

use jiff::Timestamp;
use keyledger_aggregates::{CustomerId, customer::Session};
use keyledger_proofs::{encoding::base64url, event::canonical};
use p256::ecdsa::{Signature, SigningKey, signature::Signer};
use serde::Serialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::{KeyRing, Purpose};
use crate::error::{Doing, Result};

const LIFETIME_SECONDS: i64 = 5 * 60;

pub struct Jwts {
    pub public_key: Jwk,
    key: SigningKey,
    issuer: String,
    audience: String,
}

#[derive(Clone, Serialize, ToSchema)]
pub struct Jwk {
    kty: &'static str,
    crv: &'static str,
    alg: &'static str,
    #[serde(rename = "use")]
    usage: &'static str,
    /// Its RFC 7638 thumbprint.
    kid: String,
    x: String,
    y: String,
}

impl Jwts {
    pub fn new(keys: &KeyRing, issuer: &str, audience: Option<&str>) -> Result<Self> {
        let key = SigningKey::from_slice(keys.current(Purpose::Jwts).expose()).doing("load the JWT key")?;
        let point = key.verifying_key().to_sec1_point(false);
        let [x, y] = [point.x(), point.y()].map(|coordinate| coordinate.map(base64url).unwrap_or_default());
        let kid =
            base64url(Sha256::digest(canonical(&json!({ "crv": "P-256", "kty": "EC", "x": x, "y": y }))?));
        let public_key = Jwk { kty: "EC", crv: "P-256", alg: "ES256", usage: "sig", kid, x, y };
        Ok(Self {
            public_key,
            key,
            issuer: issuer.to_owned(),
            audience: audience.unwrap_or(issuer).to_owned(),
        })
    }

    pub fn issue(&self, customer: CustomerId, session: Session, now: Timestamp) -> String {
        let header = json!({ "alg": "ES256", "typ": "JWT", "kid": self.public_key.kid });
        let claims = json!({
            "iss": self.issuer,
            "aud": self.audience,
            "sub": customer,
            // A session's own id is unique only within its customer.
            "sid": format!("{customer}.{}", session.id),
            "auth_time": session.opened_at.as_second(),
            "iat": now.as_second(),
            "exp": now.as_second() + LIFETIME_SECONDS,
        });
        let signed = format!("{}.{}", base64url(header.to_string()), base64url(claims.to_string()));
        let signature: Signature = self.key.sign(signed.as_bytes());
        format!("{signed}.{}", base64url(signature.to_bytes()))
    }
}
