//! The RFC 6962 Merkle tree.
//!
//! A leaf's data is its event's 32-byte hash.

use std::{cell::RefCell, collections::HashMap};

pub use tlog_tiles::Hash as Node;
use tlog_tiles::{HashReader, split_stored_hash_index, stored_hash_index};

use crate::error::Damage;

/// The roots of the complete subtrees along the tree's right edge: all that appending needs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frontier {
    size: u64,
    /// By height. Only those whose bit is set in `size` mean anything.
    peaks: Vec<Node>,
}

/// Something to work out from stored nodes.
#[derive(Clone, Copy)]
pub enum Question {
    Root { size: u64 },
    Inclusion { size: u64, position: u64 },
    Consistency { size: u64, from: u64 },
}

/// Stored nodes, fetched ahead, since the library reads them synchronously.
#[derive(Default)]
pub struct Nodes(HashMap<u64, Node>);

pub fn leaf(event_hash: &[u8; 32]) -> Node {
    tlog_tiles::record_hash(event_hash)
}

fn nodes(bytes: &[u8]) -> impl Iterator<Item = Node> {
    bytes.as_chunks().0.iter().map(|node| Node(*node))
}

/// From a row of the log.
pub fn stored_leaf(hashes: &[u8]) -> Node {
    nodes(hashes).next().unwrap_or_default()
}

impl Frontier {
    pub fn from_bytes(size: u64, bytes: &[u8]) -> Self {
        Self { size, peaks: nodes(bytes).collect() }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.peaks.iter().flat_map(|node| node.0).collect()
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn root(&self) -> Result<Node, Damage> {
        tlog_tiles::tree_hash(self.size, self).map_err(broken)
    }

    /// Gives what is stored for the leaf: its own hash, then that of each subtree which it completes.
    pub fn push(&mut self, leaf: Node) -> Result<Vec<u8>, Damage> {
        let stored = tlog_tiles::stored_hashes_for_record_hash(self.size, leaf, self).map_err(broken)?;
        self.peaks.splice(..stored.len().min(self.peaks.len()), stored.iter().copied());
        self.size += 1;
        Ok(stored.iter().flat_map(|node| node.0).collect())
    }
}

impl HashReader for Frontier {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<Node>, tlog_tiles::Error> {
        let peak = |index: &u64| self.peaks.get(usize::from(split_stored_hash_index(*index).0)).copied();
        indexes.iter().map(peak).collect::<Option<_>>().ok_or(tlog_tiles::Error::InvalidProof)
    }
}

impl Question {
    /// The positions whose stored nodes answer it.
    pub fn needs(self) -> Vec<u64> {
        struct Recorder(RefCell<Vec<u64>>);
        impl HashReader for Recorder {
            fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<Node>, tlog_tiles::Error> {
                self.0.borrow_mut().extend(indexes);
                Err(tlog_tiles::Error::InvalidProof)
            }
        }
        let recorder = Recorder(RefCell::default());
        let _ = self.answer(&recorder);
        // A subtree's root is stored with its last leaf.
        recorder
            .0
            .take()
            .into_iter()
            .map(split_stored_hash_index)
            .map(|(height, n)| ((n + 1) << height) - 1)
            .collect()
    }

    /// A proof, or the root alone.
    pub fn answer(self, nodes: &impl HashReader) -> Result<Vec<Node>, Damage> {
        match self {
            Self::Root { size } => tlog_tiles::tree_hash(size, nodes).map(|root| vec![root]),
            Self::Inclusion { size, position } => tlog_tiles::prove_record(size, position, nodes),
            Self::Consistency { from: 0, .. } => Ok(vec![]),
            Self::Consistency { size, from } => tlog_tiles::prove_tree(size, from, nodes),
        }
        .map_err(broken)
    }
}

impl Nodes {
    pub fn insert(&mut self, position: u64, stored: &[u8]) {
        self.0.extend((stored_hash_index(0, position)..).zip(nodes(stored)));
    }
}

impl HashReader for Nodes {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<Node>, tlog_tiles::Error> {
        indexes
            .iter()
            .map(|index| self.0.get(index).copied())
            .collect::<Option<_>>()
            .ok_or(tlog_tiles::Error::InvalidProof)
    }
}

fn broken(_: tlog_tiles::Error) -> Damage {
    Damage::general("the Merkle tree lacks a node that it should have")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::checkpoint::Checkpoint;

    #[test]
    fn every_proof_in_a_small_tree_holds_from_only_the_rows_that_it_asks_for() {
        let (mut frontier, mut rows, mut checkpoints) = (Frontier::default(), vec![], vec![]);
        for n in 0..20 {
            checkpoints.push(Checkpoint::of("log", &frontier).unwrap());
            rows.push(frontier.push(leaf(&[n; 32])).unwrap());
            frontier = Frontier::from_bytes(frontier.size(), &frontier.to_bytes());
        }
        let answer = |question: Question| {
            let mut nodes = Nodes::default();
            question
                .needs()
                .into_iter()
                .for_each(|position| nodes.insert(position, &rows[position as usize]));
            question.answer(&nodes).unwrap()
        };
        for (size, new) in (0..).zip(&checkpoints) {
            assert_eq!(answer(Question::Root { size }), [new.root]);
            for (n, old) in (0..size).zip(&checkpoints) {
                let proof = answer(Question::Inclusion { size, position: n });
                assert!(
                    new.includes(n, leaf(&[n as u8; 32]), &proof)
                        && !new.includes(n, leaf(&[99; 32]), &proof)
                );
                new.extends(old, &answer(Question::Consistency { size, from: n })).unwrap();
            }
        }
    }
}
