//! All accounts at a glance, and what operators and staff have done.

use jiff::Timestamp;
use keyledger_aggregates::{
    Name,
    customer::{Status, Warning},
    staff::Power,
};
use keyledger_projections::{Milestone, RecordedRead, StaffRecord, Term};
use keyledger_proofs::{checkpoint::Checkpoint, signatures::Mark};

use super::{Page, Reader, Service, cursor};
use crate::{clock::from_millis, error::Result, store::Spot};

const PLOTTED_DAYS: usize = 90;

/// Numbers of accounts. Erased ones are in none.
pub struct Overview {
    pub statuses: Vec<(Status, i64)>,
    pub warnings: Vec<(Warning, i64)>,
}

/// What compliance sees beside the overview.
pub struct Trends {
    /// For each day in UTC, up to today.
    pub milestones: Vec<(Milestone, Vec<i64>)>,
    pub checkpoint: Checkpoint,
    pub mark: Option<Mark>,
    pub oldest_unsealed: Option<Timestamp>,
}

pub struct Act {
    pub record: RecordedRead,
    pub operator: Option<Name>,
    /// Of the token or member of staff that it was about.
    pub subject_name: Option<Name>,
}

impl Service {
    pub async fn overview(&self, reader: &Reader) -> Result<Overview> {
        reader.require(Power::Overview)?;
        self.store.require_counted().await?;
        self.read_across(reader, Power::Overview).await?;
        let counts = self.store.accounts_by_term().await?;
        let count = |term: Term| counts.get(term.as_str()).copied().unwrap_or_default();
        Ok(Overview {
            statuses: Status::ALL.iter().map(|&status| (status, count(Term::status(status)))).collect(),
            warnings: Warning::ALL.iter().map(|&warning| (warning, count(Term::warning(warning)))).collect(),
        })
    }

    /// With the trends, if the reader may see them.
    pub async fn overview_and_trends(&self, reader: &Reader) -> Result<(Overview, Option<Trends>)> {
        let (overview, store) = (self.overview(reader).await?, &self.store);
        if reader.require(Power::Activity).is_err() {
            return Ok((overview, None));
        }
        let mut milestones = vec![];
        for milestone in Milestone::ALL {
            milestones.push((milestone, store.milestones_by_day(milestone, self.now(), PLOTTED_DAYS).await?));
        }
        let (checkpoint, mark) = (store.checkpoint().await?, store.sealed_mark().await?);
        let oldest_unsealed = store.oldest_unsealed().await?.map(from_millis);
        Ok((overview, Some(Trends { milestones, checkpoint, mark, oldest_unsealed })))
    }

    /// A page of operators' acts, and the newest queries across accounts, each with its reader.
    pub async fn acts_and_queries(
        &self,
        reader: &Reader,
        after: Option<&str>,
        limit: u64,
    ) -> Result<(Page<Act>, Vec<(RecordedRead, StaffRecord)>)> {
        let before = cursor(after)?.unwrap_or(Spot::LAST);
        self.read_across(reader, Power::Operators).await?;
        let mut acts = vec![];
        for (record, by) in self.attribute(self.store.acts(before, limit + 1).await?).await? {
            // `token create` and the like. Other commands of one word are about a customer.
            let subject_name = match record.subject.parse().ok().filter(|_| record.what.contains(' ')) {
                Some(id) => self.store.load::<StaffRecord>(id).await?.record.name,
                None => None,
            };
            acts.push(Act { record, operator: by.name, subject_name });
        }
        let page =
            Page::of(acts, limit, |Act { record, .. }| Spot::new(record.at, record.by.0, 1).to_string());
        Ok((page, self.attribute(self.store.reads_across(limit).await?).await?))
    }
}
