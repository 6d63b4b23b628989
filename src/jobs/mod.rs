//! What a node does unasked. It may use `service` and `store`, and knows nothing of HTTP requests.
//!
//! | File | Holds |
//! |---|---|
//! | `sequencing` | Sealing new events into the Merkle tree |
//! | `expiry` | Deleting expired sessions and ceremonies, and closing expired signups |
//! | `logouts` | Telling OpenID Connect clients that a session has ended |
//! | `upgrade` | Filling the projections that a migration has added |
//! | `webhooks/` | Sending events to the host app |

pub mod expiry;
pub mod logouts;
pub mod sequencing;
pub mod upgrade;
pub mod webhooks;
