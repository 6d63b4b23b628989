//! What each role may do.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    App,
    Support,
    Compliance,
}

/// Something that a role may be allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Power {
    Account,
    Timeline,
    Replay,
    Export,
    Feed,
    EndSessions,
    SignupTickets,
    RequestApprovals,
    /// To read one, with its content.
    Approval,
    /// The numbers of accounts, by status and by warning.
    Overview,
    /// What all customers did.
    Activity,
    /// What operators did, and who has asked across accounts.
    Operators,
    /// The IP addresses and browsers in a timeline.
    Addresses,
}

impl Power {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Account => "account",
            Self::Timeline => "timeline",
            Self::Replay => "replay",
            Self::Export => "export",
            Self::Feed => "feed",
            Self::EndSessions => "end_sessions",
            Self::SignupTickets => "signup_tickets",
            Self::RequestApprovals => "request_approvals",
            Self::Approval => "approval",
            Self::Overview => "overview",
            Self::Activity => "activity",
            Self::Operators => "operators",
            Self::Addresses => "addresses",
        }
    }
}

impl Role {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::App => "app",
            Self::Support => "support",
            Self::Compliance => "compliance",
        }
    }

    pub fn has(self, power: Power) -> bool {
        match power {
            Power::Account => true,
            Power::Timeline | Power::Overview => self != Self::App,
            Power::Replay | Power::Export | Power::Activity | Power::Operators | Power::Addresses => {
                self == Self::Compliance
            }
            Power::Feed | Power::Approval => self != Self::Support,
            Power::EndSessions | Power::SignupTickets | Power::RequestApprovals => self == Self::App,
        }
    }
}
