//! The watcher's own copy of the Merkle tree, from the events that it has hashed itself. Every checkpoint
//! that the log signs must come out of it.

use std::collections::BTreeMap;

use jiff::Timestamp;
use keyledger_proofs::{
    checkpoint::Checkpoint,
    error::Damage,
    signatures::Mark,
    tree::{self, Frontier},
};
use serde::{Deserialize, Serialize};

use super::{
    alarm::{Alarm, Kind},
    leaf::Leaf,
};
use crate::error::{Doing, Result};

const MAX_AHEAD: usize = 64;

/// How far the log has been followed.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Followed {
    pub log: String,
    pub mark: Option<Mark>,
    /// By our own clock. Whatever comes next appeared after it.
    pub caught_up_at: Option<Timestamp>,
    size: u64,
    #[serde(with = "hex")]
    frontier: Vec<u8>,
    /// The signed roots that the tree has not yet reached, by size.
    ahead: BTreeMap<u64, String>,
}

impl Followed {
    pub fn key() -> (String, String) {
        (String::new(), "log".into())
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn row(&self) -> Result<((String, String), String)> {
        Ok((Self::key(), serde_json::to_string(self).doing("write the watcher's state")?))
    }

    /// Goes back to the start, with today's root as one that must be reached again.
    pub fn rewind(&mut self) -> Result<()> {
        self.ahead.insert(self.size, Frontier::from_bytes(self.size, &self.frontier).root()?.to_string());
        (self.mark, self.caught_up_at, self.size, self.frontier) = (None, None, 0, vec![]);
        Ok(())
    }

    pub fn extend(&mut self, checkpoint: &Checkpoint, leaves: &[Leaf]) -> Result<(), Alarm> {
        let fork = |cause: String| Alarm::general(Kind::Fork, cause);
        let broken = |damage: Damage| Alarm::about(Kind::Fork, &damage);
        if self.log.is_empty() {
            self.log.clone_from(&checkpoint.log);
        }
        if self.log != checkpoint.log {
            return Err(fork(format!(
                "the checkpoint is another log's: {}, not {}",
                checkpoint.log, self.log
            )));
        }
        let (now, before) = (checkpoint.size, self.ahead.keys().last().copied().unwrap_or(self.size));
        if now < before {
            let cause = format!(
                "the log has {now} events, and had {before}: it was rolled back, or restored from a backup"
            );
            return Err(Alarm::general(Kind::Rollback, cause));
        }
        let forked =
            |size| fork(format!("the log has forked: its first {size} events are not those that it signed"));
        // The nearest are kept, and always the newest.
        if self.ahead.len() >= MAX_AHEAD && now > before {
            self.ahead.pop_last();
        }
        if *self.ahead.entry(now).or_insert(checkpoint.root.to_string()) != checkpoint.root.to_string() {
            return Err(forked(now));
        }

        let (mut frontier, mut leaves) = (Frontier::from_bytes(self.size, &self.frontier), leaves.iter());
        loop {
            if let Some(signed) = self.ahead.remove(&frontier.size())
                && signed != frontier.root().map_err(broken)?.to_string()
            {
                return Err(forked(frontier.size()));
            }
            let Some(leaf) = leaves.next() else { break };
            if leaf.position != frontier.size() || leaf.position >= now {
                return Err(fork(format!(
                    "the log has no leaf at position {}, or has one past its checkpoint",
                    frontier.size()
                )));
            }
            frontier.push(tree::leaf(&leaf.stored.hash())).map_err(broken)?;
        }
        (self.size, self.frontier) = (frontier.size(), frontier.to_bytes());
        Ok(())
    }
}
