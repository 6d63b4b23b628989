//! ID tokens and logout tokens, and an ID token that comes back as a hint.

use jiff::SignedDuration;
use keyledger_aggregates::{CustomerId, SessionId};
use keyledger_proofs::encoding::{base64url, from_base64url};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::OnceCell;

use super::{Client, refused};
use crate::{
    error::Result,
    keys::{
        KeyRing, id_tokens,
        jws::{Jwk, JwsKey},
    },
    service::Service,
};

/// Some clients end their own session when it expires.
const ID_LIFETIME: SignedDuration = SignedDuration::from_hours(1);
const LOGOUT_LIFETIME: SignedDuration = SignedDuration::from_mins(2);

pub struct IdTokenKeys {
    es256: JwsKey,
    /// Made when it is first needed, so a ledger with no clients never waits for it.
    rs256: OnceCell<JwsKey>,
}

impl IdTokenKeys {
    pub fn new(keys: &KeyRing) -> Result<Self> {
        Ok(Self { es256: id_tokens::es256(keys)?, rs256: OnceCell::new() })
    }
}

/// Read without checking its signature, which a rotation would break. So it may only narrow what happens.
#[derive(Deserialize)]
pub(super) struct Hint {
    pub sub: String,
    pub iss: String,
    pub aud: String,
    sid: String,
}

impl Hint {
    pub fn session(&self) -> Option<(CustomerId, SessionId)> {
        let (customer, session) = self.sid.split_once('.')?;
        customer.parse().ok().zip(session.parse().ok())
    }

    pub fn read(token: &str) -> Result<Self> {
        let claims = token
            .split('.')
            .nth(1)
            .and_then(from_base64url)
            .and_then(|json| serde_json::from_slice(&json).ok());
        claims.ok_or_else(|| refused("invalid_request", "id_token_hint is not one of our ID tokens"))
    }
}

/// A session's own id is unique only within its customer.
fn sid((customer, session): (CustomerId, SessionId)) -> String {
    format!("{customer}.{session}")
}

impl Service {
    pub fn issuer(&self) -> String {
        self.party.origins.url("")
    }

    pub async fn id_token_keys(&self) -> Result<Vec<Jwk>> {
        Ok(vec![self.rs256().await?.public.clone(), self.id_token_keys.es256.public.clone()])
    }

    pub(super) async fn id_token(
        &self,
        client: &Client,
        session: (CustomerId, SessionId),
        claims: Value,
    ) -> Result<String> {
        self.sign_for(client, session, ("JWT", ID_LIFETIME), claims).await
    }

    pub async fn logout_token(&self, client: &Client, session: (CustomerId, SessionId)) -> Result<String> {
        let events = json!({ "http://schemas.openid.net/event/backchannel-logout": {} });
        let claims =
            json!({ "sub": session.0, "jti": base64url(rand::random::<[u8; 16]>()), "events": events });
        self.sign_for(client, session, ("logout+jwt", LOGOUT_LIFETIME), claims).await
    }

    async fn sign_for(
        &self,
        client: &Client,
        session: (CustomerId, SessionId),
        (kind, lifetime): (&str, SignedDuration),
        mut claims: Value,
    ) -> Result<String> {
        let (key, now) = (self.key_of(client).await?, self.now().as_second());
        (claims["iss"], claims["aud"], claims["sid"]) =
            (self.issuer().into(), json!(client.id), sid(session).into());
        (claims["iat"], claims["exp"]) = (now.into(), (now + lifetime.as_secs()).into());
        key.sign(kind, &claims)
    }

    pub(super) async fn key_of(&self, client: &Client) -> Result<&JwsKey> {
        if client.terms.es256 { Ok(&self.id_token_keys.es256) } else { self.rs256().await }
    }

    async fn rs256(&self) -> Result<&JwsKey> {
        let keys = &self.store.keys;
        let load = async || {
            id_tokens::rs256(
                keys,
                &self.store.setting_or(&id_tokens::rs256_name(keys), id_tokens::new_rs256(keys)).await?,
            )
        };
        self.id_token_keys.rs256.get_or_try_init(load).await
    }
}
