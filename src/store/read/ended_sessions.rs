//! The sessions that a stream has ended by name. Their rows are deleted, but a row can be put back.

use keyledger_aggregates::SessionId;
use serde::{Deserialize, Serialize};

const REMEMBERED: usize = 16;

/// It goes in the snapshot, so it keeps only the newest. For an older session, the log is asked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EndedSessions {
    /// Every ended session from this one on is listed.
    from: SessionId,
    ids: Vec<SessionId>,
}

impl EndedSessions {
    pub fn unknown_through(sequence: u64) -> Self {
        Self { from: SessionId(sequence + 1), ids: vec![] }
    }

    pub fn add(&mut self, id: SessionId) {
        if let (Err(place), true) = (self.ids.binary_search(&id), id >= self.from) {
            self.ids.insert(place, id);
        }
        if self.ids.len() > REMEMBERED {
            self.from = SessionId(self.ids.remove(0).0 + 1);
        }
    }

    /// `None` if it is too old to say.
    pub fn contains(&self, id: SessionId) -> Option<bool> {
        (id >= self.from).then(|| self.ids.contains(&id))
    }
}
