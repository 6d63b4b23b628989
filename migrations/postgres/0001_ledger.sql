-- The ledger. Its first seven columns are postgres-es's `events`.
CREATE TABLE events (
    aggregate_type text COLLATE "C" NOT NULL,
    aggregate_id   text COLLATE "C" NOT NULL,
    sequence       bigint NOT NULL CHECK (sequence > 0),
    event_type     text NOT NULL,
    event_version  text NOT NULL,
    payload        json NOT NULL,
    metadata       json NOT NULL,
    mac            text NOT NULL,
    PRIMARY KEY (aggregate_type, aggregate_id, sequence)
);

-- Personal data and verifiers, which an event commits to by salted hashes. Erasure deletes them.
CREATE TABLE details (
    stream_id text COLLATE "C" NOT NULL,
    sequence  bigint NOT NULL,
    identity  text,
    verifier  text,
    context   text,
    PRIMARY KEY (stream_id, sequence)
);

-- The one generation of keys that may write. Deleting its row waits for the commits under way, and
-- makes every later one fail.
CREATE TABLE key_fence (
    generation bigint PRIMARY KEY
);

-- One row for each commit whose events are not yet in the Merkle tree.
CREATE TABLE log_queue (
    at             bigint NOT NULL,
    stream_id      text COLLATE "C" NOT NULL,
    first_sequence bigint NOT NULL,
    last_sequence  bigint NOT NULL,
    aggregate_type text COLLATE "C" NOT NULL,
    key_generation bigint REFERENCES key_fence ON DELETE SET NULL,
    PRIMARY KEY (at, stream_id, first_sequence)
);

-- The tree. `hashes` is the leaf's hash, then that of each subtree which the leaf completes.
CREATE TABLE log (
    position       bigint PRIMARY KEY,
    aggregate_type text COLLATE "C" NOT NULL,
    stream_id      text COLLATE "C" NOT NULL,
    sequence       bigint NOT NULL,
    hashes         bytea NOT NULL,
    UNIQUE (stream_id, sequence)
);

CREATE TABLE log_head (
    id       bigint PRIMARY KEY CHECK (id = 1),
    size     bigint NOT NULL,
    frontier bytea NOT NULL,
    mac      text NOT NULL
);

CREATE TABLE settings (
    name  text PRIMARY KEY,
    value text NOT NULL
);

-- Random keys, wrapped by the server secret.
CREATE TABLE keys (
    purpose    text NOT NULL,
    generation bigint NOT NULL,
    wrapped    bytea NOT NULL,
    PRIMARY KEY (purpose, generation)
);

-- Times are milliseconds since 1970. The MAC covers the token's secret, which is stored nowhere.
CREATE TABLE sessions (
    stream_id    text COLLATE "C" NOT NULL,
    session_id   bigint NOT NULL,
    opened_at    bigint NOT NULL,
    passkey_id   text,
    expires_at   bigint NOT NULL,
    last_seen_at bigint NOT NULL,
    mac          text NOT NULL,
    PRIMARY KEY (stream_id, session_id)
);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

-- Ceremonies and tickets that have been used.
CREATE TABLE spent (
    expires_at bigint NOT NULL,
    nonce      bytea NOT NULL,
    PRIMARY KEY (expires_at, nonce)
);

-- How far webhooks have been delivered, and whether a node is sending.
CREATE TABLE webhook (
    id        bigint PRIMARY KEY CHECK (id = 1),
    delivered text NOT NULL,
    held      bigint NOT NULL,
    beat      bigint NOT NULL
);

-- The tables from here on are projections: `keyledger rebuild` makes them again from the log.

CREATE TABLE snapshots (
    stream_id text COLLATE "C" PRIMARY KEY,
    sequence  bigint NOT NULL,
    state     text NOT NULL,
    mac       text NOT NULL
) WITH (fillfactor = 70, toast_tuple_target = 8160);

CREATE TABLE handle_claims (
    claim     bytea PRIMARY KEY,
    stream_id text COLLATE "C" NOT NULL
);
CREATE INDEX handle_claims_by_stream ON handle_claims (stream_id);

CREATE TABLE credential_claims (
    claim     bytea PRIMARY KEY,
    stream_id text COLLATE "C" NOT NULL
);
CREATE INDEX credential_claims_by_stream ON credential_claims (stream_id);

CREATE TABLE directory (
    stream_id         text COLLATE "C" PRIMARY KEY,
    search_key        text COLLATE "C" NOT NULL,
    handle            text NOT NULL,
    status            text NOT NULL,
    signup_expires_at bigint
);
CREATE INDEX directory_by_handle ON directory (search_key, stream_id);
CREATE INDEX directory_by_expiry ON directory (signup_expires_at) WHERE signup_expires_at IS NOT NULL;

CREATE TABLE timeline (
    stream_id  text COLLATE "C" NOT NULL,
    sequence   bigint NOT NULL,
    event_type text NOT NULL,
    at         bigint NOT NULL,
    summary    text NOT NULL,
    routine    bigint NOT NULL,
    PRIMARY KEY (stream_id, sequence)
);
CREATE INDEX timeline_notable ON timeline (stream_id, sequence) WHERE routine = 0;

-- Which member of staff or token (`stream_id`) read which customer.
CREATE TABLE reads (
    stream_id   text COLLATE "C" NOT NULL,
    sequence    bigint NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    at          bigint NOT NULL,
    what        text NOT NULL,
    PRIMARY KEY (stream_id, sequence)
);
CREATE INDEX reads_by_customer ON reads (customer_id, at);

CREATE FUNCTION keyledger_append_only() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;
END
$$;
CREATE TRIGGER events_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON events
    FOR EACH STATEMENT EXECUTE FUNCTION keyledger_append_only();
CREATE TRIGGER log_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON log
    FOR EACH STATEMENT EXECUTE FUNCTION keyledger_append_only();
