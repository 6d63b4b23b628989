//! The customer: two ways in, a passkey or a backup code that leads to new passkeys, and no third.
//!
//! | File | Holds |
//! |---|---|
//! | `command`, `event`, `refusal` | What can be asked, what can happen, and why not |
//! | `state` | How events fold |
//! | `gate` | What makes an account active, and its warnings |
//! | `session` | Scopes, step-up and lifetimes |
//! | `decide` | Which rule answers which command |
//! | `lifecycle`, `passkeys`, `codes`, `recovery`, `approvals` | The rules |
//! | `audit` | Whether the rules could have produced a history |

mod approvals;
mod audit;
mod codes;
mod command;
mod decide;
mod event;
mod gate;
mod lifecycle;
mod passkeys;
mod recovery;
mod refusal;
mod session;
mod state;
#[cfg(test)]
mod tests;

use jiff::SignedDuration;

pub use approvals::ApprovalRequest;
pub use audit::{Audit, Violation};
pub use command::{Action, Actor, CodeRef, Command, NewPasskey};
pub use event::{CancelReason, CloseReason, CodeFault, Event, Fact, RevokeReason};
pub use gate::{Missing, Status, Warning};
pub use refusal::Refusal;
pub use session::{Lifetimes, Scope, Session};
pub use state::{Batch, Customer, Passkey, Recovery};

/// Passkeys needed to go live, and to complete a recovery.
pub const MIN_PASSKEYS: usize = 2;
/// Passkeys an account may hold. Provisional ones count apart, so a full account can still recover.
pub const MAX_PASSKEYS: usize = 20;
pub const CODES_PER_BATCH: u8 = 10;
/// The version of the no-recovery statement that customers accept today.
pub const STATEMENT_VERSION: u32 = 1;

const FEW_CODES: u8 = 3;
// The audit judges past events by these too, so a new value must apply only from a recorded event on.
pub const APPROVAL_LIFETIME: SignedDuration = SignedDuration::from_mins(5);
const MAX_PENDING_APPROVALS: usize = 10;
const STEP_UP: SignedDuration = SignedDuration::from_mins(5);
const SIGNUP_LIFETIME: SignedDuration = SignedDuration::from_hours(30 * 24);
const REFUSAL_WINDOW: SignedDuration = SignedDuration::from_hours(1);
const REFUSALS_PER_WINDOW: usize = 10;
