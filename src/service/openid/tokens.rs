//! ID tokens and logout tokens, and an ID token that comes back as a hint.

use jiff::SignedDuration;
use keyledger_aggregates::{CustomerId, SessionId};
use keyledger_proofs::encoding::{base64url, from_base64url};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::OnceCell;

use super::{Client, Parameters, addresses::with_parameters, refused};
use crate::{
    error::Result,
    keys::{
        KeyRing, id_tokens,
        jws::{Jwk, JwsKey},
    },
    service::{Caller, Service},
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
    aud: String,
    sid: String,
}

impl Hint {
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

    /// For a logout that an app starts: where to go afterwards, and whether the app has proved that it holds the
    /// caller's very session. Otherwise it is only a link, which must sign nobody out.
    pub async fn read_logout(
        &self,
        given: &Parameters,
        caller: Option<&Caller>,
    ) -> Result<(Option<String>, bool)> {
        let (token, named) = (given.get("id_token_hint")?, given.get("client_id")?);
        let (hint, address) = (token.map(Hint::read).transpose()?, given.get("post_logout_redirect_uri")?);
        let id = match (named, &hint) {
            (Some(id), Some(hint)) if id != hint.aud => {
                return Err(refused("invalid_request", "id_token_hint is another client's"));
            }
            (_, Some(hint)) => &hint.aud,
            (Some(id), None) => id,
            (None, None) if address.is_none() => return Ok((None, false)),
            (None, None) => {
                return Err(refused(
                    "invalid_request",
                    "post_logout_redirect_uri needs client_id or id_token_hint",
                ));
            }
        };
        let (client, state) = (self.client(id).await?, given.get("state")?);
        let onward = |address| {
            client.require_post_logout_uri(address).map(|()| with_parameters(address, [("state", state)]))
        };
        let onward = address.map(onward).transpose()?;

        let Some(((token, hint), caller)) = token.zip(hint.as_ref()).zip(caller) else {
            return Ok((onward, false));
        };
        let known = self
            .store
            .session_for_app(&caller.stream, client.id, caller.session.id)
            .await?
            .and_then(|(_, sid)| sid);
        let is_same_session = known.is_some_and(|known| sid((caller.id(), known)) == hint.sid);
        Ok((onward, is_same_session && self.key_of(&client).await?.has_signed(token)))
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

    async fn key_of(&self, client: &Client) -> Result<&JwsKey> {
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
