//! Every way in which a commit may touch a table.

use super::db::{
    Columns, Op,
    Type::{self, Bytes, Int, Json, Text},
    Verb::{self, Add, Delete, Forbid, Insert, Lock, Upsert},
    Write, row,
};
use crate::keys::{KeyRing, Purpose};

const fn op(verb: Verb, table: &'static str, columns: Columns) -> Op {
    Op { verb, table, columns }
}

const STREAM: (&str, Type) = ("stream_id", Text);
const SEQUENCE: (&str, Type) = ("sequence", Int);
const KIND: (&str, Type) = ("aggregate_type", Text);
const MAC: (&str, Type) = ("mac", Text);
const AT: (&str, Type) = ("at", Int);
const CLIENT: (&str, Type) = ("client_id", Text);
const SID: (&str, Type) = ("sid", Int);
const CLAIM: Columns = &[("claim", Bytes), STREAM];

pub const APPEND_EVENT: Op = op(
    Insert,
    "events",
    &[
        KIND,
        ("aggregate_id", Text),
        SEQUENCE,
        ("event_type", Text),
        ("event_version", Text),
        ("payload", Json),
        ("metadata", Json),
        MAC,
    ],
);
pub const FORBID_EVENT: Op = op(Forbid, "events", &[KIND, ("aggregate_id", Text), SEQUENCE]);
pub const FORBID_EVENT_TYPE: Op = op(Forbid, "events", &[KIND, ("aggregate_id", Text), ("event_type", Text)]);
const DETAILS: Columns =
    &[STREAM, SEQUENCE, ("identity", Text), ("verifier", Text), ("context", Text), ("packed_context", Bytes)];
pub const ADD_DETAILS: Op = op(Insert, "details", DETAILS);
pub const ADD_DETAILS_OF_FORMAT_1: Op = op(Insert, "details", DETAILS.split_at(5).0);

pub const ENQUEUE: Op = op(
    Insert,
    "log_queue",
    &[AT, STREAM, ("first_sequence", Int), ("last_sequence", Int), KIND, ("key_generation", Int)],
);
pub const DEQUEUE: Op = op(Delete, "log_queue", &[AT, STREAM, ("first_sequence", Int)]);
pub const APPEND_LEAF: Op =
    op(Insert, "log", &[("position", Int), KIND, STREAM, SEQUENCE, ("hashes", Bytes)]);
pub const PUT_LOG_HEAD: Op = op(Lock(1), "log_head", &[("id", Int), ("size", Int), ("frontier", Bytes), MAC]);

pub const ADD_SETTING: Op = op(Insert, "settings", &[("name", Text), ("value", Text)]);
pub const PUT_SETTING: Op = Op { verb: Upsert(1), ..ADD_SETTING };
pub const DELETE_SETTING: Op = op(Delete, "settings", &[("name", Text)]);
pub const ADD_KEY: Op = op(Insert, "keys", &[("purpose", Text), ("generation", Int), ("wrapped", Bytes)]);

pub const RAISE_FENCE: Op = op(Insert, "key_fence", &[("generation", Int)]);

pub const OPEN_SESSION: Op = op(
    Insert,
    "sessions",
    &[
        STREAM,
        ("session_id", Int),
        ("opened_at", Int),
        ("passkey_id", Text),
        ("expires_at", Int),
        ("last_seen_at", Int),
        MAC,
    ],
);
pub const END_SESSION: Op = op(Delete, "sessions", &[STREAM, ("session_id", Int)]);
pub const PUT_APP_SESSION: Op = op(
    Upsert(3),
    "app_sessions",
    &[STREAM, CLIENT, SID, ("session_id", Int), ("passkey_id", Text), ("expires_at", Int)],
);
pub const END_APP_SESSION: Op = op(Delete, "app_sessions", &[STREAM, CLIENT, SID]);
pub const PUT_LOGOUT: Op =
    op(Upsert(3), "logouts", &[STREAM, CLIENT, SID, ("ended_at", Int), ("due_at", Int)]);
pub const SPEND: Op = op(Insert, "spent", &[("expires_at", Int), ("nonce", Bytes)]);

pub const PUT_SNAPSHOT: Op = op(Lock(1), "snapshots", &[STREAM, SEQUENCE, ("state", Text), MAC]);
pub const CLAIM_HANDLE: Op = op(Insert, "handle_claims", CLAIM);
pub const CLAIM_CREDENTIAL: Op = op(Insert, "credential_claims", CLAIM);
pub const PUT_LISTING: Op = op(
    Upsert(1),
    "directory",
    &[STREAM, ("search_key", Text), ("handle", Text), ("status", Text), ("signup_expires_at", Int)],
);
pub const PUT_TIMELINE: Op = op(
    Upsert(2),
    "timeline",
    &[STREAM, SEQUENCE, ("event_type", Text), AT, ("summary", Text), ("routine", Int)],
);
pub const PUT_READ: Op =
    op(Upsert(2), "reads", &[STREAM, SEQUENCE, ("customer_id", Text), AT, ("what", Text)]);

pub const PUT_TERM: Op = op(Upsert(2), "terms", &[("term", Text), STREAM]);
pub const ADD_TO_COUNT: Op =
    op(Add, "counts", &[("name", Text), ("day", Int), ("shard", Int), ("total", Int)]);

/// The schema version that brought `terms` and `counts`. A command also opens a ledger that is not yet upgraded.
pub const TERMS_SINCE: i64 = 3;
/// The tables that came later, each with its schema version.
pub const COPIED_SINCE: [(i64, (Op, usize)); 4] = [
    (TERMS_SINCE, (PUT_TERM, 2)),
    (TERMS_SINCE, (ADD_TO_COUNT, 3)),
    (4, (PUT_APP_SESSION, 3)),
    (4, (PUT_LOGOUT, 3)),
];

/// Every earlier table but the details, the fence and the settings, with the number of columns in its key.
pub const COPIED: [(Op, usize); 14] = [
    (APPEND_EVENT, 3),
    (ENQUEUE, 3),
    (APPEND_LEAF, 1),
    (PUT_LOG_HEAD, 1),
    (OPEN_SESSION, 2),
    (SPEND, 2),
    (op(Insert, "webhook", &[("id", Int), ("delivered", Text), ("held", Int), ("beat", Int)]), 1),
    (PUT_SNAPSHOT, 1),
    (CLAIM_HANDLE, 1),
    (CLAIM_CREDENTIAL, 1),
    (PUT_LISTING, 1),
    (PUT_TIMELINE, 2),
    (PUT_READ, 2),
    (ADD_KEY, 2),
];

/// The tables that say how a stream is found.
pub fn lookups(with_terms: bool) -> impl Iterator<Item = &'static str> {
    ["handle_claims", "credential_claims", "directory"].into_iter().chain(with_terms.then_some("terms"))
}

/// Deletes all of one stream's rows in a table.
pub const fn clear(table: &'static str) -> Op {
    op(Delete, table, &[STREAM])
}

/// An erasure and a rebuild both take this row first, so each sees all of the other or nothing.
pub fn line_up_with_erasures(write: &mut Write) {
    write.add(Op { verb: Lock(1), ..ADD_SETTING }, row!["erasure_lock", ""]);
}

/// The row of `key_fence` for these keys. From schema version 2 on, it is one that format 1's nodes don't know.
pub fn fence(keys: &KeyRing, schema_version: i64) -> u64 {
    u64::from(keys.current(Purpose::Events).generation) + if schema_version < 2 { 0 } else { 1 << 32 }
}
