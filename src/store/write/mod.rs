//! The write path: from a command to one durable commit. It may use `read` and `db`.
//!
//! | File | Holds |
//! |---|---|
//! | `command` | Running a command through cqrs-es, and again after a lost race |
//! | `commit` | Every row that commits with a command's events |
//! | `projections` | The rows of the timeline, the claims and the directory |
//! | `group_commit` | Sharing one transaction among the commands that arrive together |

pub(super) mod command;
pub(super) mod commit;
pub(super) mod group_commit;
pub(super) mod projections;
