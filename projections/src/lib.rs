//! keyledger's read models. Each is a fold over one stream's events and their details, so any of
//! them can be thrown away and rebuilt. They hold no policy: that is the aggregates' alone.
//!
//! This crate serves the `keyledger` binary and is no interface of its own. To fold the log in a
//! program of yours, use `keyledger-aggregates`.
#![doc(hidden)]

mod account;
mod approval;
mod customer;
mod lifelines;
mod listings;
mod milestone;
mod providers;
mod staff;
mod terms;
mod timeline;

use cqrs_es::Aggregate;
use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    ClientId, CustomerId, Handle, Name, SessionId,
    customer::{Session, Status, Warning},
    staff::{Act, Power},
};
use keyledger_proofs::{
    audit::Audited,
    details::{ApprovalContent, Context, Details, Verifier},
    signatures::Signer,
};
use serde::{Serialize, de::DeserializeOwned};
use uuid::Uuid;

pub use account::{Account, BackupCodes, OpenRecovery, Passkey};
pub use approval::{ApprovalRecord, ApprovalStatus};
pub use customer::{CustomerRecord, PasskeyLabel};
pub use lifelines::{Lifeline, Lifelines};
pub use listings::{ActivityEvent, CustomerSummary, RecordedRead, TimelineEntry};
pub use milestone::Milestone;
pub use staff::StaffRecord;
pub use terms::{Term, search_key};
pub use timeline::passkey_of;

/// An aggregate together with the details that its events carried.
pub trait Projection:
    Clone + Default + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static
{
    type Aggregate: Audited;

    fn aggregate(&self) -> &Self::Aggregate;

    fn last_event_at(&self) -> Timestamp;

    /// Whether this state, read from a snapshot of format 1, is all that a replay would give.
    fn is_whole_in_format_1(&self) -> bool {
        true
    }

    /// How much longer than usual a session that has just been opened lasts.
    fn extra_lifetime(&self, _: Session) -> SignedDuration {
        SignedDuration::ZERO
    }

    /// Whether any session has ever signed in to an app.
    fn has_apps(&self) -> bool {
        false
    }

    /// Whether the apps that this session signed in to may go on, unless it was ended by name.
    fn reaches_apps(&self, _: Session) -> bool {
        false
    }

    /// Folds in one event, and gives the row that it adds to a history, if any.
    fn apply(&mut self, event: &EventOf<Self>, details: &Details) -> Option<HistoryRow>;

    fn lookups(&self) -> Lookups<'_>;

    /// Which of a command's details this event of it carries.
    fn details_for(event: &EventOf<Self>, supplied: &Supplied) -> Details;

    fn effects(event: &EventOf<Self>, sequence: u64) -> Effects;
}

pub type EventOf<P> = <<P as Projection>::Aggregate as Aggregate>::Event;

/// The details that come with a command, before they are shared out among its events.
#[derive(Clone, Debug, Default)]
pub struct Supplied {
    pub handle: Option<Handle>,
    pub name: Option<Name>,
    pub approval: Option<ApprovalContent>,
    pub verifier: Option<Verifier>,
    pub context: Option<Context>,
}

/// What an event means for the rows that are kept beside its stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects {
    pub at: Timestamp,
    pub opens: Option<Session>,
    pub ends: Option<SessionId>,
    pub erases: bool,
    pub signer: Option<Signer>,
    pub milestone: Option<Milestone>,
    pub apps: Option<AppEffect>,
}

/// What an event means for the apps that a customer's sessions have signed in to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AppEffect {
    SignsIn {
        client: ClientId,
        sid: SessionId,
        session: Session,
    },
    /// The session that the event opens takes this one's place.
    Replaces(SessionId),
    MaySignOut,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HistoryRow {
    /// A line of the customer's timeline.
    Timeline { summary: String, routine: bool },
    /// Staff or a token read this customer, or else across accounts.
    Read { customer: Option<CustomerId>, what: Power },
    /// An operator ran a command.
    Act { act: Act, subject: Option<Uuid> },
}

impl HistoryRow {
    /// A routine line says no more than its event, so it is told from that when it is read.
    pub fn is_kept(&self) -> bool {
        !matches!(self, Self::Timeline { routine: true, .. })
    }
}

/// How a stream is found, other than by its id.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lookups<'a> {
    /// The handles that nobody else may take: today's, and the one on the sheet of codes.
    pub handles: [Option<&'a Handle>; 2],
    /// The live credential ids, in base64url.
    pub credentials: Vec<&'a str>,
    pub listing: Option<Listing<'a>>,
}

/// A customer's row in support's directory. Closed accounts stay until they are erased.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listing<'a> {
    pub handle: Option<&'a Handle>,
    pub earlier_handles: &'a [Handle],
    pub status: Status,
    pub warnings: Vec<Warning>,
    pub signup_expires_at: Option<Timestamp>,
}
