//! Checkpoints, exports, activity and verifying the database.

use std::io::Write;

use keyledger_aggregates::staff::Act;
use keyledger_projections::ActivityEvent;
use keyledger_proofs::{audit::Report, checkpoint::Checkpoint, progress::Observer};

use super::Operator;
use crate::{
    error::{Error, Result},
    service::{
        activity::{self, ActivityFilter},
        export::{self, ExportPlan},
    },
};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum ExportFormat {
    /// With proofs, for `verify`
    Jsonl,
    /// For spreadsheets
    Csv,
}

impl Operator {
    /// Seals what is committed. Gives the signed note, and whether it has every event.
    pub async fn checkpoint(&self) -> Result<(String, bool)> {
        let damaged = self.store.seal().await?;
        Ok((self.store.signed_checkpoint().await?, damaged == 0))
    }

    /// The current one first.
    pub fn public_keys(&self) -> Result<Vec<String>> {
        self.store.public_keys()
    }

    /// Whatever is wrong goes to the observer.
    pub async fn verify(
        &self,
        since: impl Iterator<Item = &Checkpoint>,
        origins: &[String],
        observer: &mut impl Observer,
    ) -> Result<Report> {
        let report = self.store.verify(origins, observer).await?;
        for earlier in since {
            match self.store.prove_since(&report.checkpoint, earlier).await {
                Err(Error::Damaged(damage)) => observer.found(damage),
                outcome => drop(outcome?),
            }
        }
        Ok(report)
    }

    /// Gives the number of events.
    pub async fn export(
        &self,
        format: ExportFormat,
        plan: &ExportPlan,
        out: impl Write + Send,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        self.record(Act::Export, plan.customer.map(|id| id.0)).await;
        match format {
            ExportFormat::Jsonl => export::write_jsonl(&self.store, plan, out, observer).await,
            ExportFormat::Csv => export::write_csv(&self.store, plan, out, observer).await,
        }
    }

    /// Newest first. Gives the number of events.
    pub async fn activity(
        &self,
        filter: ActivityFilter,
        take: impl FnMut(&ActivityEvent) -> Result<()>,
    ) -> Result<u64> {
        self.record(Act::Activity, None).await;
        activity::each(&self.store, filter, take).await
    }

    pub async fn activity_csv(&self, filter: ActivityFilter, out: impl Write) -> Result<u64> {
        self.record(Act::Activity, None).await;
        activity::write_csv(&self.store, filter, out).await
    }
}
