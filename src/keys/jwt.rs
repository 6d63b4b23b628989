//! Short-lived ES256 JWTs, for host apps that check a session without calling back. keyledger itself
//! never takes one.

use jiff::Timestamp;
use keyledger_aggregates::{CustomerId, customer::Session};
use serde_json::json;

use super::{KeyRing, Purpose, jws::JwsKey};
use crate::error::Result;

const LIFETIME_SECONDS: i64 = 5 * 60;

pub struct Jwts {
    pub key: JwsKey,
    issuer: String,
    audience: String,
}

impl Jwts {
    pub fn new(keys: &KeyRing, issuer: &str, audience: Option<&str>) -> Result<Self> {
        Ok(Self {
            key: JwsKey::es256(keys.current(Purpose::Jwts).expose())?,
            issuer: issuer.to_owned(),
            audience: audience.unwrap_or(issuer).to_owned(),
        })
    }

    pub fn issue(&self, customer: CustomerId, session: Session, now: Timestamp) -> Result<String> {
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
        self.key.sign("JWT", &claims)
    }
}
