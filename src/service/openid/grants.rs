//! Codes and access tokens. The client holds both, under a MAC, so any node takes them and issuing a code writes nothing.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    ClientId, CustomerId, SessionId,
    customer::{Action, Actor, Command, Scope, Session},
};
use keyledger_projections::CustomerRecord;
use keyledger_proofs::{details::Context, encoding::base64url};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::{Authorization, Client, Parameters, refused};
use crate::{
    clock::later,
    error::{Conflict, Error, Result},
    keys::{ClientHeld, Nonce},
    service::{Caller, Service},
    store::{Change, Stream},
};

const CODE_LIFETIME: SignedDuration = SignedDuration::from_mins(2);
const ACCESS_LIFETIME: SignedDuration = SignedDuration::from_hours(1);
const VERIFIER_LENGTHS: std::ops::RangeInclusive<usize> = 43..=128;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Scopes {
    pub profile: bool,
    pub email: bool,
}

#[derive(Serialize, Deserialize)]
struct Code {
    customer: CustomerId,
    session: Session,
    client: ClientId,
    /// Its hash.
    redirect_uri: String,
    code_challenge: Option<String>,
    scopes: Scopes,
    /// The client's, for the ID token.
    nonce: Option<String>,
    issued_at: Timestamp,
    once: Nonce,
}

#[derive(Serialize, Deserialize)]
struct Access {
    customer: CustomerId,
    client: ClientId,
    sid: SessionId,
    scopes: Scopes,
    expires_at: Timestamp,
}

impl ClientHeld for Code {
    const KIND: &str = "authorization code";
}

impl ClientHeld for Access {
    const KIND: &str = "access token";
}

#[derive(Serialize, ToSchema)]
pub struct Tokens {
    id_token: String,
    /// It opens only userinfo, and ends with its session.
    access_token: String,
    token_type: &'static str,
    expires_in: i64,
    scope: String,
}

#[derive(Serialize, ToSchema)]
pub struct UserInfo {
    /// The customer id. Key your own data on this.
    #[schema(value_type = String, format = "uuid")]
    sub: CustomerId,
    /// The handle, with the scope `profile`.
    #[serde(skip_serializing_if = "Option::is_none")]
    preferred_username: Option<String>,
    /// The handle, with the scope `email`, if it has an @ and the client was created with `--email`.
    #[serde(skip_serializing_if = "Option::is_none")]
    email: Option<String>,
    /// True only if a signup ticket vouched for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    email_verified: Option<bool>,
}

