//! Approvals: the host app asks a customer to approve one action with a passkey, and gets a receipt.
//!
//! | File | Holds |
//! |---|---|
//! | `asking` | The app's request, and the limits on its words |
//! | `answering` | The customer's grant or refusal |
//! | `reading` | An approval's status, content and receipt, from the log |

mod answering;
mod asking;
mod reading;

use keyledger_aggregates::customer::ApprovalRequest;

pub use self::{asking::Asked, reading::Approval};
use crate::keys::Nonce;

/// An answer spends this, and so does whoever first finds the time run out. So once `expired` has been
/// reported, no answer that was already on its way can commit.
fn last_word(request: &ApprovalRequest) -> Nonce {
    Nonce { expires_at: request.expires_at, bytes: request.statement_hash.0 }
}
