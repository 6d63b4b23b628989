//! Opening, checking, listing and ending sessions.

use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    CustomerId, PasskeyId, SessionId,
    customer::{Action, Actor, CloseReason, Command, Refusal, Scope, Session},
};
use keyledger_projections::{Account, CustomerRecord, Projection};
use keyledger_proofs::details::Context;
use serde::Serialize;
use utoipa::ToSchema;

use super::Service;
use crate::{
    clock::later,
    error::{Error, Result},
    keys::token::{Token, TokenKind, TokenSecret},
    store::{Change, Committed, Grant, SessionSecret, StoredSession, Stream},
};

/// Activity is written at most this often, so that checking a session is nearly always a read.
const TOUCH_EVERY: SignedDuration = SignedDuration::from_mins(1);

/// A customer's live session, with the account as it is at this request.
pub struct Caller {
    pub(super) stream: Arc<Stream<CustomerRecord>>,
    pub session: Session,
    pub scope: Scope,
    /// When the request came. Step-up is judged by it, and not by how long we take.
    pub at: Timestamp,
    secret: TokenSecret,
}

pub struct Opened {
    pub token: Token,
    pub scope: Scope,
    pub account: Account,
    pub lifetime: SignedDuration,
}

#[derive(Serialize, ToSchema)]
pub struct SessionSummary {
    pub id: String,
    /// Whether it is the caller's.
    pub current: bool,
    pub scope: Scope,
    /// Null if a backup code opened it.
    #[schema(value_type = Option<String>, format = "uuid")]
    pub passkey_id: Option<PasskeyId>,
    #[schema(value_type = String, format = DateTime)]
    pub opened_at: Timestamp,
    /// To within a minute.
    #[schema(value_type = String, format = DateTime)]
    pub last_seen_at: Timestamp,
    pub address: Option<String>,
    pub user_agent: Option<String>,
    /// The names of the OpenID Connect clients that it has signed in to.
    pub apps: Vec<String>,
}

impl Caller {
    pub fn id(&self) -> CustomerId {
        CustomerId(self.stream.id)
    }

    pub fn record(&self) -> &CustomerRecord {
        &self.stream.record
    }

    pub fn account(&self) -> Account {
        self.stream.account()
    }

    pub fn handle(&self) -> &str {
        self.stream.record.handle.as_ref().map_or("", |handle| handle.as_str())
    }

    /// Nothing vouches for a session from before the mark, so it must step up. A recovery's may have no
    /// passkey to do that with, and gives its own key instead.
    pub(super) fn signing_secret(&self) -> Result<SessionSecret> {
        let is_known = self.stream.record.knows_key_of(self.session.id);
        if !is_known && self.scope != Scope::Recovery {
            return Err(Refusal::ReauthRequired.into());
        }
        Ok(SessionSecret { secret: self.secret.clone(), is_known })
    }

    /// In base64url.
    pub(super) fn credential_ids(&self, passkeys: Vec<PasskeyId>) -> Vec<&str> {
        passkeys
            .into_iter()
            .filter_map(|id| self.stream.record.credential(id))
            .map(|key| key.id.as_str())
            .collect()
    }
}

impl Service {
    /// A browser may bring several cookies. The newest live session is the one that its user last opened.
    pub async fn authenticate(&self, tokens: &[Token]) -> Result<Caller> {
        self.live_sessions(tokens).await?.pop().ok_or(Error::Unauthenticated)
    }

    /// For the host app, which any `full` session among them may reach.
    pub async fn authenticate_full(&self, tokens: &[Token]) -> Result<Caller> {
        let callers = self.live_sessions(tokens).await?;
        let caller = callers
            .into_iter()
            .max_by_key(|caller| caller.scope == Scope::Full)
            .ok_or(Error::Unauthenticated)?;
        Ok(caller.scope.require_full().map(|()| caller)?)
    }

    /// Ends every one, or the next would take over.
    pub async fn sign_out(&self, tokens: &[Token], source: Context) -> Result<()> {
        let mut outcome = Err(Error::Unauthenticated);
        for token in tokens.chunks(1) {
            if let Some(caller) = self.live_sessions(token).await?.pop() {
                outcome = Ok(self.end_session(&caller, caller.session.id, source.clone()).await?);
            }
        }
        outcome
    }

