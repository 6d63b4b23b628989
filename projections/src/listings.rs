//! The rows that searches and histories give. None of them admits anyone.

use jiff::Timestamp;
use keyledger_aggregates::StaffId;
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct CustomerSummary {
    #[schema(format = "uuid")]
    pub id: String,
    pub handle: String,
    #[schema(value_type = keyledger_aggregates::customer::Status)]
    pub status: String,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct TimelineEntry {
    pub sequence: u64,
    #[serde(rename = "type")]
    pub event_type: String,
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    pub summary: String,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct ActivityEvent {
    #[schema(format = "uuid")]
    pub customer_id: String,
    /// Today's.
    pub handle: String,
    #[serde(flatten)]
    pub entry: TimelineEntry,
}

/// One read by a member of staff or a token, or one act of an operator.
pub struct RecordedRead {
    pub by: StaffId,
    pub at: Timestamp,
    /// The id of whom it was about, or else empty.
    pub subject: String,
    /// A power's name, or an operator's command.
    pub what: String,
}
