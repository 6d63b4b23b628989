//! Putting each act on the record, under the operator's name.

use std::time::Duration;

use keyledger_aggregates::staff::Act;
use uuid::Uuid;

use super::Operator;
use crate::{error::Error, store::Change};

/// A command that only reads must not wait for a writer that holds the database.
const RECORD_WITHIN: Duration = Duration::from_secs(10);
const SPARE: &str = "this is a backup or a copy that has not been served";

impl Operator {
    /// For an act that is a command: its record commits with it, or neither does.
    pub(super) async fn change(&self, act: Act, subject: Uuid) -> Change {
        if self.store.is_spare().await.unwrap_or(false) {
            tracing::warn!("{SPARE}. Unless it replaces the live ledger, this change forks the log");
        }
        let rows = self.store.act_rows(&self.name, act, Some(subject)).await;
        Change { act: rows.inspect_err(unrecorded).unwrap_or_default(), ..Change::default() }
    }

    /// For any other. It goes on where nothing can or may be written, such as on a standby.
    pub(super) async fn record(&self, act: Act, subject: Option<Uuid>) {
        let recording = async {
            if self.store.is_spare().await? {
                return Err(Error::Failed(SPARE.into()));
            }
            self.store.record_act(self.store.act_rows(&self.name, act, subject).await?).await
        };
        let outcome = tokio::time::timeout(RECORD_WITHIN, recording).await;
        outcome
            .unwrap_or(Err(Error::Overloaded("the database is busy")))
            .unwrap_or_else(|error| unrecorded(&error));
    }
}

fn unrecorded(cause: &Error) {
    tracing::warn!("this command went unrecorded: {cause}");
}
