//! All that the console shows of one account, for one recorded read.

use std::collections::HashMap;

use keyledger_aggregates::{CustomerId, staff::Power};
use keyledger_projections::{
    Account, CustomerRecord, CustomerSummary, Milestone, RecordedRead, StaffRecord, TimelineEntry,
};
use keyledger_proofs::{audit::Report, details::Context, error::Damage};

use super::{
    Page, Reader, Service,
    replay::{Replay, Until, replay},
};
use crate::{
    error::{Error, Result},
    store::TimelineFilter,
};

const READS_SHOWN: u64 = 100;
const NAMESAKES_SHOWN: u64 = 10;

/// What support is shown of an account.
pub struct SupportView {
    pub account: Account,
    pub record: CustomerRecord,
    pub timeline: Page<TimelineEntry>,
    /// Where each of its events came from, if the reader may know.
    pub sources: HashMap<u64, Context>,
    /// Other accounts that have or had its handle.
    pub namesakes: Vec<CustomerSummary>,
    /// Only where there can be an exception, since it takes the whole history.
    pub verdict: Option<Result<Report, Damage>>,
}

/// What compliance is shown of an account.
pub struct AuditView {
    /// As it is now.
    pub account: Account,
    /// A moment that can't be shown does not hide the rest.
    pub replay: Result<Replay>,
    pub verdict: Result<Report, Damage>,
    /// Newest first, each with its reader.
    pub reads: Vec<(RecordedRead, StaffRecord)>,
}

impl Service {
    pub async fn support_view(
        &self,
        reader: &Reader,
        customer: CustomerId,
        (before, limit): (Option<u64>, u64),
        filter: TimelineFilter<'_>,
    ) -> Result<SupportView> {
        let stream = self.read(reader, customer, Power::Timeline).await?;
        let timeline = self.timeline(&stream, before, filter, limit).await?;
        let sources = match reader.require(Power::Addresses) {
            Ok(()) => self.store.sources(customer, &timeline.rows).await?,
            Err(_) => HashMap::new(),
        };
        let mut namesakes = match &stream.record.handle {
            Some(handle) => self.store.namesakes(handle, NAMESAKES_SHOWN).await?,
            None => vec![],
        };
        namesakes.retain(|other| other.id != customer.to_string());

        // Both exceptions are a recovery of an account from before the mark.
        let recoveries = TimelineFilter { routine: false, types: &[Milestone::RecoveryBegun.event_type()] };
        let is_in_doubt = stream.record.signed_from != Some(1)
            && !self.timeline(&stream, None, recoveries, 1).await?.rows.is_empty();
        let verdict = if is_in_doubt { Some(self.verdict(customer).await?) } else { None };
        Ok(SupportView {
            account: stream.account(),
            record: stream.record,
            timeline,
            sources,
            namesakes,
            verdict,
        })
    }

    /// Whether a customer's history verifies, and who has read it.
    pub async fn audit_view(&self, reader: &Reader, customer: CustomerId, until: Until) -> Result<AuditView> {
        let account = match self.read(reader, customer, Power::Replay).await {
            Err(Error::Damaged(damage)) => {
                return Err(Error::Forbidden(format!("the history does not verify: {damage}")));
            }
            outcome => outcome?.account(),
        };
        let replay = match self.long_read(replay(&self.store, customer, until)).await {
            Err(cause @ (Error::NotFound(_) | Error::Damaged(_))) => Err(cause),
            outcome => Ok(outcome?),
        };
        let reads = self.attribute(self.store.reads_of(customer, READS_SHOWN).await?).await?;
        Ok(AuditView { account, replay, verdict: self.verdict(customer).await?, reads })
    }

    async fn verdict(&self, customer: CustomerId) -> Result<Result<Report, Damage>> {
        let mut found = vec![];
        match self.long_read(self.store.verify_customer(customer.0, &mut found)).await {
            Err(Error::Damaged(damage)) => Ok(Err(found.pop().unwrap_or(damage))),
            outcome => outcome.map(|report| found.pop().map_or(Ok(report), Err)),
        }
    }
}
