//! Sets the mark, from which signatures are required. The migration has stopped the older nodes by then.

use keyledger_aggregates::staff::{Action, Command};
use keyledger_projections::StaffRecord;
use keyledger_proofs::signatures::Mark;

use crate::{
    error::{Doing, Error, Result},
    store::{Change, Store, Stream},
};

impl Store {
    /// Any number of nodes may do this at once, and one that is killed leaves it to the next. No customer
    /// may be served until it returns.
    pub async fn require_signatures(&self, rp_id: &str) -> Result<()> {
        if self.sealed_mark().await?.is_some() {
            return Ok(());
        }
        // What the older nodes wrote has no evidence, so it must come before the mark.
        self.seal().await?;
        let stream = Stream::<StaffRecord>::empty(Mark::STREAM.parse().doing("read a constant")?);
        let command =
            Command { at: self.now(), action: Action::RequireSignatures { rp_id: rp_id.to_owned() } };
        match self.execute(&stream, command, &Change::default()).await {
            Ok(_) | Err(Error::StaffRefused(_)) => self.seal().await?,
            Err(error) => return Err(error),
        };
        let mark = self.sealed_mark().await?;
        mark.map(drop)
            .ok_or("run `keyledger verify`")
            .doing("seal the mark from which signatures are required")
    }
}
