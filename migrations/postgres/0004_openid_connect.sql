-- Which session signed in to which client, which knows it as `sid`. It outlasts the session, as the client's own may.
CREATE TABLE app_sessions (
    stream_id  text COLLATE "C" NOT NULL,
    client_id  text COLLATE "C" NOT NULL,
    sid        bigint NOT NULL,
    session_id bigint NOT NULL,
    passkey_id text,
    expires_at bigint NOT NULL,
    PRIMARY KEY (stream_id, client_id, sid)
);
CREATE INDEX app_sessions_by_session ON app_sessions (stream_id, session_id);
CREATE INDEX app_sessions_by_expiry ON app_sessions (expires_at);

-- The logout tokens that are still to be delivered.
CREATE TABLE logouts (
    stream_id text COLLATE "C" NOT NULL,
    client_id text COLLATE "C" NOT NULL,
    sid       bigint NOT NULL,
    ended_at  bigint NOT NULL,
    due_at    bigint NOT NULL,
    PRIMARY KEY (stream_id, client_id, sid)
);
CREATE INDEX logouts_by_time ON logouts (due_at);