impl Scopes {
    pub fn text(self) -> String {
        ["openid"]
            .into_iter()
            .chain(self.profile.then_some("profile"))
            .chain(self.email.then_some("email"))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

impl UserInfo {
    fn new(stream: &Stream<CustomerRecord>, client: &Client, scopes: Scopes) -> Self {
        let handle = stream.record.handle.as_ref().map(|handle| handle.as_str().to_owned());
        let email =
            handle.clone().filter(|handle| scopes.email && client.terms.email && handle.contains('@'));
        let email_verified = email.as_ref().map(|_| stream.record.is_vouched);
        Self {
            sub: CustomerId(stream.id),
            preferred_username: handle.filter(|_| scopes.profile),
            email,
            email_verified,
        }
    }
}

fn hash(text: &str) -> String {
    base64url(Sha256::digest(text))
}

fn bad_grant(cause: &str) -> Error {
    refused("invalid_grant", cause)
}

impl Service {
    pub fn issue_code(&self, caller: &Caller, request: &Authorization) -> Result<String> {
        caller.scope.require_full()?;
        let code = Code {
            customer: caller.id(),
            session: caller.session,
            client: request.client.id,
            redirect_uri: hash(request.redirect_uri),
            code_challenge: request.code_challenge.map(str::to_owned),
            scopes: request.scopes,
            nonce: request.nonce.map(str::to_owned),
            issued_at: caller.at,
            once: Nonce { expires_at: later(caller.at, CODE_LIFETIME), bytes: rand::random() },
        };
        code.hand_out(&self.store.keys)
    }

    pub async fn exchange_code(&self, client: &Client, given: &Parameters) -> Result<Tokens> {
        let code = self.presented_code(client, given)?;
        let (stream, sid) = match self.sign_in_to_app(client, &code).await {
            Err(Error::Conflict(Conflict::Spent)) => Err(bad_grant("the code was already used")),
            Err(Error::Refused(_) | Error::Unauthenticated) => {
                Err(bad_grant("the customer's session has ended"))
            }
            outcome => outcome,
        }?;
        let Code { customer, scopes, session, nonce, .. } = code;
        let access = Access {
            customer,
            client: client.id,
            sid,
            scopes,
            expires_at: later(self.now(), ACCESS_LIFETIME),
        };
        let mut claims = serde_json::json!(UserInfo::new(&stream, client, scopes));
        claims["auth_time"] = session.opened_at.as_second().into();
        if let Some(nonce) = nonce {
            claims["nonce"] = nonce.into();
        }
        Ok(Tokens {
            id_token: self.id_token(client, (customer, sid), claims).await?,
            access_token: access.hand_out(&self.store.keys)?,
            token_type: "Bearer",
            expires_in: ACCESS_LIFETIME.as_secs(),
            scope: scopes.text(),
        })
    }

    fn presented_code(&self, client: &Client, given: &Parameters) -> Result<Code> {
        if given.require("grant_type")? != "authorization_code" {
            return Err(refused("unsupported_grant_type", "grant_type must be authorization_code"));
        }
        let code =
            Code::take_back(&self.store.keys, given.require("code")?).filter(|code| code.client == client.id);
        let code = code.ok_or_else(|| bad_grant("that is not a code, or is another client's"))?;
        let verifier = given.get("code_verifier")?;
        if self.now() >= code.once.expires_at {
            Err(bad_grant("the code has expired"))
        } else if hash(given.require("redirect_uri")?) != code.redirect_uri {
            Err(bad_grant("redirect_uri is not that of the authorization request"))
        } else if verifier.map(hash) != code.code_challenge
            || verifier.is_some_and(|text| !VERIFIER_LENGTHS.contains(&text.len()))
        {
            Err(bad_grant("code_verifier does not match the code_challenge, or there is only one of the two"))
        } else {
            Ok(code)
        }
    }

    /// The code is spent in the commit of its event, which conflicts with any that ends the session.
    async fn sign_in_to_app(
        &self,
        client: &Client,
        code: &Code,
    ) -> Result<(Stream<CustomerRecord>, SessionId)> {
        let (stream, session) = (self.store.load::<CustomerRecord>(code.customer.0).await?, code.session);
        let found = self.store.session_for_app(&stream, client.id, session.id).await?;
        let (_, known) =
            found.filter(|(stored, _)| self.now() < stored.expires_at).ok_or(Error::Unauthenticated)?;
        let sid = known.unwrap_or(session.id);
        // The request is the app's, so it has no address of the customer's to record.
        let mut change = Change::spending(code.once, code.issued_at, Context::default());
        change.details.name.clone_from(&client.name);
        change.needs.push((session.id, Error::Unauthenticated));
        let action = Action::SignInToApp { client: client.id, sid };
        let command = Command { at: change.dated(self.now()), by: Actor::Session(session), action };
        Ok((self.store.execute(&stream, command, &change).await?.stream, sid))
    }

    pub async fn user_info(&self, token: &str) -> Result<UserInfo> {
        let ended =
            || refused("invalid_token", "the access token is missing or expired, or its session has ended");
        let access = Access::take_back(&self.store.keys, token)
            .filter(|access| self.now() < access.expires_at)
            .ok_or_else(ended)?;
        let client = match self.client(&access.client.to_string()).await {
            Err(Error::OAuth(..)) => Err(ended()),
            outcome => outcome,
        }?;
        let stream = self.store.load(access.customer.0).await?;
        match self.store.session_of_app(&stream, client.id, access.sid).await? {
            Some(stored) if self.live_scope(&stream, stored, self.now()) == Some(Scope::Full) => {
                Ok(UserInfo::new(&stream, &client, access.scopes))
            }
            _ => Err(ended()),
        }
    }
}
