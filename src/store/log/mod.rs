//! The Merkle tree as it is stored, and what follows its order. It may use `read` and `db`.
//!
//! | File | Holds |
//! |---|---|
//! | `sequencer` | Sealing: giving each committed event its position |
//! | `tree` | The tree's head, checkpoints and proofs |
//! | `retired_keys` | Whether the tree vouches for an event whose MAC is by a retired key |
//! | `feed` | Events in the tree's order, from a cursor |
//! | `webhook_lease` | How far webhooks have come, and which node sends them |

pub(super) mod feed;
pub(super) mod retired_keys;
pub(super) mod sequencer;
pub(super) mod tree;
pub(super) mod webhook_lease;