    /// Oldest first.
    async fn live_sessions(&self, tokens: &[Token]) -> Result<Vec<Caller>> {
        let mut callers = Vec::with_capacity(tokens.len());
        for token in tokens {
            let Some((stored, stream)) = self.store.session::<CustomerRecord>(token).await? else { continue };
            let at = self.store.now();
            let Some(scope) = self.live_scope(&stream, stored, at) else { continue };
            self.touch::<CustomerRecord>(token, stored, at).await;
            callers.push(Caller { stream, session: stored.session, scope, at, secret: token.secret.clone() });
        }
        callers.sort_by_key(|caller| caller.session.opened_at);
        Ok(callers)
    }

    pub(super) fn live_scope(
        &self,
        stream: &Stream<CustomerRecord>,
        stored: StoredSession,
        now: Timestamp,
    ) -> Option<Scope> {
        let scope = stream.record.customer.scope(stored.session).ok()?;
        self.is_current(stored, scope, now).then_some(scope)
    }

    pub(super) fn is_current(&self, stored: StoredSession, scope: Scope, now: Timestamp) -> bool {
        now < stored.expires_at && !self.lifetimes.is_idle(scope, stored.last_seen_at, now)
    }

    /// A database that takes no writes is no reason to refuse a good session.
    pub(super) async fn touch<P: Projection>(&self, token: &Token, stored: StoredSession, now: Timestamp) {
        if now.duration_since(stored.last_seen_at) >= TOUCH_EVERY.min(self.lifetimes.idle / 10)
            && let Err(error) = self.store.touch_session(Stream::<P>::KIND, token, stored, now).await
        {
            tracing::warn!(%error, "a session's activity was not saved");
        }
    }

    /// Runs one of the four commands that open a session.
    pub(super) async fn open(
        &self,
        stream: &Stream<CustomerRecord>,
        by: Actor,
        action: Action,
        mut change: Change,
    ) -> Result<Opened> {
        let grant = change.grant.get_or_insert_with(|| self.grant()).clone();
        let committed =
            self.store.execute(stream, Command { at: change.dated(grant.now), by, action }, &change).await?;
        let (session, token) = committed.token(TokenKind::Session, grant)?;
        Ok(self.opened(token, committed.stream.record.customer.scope(session)?, &committed.stream, session))
    }

    pub(super) fn opened(
        &self,
        token: Token,
        scope: Scope,
        stream: &Stream<CustomerRecord>,
        session: Session,
    ) -> Opened {
        let lifetime = self.lifetimes.absolute + stream.record.customer.extra_lifetime(session);
        Opened { token, scope, account: stream.account(), lifetime }
    }

    pub(super) fn grant(&self) -> Grant {
        let now = self.store.now();
        Grant { secret: TokenSecret::random(), now, expires_at: later(now, self.lifetimes.absolute) }
    }

    pub async fn sessions(&self, caller: &Caller) -> Result<Vec<SessionSummary>> {
        caller.scope.require_management()?;
        let apps = self.app_names(caller).await?;
        let summary = |(stored, source): (StoredSession, Option<Context>)| {
            let Session { id, opened_at, passkey } = stored.session;
            let (address, user_agent) = source.map(|source| (source.address, source.user_agent)).unzip();
            Some(SessionSummary {
                id: id.to_string(),
                current: id == caller.session.id,
                scope: self.live_scope(&caller.stream, stored, caller.at)?,
                passkey_id: passkey,
                opened_at,
                last_seen_at: stored.last_seen_at,
                address,
                user_agent: user_agent.flatten(),
                apps: apps
                    .iter()
                    .filter(|(session, _)| *session == id)
                    .map(|(_, name)| name.clone())
                    .collect(),
            })
        };
        Ok(self.store.sessions(caller.stream.id).await?.into_iter().filter_map(summary).collect())
    }

    pub async fn end_session(&self, caller: &Caller, id: SessionId, source: Context) -> Result<()> {
        let mut change = Change::from(source);
        if id != caller.session.id {
            caller.stream.record.customer.require_step_up(caller.session, caller.at)?;
            if !self.store.session_exists(caller.stream.id, id).await? {
                return Err(Refusal::NoSuchSession.into());
            }
            change.needs.push((id, Refusal::NoSuchSession.into()));
        }
        self.act(caller, Action::EndSession(id), change).await.map(drop)
    }

    pub async fn close_account(&self, caller: &Caller, source: Context) -> Result<()> {
        self.act(caller, Action::Close(CloseReason::CustomerRequest), Change::from(source)).await.map(drop)
    }
}

impl<P> Committed<P> {
    pub(super) fn token(&self, kind: TokenKind, grant: Grant) -> Result<(Session, Token)> {
        let session = self.opened.ok_or_else(|| Error::Failed("the command opened no session".into()))?;
        Ok((session, Token { kind, stream: self.stream.id, session: session.id, secret: grant.secret }))
    }
}
