//! Session rows. A row's MAC covers the token's secret, so a row can be neither turned into a token
//! nor made, moved or prolonged without the key.

use std::sync::Arc;

use jiff::Timestamp;
use keyledger_aggregates::{PasskeyId, SessionId, customer::Session};
use keyledger_projections::{CustomerRecord, Projection};
use keyledger_proofs::{details::Context, parts::unsalted};
use uuid::Uuid;

use super::{
    Store, Stream,
    contexts::unpack,
    db::{Value, row},
};
use crate::{
    clock::from_millis,
    error::Result,
    keys::{
        KeyRing, Purpose,
        token::{Token, TokenSecret},
    },
};

const MAX_LISTED: i64 = 1000;

/// The terms of a session that a command is about to open.
#[derive(Clone, Debug)]
pub struct Grant {
    pub secret: TokenSecret,
    pub now: Timestamp,
    pub expires_at: Timestamp,
}

#[derive(Clone, Copy, Debug)]
pub struct StoredSession {
    pub session: Session,
    pub expires_at: Timestamp,
    pub last_seen_at: Timestamp,
}

impl Grant {
    pub(super) fn row(&self, keys: &KeyRing, kind: &str, stream: Uuid, session: Session) -> Vec<Value> {
        let stored = StoredSession { session, expires_at: self.expires_at, last_seen_at: self.now };
        let mac = keys.mac(Purpose::Sessions, &[&stored.message(kind, stream), self.secret.expose()]);
        let passkey = session.passkey.map(|passkey| passkey.0);
        row![stream, session.id.0, session.opened_at, passkey, self.expires_at, self.now, mac]
    }
}

impl StoredSession {
    pub(super) fn from_row(
        (id, opened_at, passkey, expires_at, last_seen_at): (i64, i64, Option<String>, i64, i64),
    ) -> Self {
        let passkey = passkey.map(|id| id.parse().unwrap_or_default());
        Self {
            session: Session { id: SessionId(id as u64), opened_at: from_millis(opened_at), passkey },
            expires_at: from_millis(expires_at),
            last_seen_at: from_millis(last_seen_at),
        }
    }

    fn message(&self, kind: &str, stream: Uuid) -> Vec<u8> {
        let Session { id, opened_at, passkey } = self.session;
        let passkey = passkey.as_ref().map(PasskeyId::to_string).unwrap_or_default();
        let [opened, expires, seen] =
            [opened_at, self.expires_at, self.last_seen_at].map(Timestamp::as_millisecond);
        format!("{kind} {stream} {id} {passkey} {opened} {expires} {seen}").into_bytes()
    }
}

impl Store {
    /// The session that a token belongs to, with its stream, in one round trip.
    pub async fn session<P: Projection>(
        &self,
        token: &Token,
    ) -> Result<Option<(StoredSession, Arc<Stream<P>>)>> {
        let (kind, parsed) = (Stream::<P>::KIND, self.parsed.get(token.stream));
        let known = parsed.as_ref().map(|(mac, _)| mac.as_str());
        let found = self.lookups.sessions.ask(row![kind, token.stream, token.session.0, known]).await?;
        let (Some(opened), passkey, Some(expires), Some(seen), Some(mac), sequence, state, state_mac, stale) =
            found
        else {
            return Ok(None);
        };
        let id = token.session.0 as i64;
        let stored = StoredSession::from_row((id, opened, passkey, expires, seen));
        let parts = [&stored.message(kind, token.stream), token.secret.expose()];
        // A rotation endorses rows that it can't check, and means only those that a code opened.
        let is_by_code = kind == Stream::<CustomerRecord>::KIND && stored.session.passkey.is_none();
        if !(self.keys.verify(Purpose::Sessions, &parts, &mac)
            || (is_by_code && self.keys.verify_endorsed(Purpose::Sessions, &parts, &mac)))
        {
            return Ok(None);
        }
        let stream = self.resume_parsed(token.stream, (sequence, state, state_mac, stale), parsed).await?;
        Ok((!self.has_ended(&stream, stored).await?).then_some((stored, stream)))
    }

    pub async fn touch_session(
        &self,
        kind: &str,
        token: &Token,
        stored: StoredSession,
        now: Timestamp,
    ) -> Result<()> {
        let message = StoredSession { last_seen_at: now, ..stored }.message(kind, token.stream);
        let mac = self.keys.mac(Purpose::Sessions, &[&message, token.secret.expose()]);
        // A node that has not yet heard of a rotation must not put its old key's MAC back.
        let sql = "UPDATE sessions SET last_seen_at = $1, mac = $2 WHERE stream_id = $3 AND session_id = $4 AND mac LIKE $5";
        let same_key = format!("{}.%", self.keys.current(Purpose::Sessions).generation);
        self.db.execute(sql, &row![now, mac, token.stream, token.session.0, same_key]).await.map(drop)
    }

    pub async fn session_exists(&self, stream: Uuid, session: SessionId) -> Result<bool> {
        let sql = "SELECT session_id FROM sessions WHERE stream_id = $1 AND session_id = $2";
        Ok(self.db.one::<(i64,)>(sql, &row![stream, session.0]).await?.is_some())
    }

    /// Newest first, with where each was opened from. For display: without the tokens, no MAC can be checked.
    pub async fn sessions(&self, stream: Uuid) -> Result<Vec<(StoredSession, Option<Context>)>> {
        let sql = format!(
            "SELECT s.session_id, s.opened_at, s.passkey_id, s.expires_at, s.last_seen_at, {} FROM sessions s
             LEFT JOIN details d ON d.stream_id = s.stream_id AND d.sequence = s.session_id
             WHERE s.stream_id = $1 ORDER BY s.session_id DESC LIMIT $2",
            self.contexts.column
        );
        let rows = self.db.all(&sql, &row![stream, MAX_LISTED]).await?;
        let session = |(id, opened, passkey, expires, seen, context): (_, _, _, _, _, Option<Vec<u8>>)| {
            let source = context.and_then(|stored| unsalted(&unpack(stored)));
            (StoredSession::from_row((id, opened, passkey, expires, seen)), source)
        };
        Ok(rows.into_iter().map(session).collect())
    }

    /// Deletes up to `limit` each of the sessions, nonces and apps' sessions that expired before then, and gives the largest count.
    pub async fn delete_expired(&self, before: Timestamp, limit: u64) -> Result<u64> {
        let mut most = 0;
        for (table, key) in [
            ("sessions", "stream_id, session_id"),
            ("spent", "expires_at, nonce"),
            ("app_sessions", "stream_id, client_id, sid"),
        ] {
            let sql = format!(
                "DELETE FROM {table} WHERE ({key}) IN (SELECT {key} FROM {table} WHERE expires_at < $1 LIMIT $2)"
            );
            most = most.max(self.db.execute(&sql, &row![before, limit]).await?);
        }
        Ok(most)
    }
}
