//! A retired key may have leaked, so an event under one is believed only if the Merkle tree has it.

use keyledger_proofs::{
    error::Damage,
    tree::{self, Question},
};

use crate::{
    error::Result,
    keys::Purpose,
    store::{Store, read::history::EventRecord},
};

pub(in crate::store) const RETIRED: &str =
    "it has only a retired key's MAC, and was not sealed before that key was retired";

impl Store {
    /// Takes streams' last events with their positions, and gives those that only a retired key vouches for.
    pub(in crate::store) async fn unvouched<'a>(
        &self,
        lasts: impl Iterator<Item = (&'a EventRecord, Option<u64>)>,
    ) -> Result<Vec<(&'a EventRecord, Damage)>> {
        let retired: Vec<_> =
            lasts.filter(|(last, _)| self.keys.is_retired(Purpose::Events, &last.mac)).collect();
        if retired.is_empty() {
            return Ok(vec![]);
        }
        let checkpoint = self.checkpoint().await?;
        let question = |position| Question::Inclusion { size: checkpoint.size, position };
        let questions: Vec<_> = retired.iter().filter_map(|(_, position)| position.map(question)).collect();
        let nodes = self.nodes(questions.into_iter()).await?;
        let proved = |last: &EventRecord, position| {
            question(position)
                .answer(&nodes)
                .is_ok_and(|proof| checkpoint.includes(position, tree::leaf(&last.event.hash()), &proof))
        };
        let unproved = retired
            .into_iter()
            .filter(|(last, position)| !position.is_some_and(|position| proved(last, position)));
        Ok(unproved.map(|(last, _)| (last, last.event.damage(RETIRED))).collect())
    }
}
