-- Which session signed in to which client, which knows it as `sid`. It outlasts the session, as the client's own may.
CREATE TABLE app_sessions (
    stream_id  text NOT NULL,
    client_id  text NOT NULL,
    sid        integer NOT NULL,
    session_id integer NOT NULL,
    passkey_id text,
    expires_at integer NOT NULL,
    PRIMARY KEY (stream_id, client_id, sid)
) STRICT, WITHOUT ROWID;
CREATE INDEX app_sessions_by_session ON app_sessions (stream_id, session_id);
CREATE INDEX app_sessions_by_expiry ON app_sessions (expires_at);

-- The logout tokens that are still to be delivered.
CREATE TABLE logouts (
    stream_id text NOT NULL,
    client_id text NOT NULL,
    sid       integer NOT NULL,
    ended_at  integer NOT NULL,
    due_at    integer NOT NULL,
    PRIMARY KEY (stream_id, client_id, sid)
) STRICT, WITHOUT ROWID;
CREATE INDEX logouts_by_time ON logouts (due_at);
