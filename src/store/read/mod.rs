//! Reading streams and projections. It may use `db` and `projections`.
//!
//! | File | Holds |
//! |---|---|
//! | `stream`, `history` | A stream's state from its snapshot, and its events from the log |
//! | `ended_sessions` | Which sessions a stream has ended |
//! | `recent_events` | Whether a ceremony was used or a session ended, by the log itself |
//! | `stretch` | A few events from the middle of a stream, for an approval or a page of history |
//! | `lookups`, `parsed` | The queries that nearly every request makes, and the snapshots that they need not parse again |
//! | `timeline` | One customer's timeline |
//! | `listings` | What staff have read and operators have done |
//! | `directory`, `counts`, `activity` | Across accounts: finding them, counting them, and their events in a period |

pub(super) mod activity;
pub(super) mod counts;
pub(super) mod directory;
pub(super) mod ended_sessions;
pub(super) mod history;
pub(super) mod listings;
pub(super) mod lookups;
pub(super) mod parsed;
pub(super) mod recent_events;
pub(super) mod stream;
pub(super) mod stretch;
pub(super) mod timeline;
