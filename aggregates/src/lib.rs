//! keyledger's policy. Nothing here reads a clock, draws randomness or does I/O: a command brings
//! the time, the verified facts and who acts, and the answer is events or a refusal.
//!
//! Start at [`Customer::decide`]. Both aggregates are [`cqrs_es::Aggregate`]s, so any cqrs-es
//! program can fold the log with them.

mod authenticator;
mod backup_code;
pub mod customer;
mod facts;
mod ids;
pub mod staff;
mod text;

pub use authenticator::{AuthenticatorReport, PasskeyFault};
pub use backup_code::BackupCode;
pub use customer::Customer;
pub use ids::{ApprovalId, ClientId, CustomerId, Digest, PasskeyId, SessionId, StaffId};
pub use staff::Staff;
pub use text::{Handle, InvalidText, Name};
