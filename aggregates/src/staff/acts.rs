//! What operators do that goes on the record.

use serde::{Deserialize, Serialize};

/// A command of an operator's that changes the ledger, or reads histories.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Act {
    Close,
    Erase,
    Export,
    Replay,
    Activity,
    RotateSecret,
    Backup,
    Copy,
    Move,
    UndoMove,
    TokenCreate,
    TokenRevoke,
    StaffInvite,
    StaffRevoke,
    ClientCreate,
    ClientReplaceSecret,
    ClientRevoke,
}

impl Act {
    /// As it is typed.
    pub fn command(self) -> &'static str {
        match self {
            Self::Close => "close",
            Self::Erase => "erase",
            Self::Export => "export",
            Self::Replay => "replay",
            Self::Activity => "activity",
            Self::RotateSecret => "rotate-secret",
            Self::Backup => "backup",
            Self::Copy => "copy",
            Self::Move => "copy --move",
            Self::UndoMove => "copy --undo-move",
            Self::TokenCreate => "token create",
            Self::TokenRevoke => "token revoke",
            Self::StaffInvite => "staff invite",
            Self::StaffRevoke => "staff revoke",
            Self::ClientCreate => "client create",
            Self::ClientReplaceSecret => "client replace-secret",
            Self::ClientRevoke => "client revoke",
        }
    }
}
