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

/// One read of a customer, by a member of staff or a token.
pub struct RecordedRead {
    pub by: StaffId,
    pub at: Timestamp,
    pub what: String,
}
