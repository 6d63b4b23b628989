//! Putting an operator's act on the record. Each has a stream of its own, so it never loses a race.

use keyledger_aggregates::{
    Name, Staff,
    staff::{Act, Action, Command},
};
use keyledger_projections::{StaffRecord, Supplied};
use uuid::Uuid;

use super::commit::{Change, Commit, RecordedAct};
use crate::{
    error::{Error, Result},
    store::{Store, Stream},
};

impl Store {
    /// The nodes of an older release could not read a new type of event.
    pub fn require_upgraded(&self) -> Result<()> {
        self.has_terms
            .then_some(())
            .ok_or_else(|| Error::Failed("the ledger has not been upgraded to this release".into()))
    }

    pub async fn act_rows(&self, operator: &Name, act: Act, subject: Option<Uuid>) -> Result<RecordedAct> {
        self.require_upgraded()?;
        let event =
            Staff::default().decide(&Command { at: self.now(), action: Action::Operate { act, subject } })?;
        let details = Supplied { name: Some(operator.clone()), ..Supplied::default() };
        let (stream, change) =
            (&Stream::<StaffRecord>::empty(Uuid::new_v4()), &Change { details, ..Change::default() });
        Ok(RecordedAct(Commit { store: self, stream, change, is_busy: false }.rows(&[event]).await?.0))
    }

    /// For an act that has no event of its own to commit with.
    pub async fn record_act(&self, RecordedAct(write): RecordedAct) -> Result<()> {
        self.db.commit(&[&write]).await
    }
}
