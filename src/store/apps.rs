//! Which sessions have signed in to which apps, and the logouts that those apps are owed. These rows admit nobody
//! and name no address: a token has its own MAC, and a client's addresses are in its stream.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{ClientId, CustomerId, SessionId, customer::Session};
use keyledger_projections::{AppEffect, CustomerRecord, Effects, Projection};
use uuid::Uuid;

use super::{
    Store, StoredSession, Stream,
    db::{Value, Write, row},
    tables,
};
use crate::{
    clock::{from_millis, later},
    error::Result,
};

/// An app's own session may be longer than ours, and a lost passkey must end it too.
const REMEMBERED: SignedDuration = SignedDuration::from_hours(90 * 24);
const SESSION: &str = "s.session_id, s.opened_at, s.passkey_id, s.expires_at, s.last_seen_at";
const LOGOUT: &str = "stream_id = $1 AND client_id = $2 AND sid = $3";

pub struct Logout {
    pub customer: CustomerId,
    pub client: ClientId,
    pub sid: SessionId,
    pub ended_at: Timestamp,
    due_at: i64,
}

impl Logout {
    fn key(&self) -> Vec<Value> {
        row![self.customer.0, self.client.0, self.sid.0]
    }
}

fn put(write: &mut Write, (stream, client, sid): (Uuid, &str, u64), session: Session, at: Timestamp) {
    let passkey = session.passkey.map(|passkey| passkey.0);
    write.add(
        tables::PUT_APP_SESSION,
        row![stream, client, sid, session.id.0, passkey, later(at, REMEMBERED)],
    );
}

impl Store {
    /// What a command means for the apps. `stream` is as the command leaves it. Whatever adds a row is a command
    /// too, so one that came in between would make this commit conflict.
    pub(super) async fn write_apps<P: Projection>(
        &self,
        stream: &Stream<P>,
        first: Effects,
        write: &mut Write,
    ) -> Result<()> {
        let Some(effect) = first.apps else { return Ok(()) };
        if let AppEffect::SignsIn { client, sid, session } = effect {
            put(write, (stream.id, &client.to_string(), sid.0), session, first.at);
            return Ok(());
        }
        let sql = "SELECT client_id, sid, session_id, passkey_id FROM app_sessions WHERE stream_id = $1";
        for (client, sid, id, passkey) in
            self.db.all::<(String, i64, i64, Option<String>)>(sql, &row![stream.id]).await?
        {
            let session = StoredSession::from_row((id, 0, passkey, 0, 0)).session;
            match (effect, first.opens) {
                (AppEffect::Replaces(old), Some(new)) if old == session.id => {
                    put(write, (stream.id, &client, sid as u64), new, first.at)
                }
                _ if first.ends != Some(session.id) && stream.record.reaches_apps(session) => {}
                _ => self.owe_logout((stream.id, &client, sid), write),
            }
        }
        Ok(())
    }

    fn owe_logout(&self, (stream, client, sid): (Uuid, &str, i64), write: &mut Write) {
        write.add(tables::END_APP_SESSION, row![stream, client, sid]);
        write.add(tables::PUT_LOGOUT, row![stream, client, sid, self.now(), self.now()]);
    }

    /// For a session that no event will end, since it has expired or lost its cookie.
    pub async fn sign_out_of_apps(&self, customer: CustomerId, session: SessionId) -> Result<()> {
        let sql = "SELECT client_id, sid FROM app_sessions WHERE stream_id = $1 AND session_id = $2";
        let mut write = Write::default();
        for (client, sid) in self.db.all::<(String, i64)>(sql, &row![customer.0, session.0]).await? {
            self.owe_logout((customer.0, &client, sid), &mut write);
        }
        self.db.commit(&[&write]).await
    }

    /// The session, live or not, that a client knows by this `sid`.
    pub async fn session_behind(
        &self,
        customer: CustomerId,
        client: ClientId,
        sid: SessionId,
    ) -> Result<Option<SessionId>> {
        let sql = "SELECT session_id FROM app_sessions WHERE stream_id = $1 AND client_id = $2 AND sid = $3";
        Ok(self
            .db
            .one(sql, &row![customer.0, client.0, sid.0])
            .await?
            .map(|(id,): (i64,)| SessionId(id as u64)))
    }

