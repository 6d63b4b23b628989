//! A page of a customer's own history as events, so that it can be told in their language.

use std::collections::HashMap;

use keyledger_aggregates::{
    PasskeyId,
    customer::{Event, Fact},
};
use keyledger_projections::PasskeyLabel;
use keyledger_proofs::details::Details;

use super::{Caller, Service};
use crate::error::Result;

pub struct History {
    /// Newest first.
    pub events: Vec<(Event, Details)>,
    /// The `before` of the next page.
    pub next: Option<u64>,
    /// Each passkey that the events name, as it was last called.
    pub labels: HashMap<PasskeyId, PasskeyLabel>,
}

impl Service {
    pub async fn own_history(&self, caller: &Caller, before: Option<u64>, limit: u64) -> Result<History> {
        caller.scope.require_management()?;
        let end = before.unwrap_or(u64::MAX).clamp(2, caller.stream.chain.sequence + 1);
        let (first, mut events) = (end.saturating_sub(limit).max(1), vec![]);
        let see = |event: &Event, details| {
            events.push((event.clone(), details));
            first + (events.len() as u64) < end
        };
        self.store.read_from(&caller.stream, first, see).await?;
        events.reverse();

        let named = events.iter().filter_map(|(event, _)| keyledger_projections::passkey_of(&event.fact));
        let labels = match named.map(|id| Some((id, caller.record().passkey_label(id)?))).collect() {
            Some(all_live) => all_live,
            None => self.labels_ever(caller).await?,
        };
        Ok(History { events, next: (first > 1).then_some(first), labels })
    }

    async fn labels_ever(&self, caller: &Caller) -> Result<HashMap<PasskeyId, PasskeyLabel>> {
        let mut labels = HashMap::new();
        for (_, event, details) in self.store.passkey_namings(caller.id()).await? {
            if let Fact::PasskeyAdded { passkey, .. } | Fact::PasskeyRenamed { passkey } = event.fact {
                let number = labels.len() as u32 + 1;
                labels.entry(passkey).or_insert(PasskeyLabel { name: None, number }).name = details.name();
            }
        }
        Ok(labels)
    }
}
