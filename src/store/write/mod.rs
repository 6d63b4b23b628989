//! The write path: from a command to one durable commit. It may use `read`, `sessions`, `projections` and `db`.
//!
//! | File | Holds |
//! |---|---|
//! | `command` | Running a command through cqrs-es, and again after a lost race |
//! | `commit` | Every row that commits with a command's events |
//! | `acts` | The record of an operator's act |
//! | `evidence` | Signing an event with the keys that the request brought |
//! | `group_commit` | Sharing one transaction among the commands that arrive together |

mod acts;
pub(super) mod command;
pub(super) mod commit;
pub(super) mod evidence;
pub(super) mod group_commit;