    /// A session that has not been ended by name, and the `sid` by which this client knows it already.
    pub async fn session_for_app(
        &self,
        stream: &Stream<CustomerRecord>,
        client: ClientId,
        session: SessionId,
    ) -> Result<Option<(StoredSession, Option<SessionId>)>> {
        let sql = format!(
            "SELECT {SESSION}, (SELECT min(a.sid + 0) FROM app_sessions a WHERE a.stream_id = s.stream_id AND a.session_id = s.session_id
                AND a.client_id || '' = $2) FROM sessions s WHERE s.stream_id = $1 AND s.session_id = $3"
        );
        self.unended(stream, &sql, client, session).await
    }

    /// The session that a client knows by this `sid`, unless it has been ended by name.
    pub async fn session_of_app(
        &self,
        stream: &Stream<CustomerRecord>,
        client: ClientId,
        sid: SessionId,
    ) -> Result<Option<StoredSession>> {
        let sql = format!(
            "SELECT {SESSION}, a.sid FROM app_sessions a CROSS JOIN sessions s WHERE a.stream_id = $1 AND a.client_id = $2 AND a.sid = $3
                AND s.stream_id = a.stream_id AND s.session_id = a.session_id"
        );
        Ok(self.unended(stream, &sql, client, sid).await?.map(|(stored, _)| stored))
    }

    async fn unended(
        &self,
        stream: &Stream<CustomerRecord>,
        sql: &str,
        client: ClientId,
        id: SessionId,
    ) -> Result<Option<(StoredSession, Option<SessionId>)>> {
        let found =
            self.db.one::<(_, _, _, _, _, Option<i64>)>(sql, &row![stream.id, client.0, id.0]).await?;
        let Some((a, b, c, d, e, sid)) = found else { return Ok(None) };
        let stored = StoredSession::from_row((a, b, c, d, e));
        Ok((!self.has_ended(stream, stored).await?).then_some((stored, sid.map(|sid| SessionId(sid as u64)))))
    }

    /// Each session, with a client that it has signed in to.
    pub async fn apps_of(&self, customer: CustomerId) -> Result<Vec<(SessionId, ClientId)>> {
        let sql = "SELECT session_id, client_id FROM app_sessions WHERE stream_id = $1";
        let pair = |(session, client): (i64, String)| Some((SessionId(session as u64), client.parse().ok()?));
        Ok(self.db.all(sql, &row![customer.0]).await?.into_iter().filter_map(pair).collect())
    }

    pub async fn clients_owed_logouts(&self) -> Result<Vec<ClientId>> {
        self.ids("SELECT DISTINCT client_id || '' FROM logouts WHERE due_at <= $1", &row![self.now()]).await
    }

    pub async fn due_logouts(&self, client: ClientId, limit: u64) -> Result<Vec<Logout>> {
        let sql = "SELECT stream_id, sid, ended_at, due_at FROM logouts WHERE due_at <= $1 AND client_id = $2 ORDER BY due_at LIMIT $3";
        let logout = |(customer, sid, ended_at, due_at): (String, i64, _, _)| {
            Some(Logout {
                customer: customer.parse().ok()?,
                client,
                sid: SessionId(sid as u64),
                ended_at: from_millis(ended_at),
                due_at,
            })
        };
        Ok(self
            .db
            .all(sql, &row![self.now(), client.0, limit])
            .await?
            .into_iter()
            .filter_map(logout)
            .collect())
    }

    /// Sets the time of the next try, which also claims this one. False if another node was first.
    pub async fn postpone_logout(&self, logout: &Logout, until: Timestamp) -> Result<bool> {
        let sql = format!("UPDATE logouts SET due_at = $4 WHERE {LOGOUT} AND due_at = $5");
        Ok(self.db.execute(&sql, &[logout.key(), row![until, logout.due_at]].concat()).await? == 1)
    }

    pub async fn forget_logout(&self, logout: &Logout) -> Result<()> {
        self.db.execute(&format!("DELETE FROM logouts WHERE {LOGOUT}"), &logout.key()).await.map(drop)
    }
}
