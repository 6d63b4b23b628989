//! Identifiers, each a type of its own so that one can't stand in for another.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident($inner:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub $inner);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl FromStr for $name {
            type Err = <$inner as FromStr>::Err;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.trim().parse().map(Self)
            }
        }
    };
}

id! {
    /// Names a customer for good. Unlike a handle, it is never reused.
    CustomerId(Uuid)
}

id! {
    /// Names an app that signs customers in by OpenID Connect.
    ClientId(Uuid)
}

id! {
    /// Names a member of staff or an API token.
    StaffId(Uuid)
}

id! {
    /// Names a passkey in the log, where its credential id may not appear.
    PasskeyId(Uuid)
}

id! {
    /// The sequence number of the event that opened a session.
    SessionId(u64)
}

id! {
    /// Names one request to approve something.
    ApprovalId(Uuid)
}

/// A hash or a MAC, which stands in the log for text that may not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Digest(#[serde(with = "hex")] pub [u8; 32]);
