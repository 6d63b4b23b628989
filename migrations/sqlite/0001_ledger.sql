-- The ledger. Its first seven columns are postgres-es's `events`.
CREATE TABLE events (
    aggregate_type text NOT NULL,
    aggregate_id   text NOT NULL,
    sequence       integer NOT NULL CHECK (sequence > 0),
    event_type     text NOT NULL,
    event_version  text NOT NULL,
    payload        text NOT NULL,
    metadata       text NOT NULL,
    mac            text NOT NULL,
    PRIMARY KEY (aggregate_type, aggregate_id, sequence)
) STRICT;

-- Personal data and verifiers, which an event commits to by salted hashes. Erasure deletes them.
CREATE TABLE details (
    stream_id text NOT NULL,
    sequence  integer NOT NULL,
    identity  text,
    verifier  text,
    context   text,
    PRIMARY KEY (stream_id, sequence)
) STRICT;

-- The one generation of keys that may write. Deleting its row waits for the commits under way, and
-- makes every later one fail.
CREATE TABLE key_fence (
    generation integer PRIMARY KEY
) STRICT;

-- One row for each commit whose events are not yet in the Merkle tree.
CREATE TABLE log_queue (
    at             integer NOT NULL,
    stream_id      text NOT NULL,
    first_sequence integer NOT NULL,
    last_sequence  integer NOT NULL,
    aggregate_type text NOT NULL,
    key_generation integer REFERENCES key_fence ON DELETE SET NULL,
    PRIMARY KEY (at, stream_id, first_sequence)
) STRICT, WITHOUT ROWID;

-- The tree. `hashes` is the leaf's hash, then that of each subtree which the leaf completes.
CREATE TABLE log (
    position       integer PRIMARY KEY,
    aggregate_type text NOT NULL,
    stream_id      text NOT NULL,
    sequence       integer NOT NULL,
    hashes         blob NOT NULL,
    UNIQUE (stream_id, sequence)
) STRICT;

CREATE TABLE log_head (
    id       integer PRIMARY KEY CHECK (id = 1),
    size     integer NOT NULL,
    frontier blob NOT NULL,
    mac      text NOT NULL
) STRICT;

CREATE TABLE settings (
    name  text PRIMARY KEY,
    value text NOT NULL
) STRICT, WITHOUT ROWID;

-- Random keys, wrapped by the server secret.
CREATE TABLE keys (
    purpose    text NOT NULL,
    generation integer NOT NULL,
    wrapped    blob NOT NULL,
    PRIMARY KEY (purpose, generation)
) STRICT, WITHOUT ROWID;

-- Times are milliseconds since 1970. The MAC covers the token's secret, which is stored nowhere.
CREATE TABLE sessions (
    stream_id    text NOT NULL,
    session_id   integer NOT NULL,
    opened_at    integer NOT NULL,
    passkey_id   text,
    expires_at   integer NOT NULL,
    last_seen_at integer NOT NULL,
    mac          text NOT NULL,
    PRIMARY KEY (stream_id, session_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

-- Ceremonies and tickets that have been used.
CREATE TABLE spent (
    expires_at integer NOT NULL,
    nonce      blob NOT NULL,
    PRIMARY KEY (expires_at, nonce)
) STRICT, WITHOUT ROWID;

-- How far webhooks have been delivered, and whether a node is sending.
CREATE TABLE webhook (
    id        integer PRIMARY KEY CHECK (id = 1),
    delivered text NOT NULL,
    held      integer NOT NULL,
    beat      integer NOT NULL
) STRICT;

-- The tables from here on are projections: `keyledger rebuild` makes them again from the log.

CREATE TABLE snapshots (
    stream_id text PRIMARY KEY,
    sequence  integer NOT NULL,
    state     text NOT NULL,
    mac       text NOT NULL
) STRICT;

CREATE TABLE handle_claims (
    claim     blob PRIMARY KEY,
    stream_id text NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX handle_claims_by_stream ON handle_claims (stream_id);

CREATE TABLE credential_claims (
    claim     blob PRIMARY KEY,
    stream_id text NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX credential_claims_by_stream ON credential_claims (stream_id);

CREATE TABLE directory (
    stream_id         text PRIMARY KEY,
    search_key        text NOT NULL,
    handle            text NOT NULL,
    status            text NOT NULL,
    signup_expires_at integer
) STRICT, WITHOUT ROWID;
CREATE INDEX directory_by_handle ON directory (search_key, stream_id);
CREATE INDEX directory_by_expiry ON directory (signup_expires_at) WHERE signup_expires_at IS NOT NULL;

CREATE TABLE timeline (
    stream_id  text NOT NULL,
    sequence   integer NOT NULL,
    event_type text NOT NULL,
    at         integer NOT NULL,
    summary    text NOT NULL,
    routine    integer NOT NULL,
    PRIMARY KEY (stream_id, sequence)
) STRICT, WITHOUT ROWID;
CREATE INDEX timeline_notable ON timeline (stream_id, sequence) WHERE routine = 0;

-- Which member of staff or token (`stream_id`) read which customer.
CREATE TABLE reads (
    stream_id   text NOT NULL,
    sequence    integer NOT NULL,
    customer_id text NOT NULL,
    at          integer NOT NULL,
    what        text NOT NULL,
    PRIMARY KEY (stream_id, sequence)
) STRICT, WITHOUT ROWID;
CREATE INDEX reads_by_customer ON reads (customer_id, at);

-- Connections turn on recursive_triggers, without which REPLACE would delete a row unseen.
CREATE TRIGGER events_no_update BEFORE UPDATE ON events BEGIN SELECT RAISE(ABORT, 'events is append-only'); END;
CREATE TRIGGER events_no_delete BEFORE DELETE ON events BEGIN SELECT RAISE(ABORT, 'events is append-only'); END;
CREATE TRIGGER log_no_update BEFORE UPDATE ON log BEGIN SELECT RAISE(ABORT, 'log is append-only'); END;
CREATE TRIGGER log_no_delete BEFORE DELETE ON log BEGIN SELECT RAISE(ABORT, 'log is append-only'); END;
