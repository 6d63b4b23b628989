-- Two more projections. keyledger fills them from the log, and then sets `counted` in `settings`.

-- What an account is listed under: its status, its warnings, and the parts of its handles.
CREATE TABLE terms (
    term      text COLLATE "C" NOT NULL,
    stream_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (term, stream_id)
);
CREATE INDEX terms_by_stream ON terms (stream_id);

-- Accounts under a term (on day 0), or events of a type on a day since 1970. A count is the sum of its
-- shards, so that commands don't queue for one row.
CREATE TABLE counts (
    name  text COLLATE "C" NOT NULL,
    day   bigint NOT NULL,
    shard bigint NOT NULL,
    total bigint NOT NULL,
    PRIMARY KEY (name, day, shard)
);

CREATE INDEX timeline_by_time ON timeline (at, stream_id, sequence) WHERE routine = 0;
CREATE INDEX timeline_by_type ON timeline (event_type, at, stream_id, sequence) WHERE routine = 0;

-- An operator's act is the only event of its stream, and no read is the first of one.
CREATE INDEX reads_by_operators ON reads (at, stream_id) WHERE sequence = 1;
