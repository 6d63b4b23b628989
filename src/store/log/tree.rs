//! Reading the Merkle tree: its head, its nodes, and the feed that its positions order.

use std::{fmt, str::FromStr};

use cqrs_es::Aggregate;
use keyledger_aggregates::Customer;

use crate::{
    error::{Damage, Error, Result},
    keys::{KeyRing, Purpose},
    store::{
        Store,
        db::{Reader, Value, row},
        read::history::EVENT,
        record::StoredEvent,
    },
    tree::{Checkpoint, Frontier, Node, Nodes, Question, Signer, stored_leaf},
};

/// How far a reader of the feed has come. The root tells this log from one that was restored and
/// has grown differently since.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    pub size: u64,
    root: [u8; 12],
}

pub struct Feed {
    /// Customers' events only, with their positions.
    pub events: Vec<(u64, StoredEvent)>,
    pub next: Cursor,
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.size, hex::encode(self.root))
    }
}

impl FromStr for Cursor {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (size, root) = text.split_once('-').ok_or(())?;
        Ok(Self { size: size.parse().map_err(drop)?, root: hex::FromHex::from_hex(root).map_err(drop)? })
    }
}

/// A row of `log_head`.
pub(in crate::store) fn head_row(keys: &KeyRing, head: &Frontier) -> Vec<Value> {
    let frontier = head.to_bytes();
    let mac = keys.mac(Purpose::Events, &[b"log head", &head.size().to_be_bytes(), &frontier]);
    row![1_u64, head.size(), frontier, mac]
}

impl Store {
    /// Only a committed head with a good MAC is ever signed or built on.
    pub(in crate::store) async fn head(&self, reader: &mut Reader) -> Result<Frontier> {
        match reader
            .one::<(i64, Vec<u8>, String)>("SELECT size, frontier, mac FROM log_head WHERE id = 1", &[])
            .await?
        {
            None => Ok(Frontier::default()),
            Some((size, frontier, mac))
                if self.keys.verify(
                    Purpose::Events,
                    &[b"log head", &size.to_be_bytes(), &frontier],
                    &mac,
                ) =>
            {
                Ok(Frontier::from_bytes(size as u64, &frontier))
            }
            Some(_) => Err(Damage::general(
                "the Merkle tree's head has a wrong MAC: it was not written by keyledger",
            )
            .into()),
        }
    }

    pub async fn checkpoint(&self) -> Result<Checkpoint> {
        Ok(Checkpoint::of(&self.log_name, &self.head(&mut self.db.live()).await?)?)
    }

    pub fn signer(&self) -> Result<Signer> {
        Signer::new(&self.log_name, self.keys.current(Purpose::Checkpoints))
    }

    /// Of every key that has signed for this log, newest first.
    pub fn verifier_keys(&self) -> Result<Vec<String>> {
        self.keys
            .all(Purpose::Checkpoints)
            .map(|key| Ok(Signer::new(&self.log_name, key)?.verifier_key))
            .collect()
    }

    /// Stored nodes carry no MAC, so check a proof against a checkpoint before relying on it.
    pub async fn nodes(&self, questions: impl Iterator<Item = Question>) -> Result<Nodes> {
        let mut positions: Vec<_> =
            questions.flat_map(Question::needs).map(|position| position as i64).collect();
        positions.sort_unstable();
        positions.dedup();
        let sql = "SELECT position, hashes FROM log WHERE position = ANY($1)";
        let mut nodes = Nodes::default();
        for (position, stored) in self.db.all::<(i64, Vec<u8>)>(sql, &[Value::Ints(positions)]).await? {
            nodes.insert(position as u64, &stored);
        }
        Ok(nodes)
    }

    /// A stream's leaves past a sequence, in a tree of this size, with their positions.
    pub async fn leaves_after(&self, stream: &str, sequence: u64, size: u64) -> Result<Vec<(u64, Node)>> {
        let sql = "SELECT position, hashes FROM log WHERE stream_id = $1 AND sequence > $2 AND position < $3 ORDER BY sequence";
        let rows: Vec<(i64, Vec<u8>)> = self.db.all(sql, &row![stream, sequence, size]).await?;
        Ok(rows.iter().map(|(position, hashes)| (*position as u64, stored_leaf(hashes))).collect())
    }

    pub async fn ask(&self, question: Question) -> Result<Vec<Node>> {
        Ok(question.answer(&self.nodes([question].into_iter()).await?)?)
    }

    /// The proof that `now` extends `earlier`, once it has been seen to hold.
    pub async fn prove_since(&self, now: &Checkpoint, earlier: &Checkpoint) -> Result<Vec<Node>> {
        now.could_extend(earlier)?;
        let proof = self.ask(Question::Consistency { size: now.size, from: earlier.size }).await?;
        now.extends(earlier, &proof)?;
        Ok(proof)
    }

    pub async fn cursor_at(&self, size: u64) -> Result<Cursor> {
        let root = self.ask(Question::Root { size }).await?;
        Ok(Cursor {
            size,
            root: root.first().and_then(|root| root.0.first_chunk().copied()).unwrap_or_default(),
        })
    }

    pub async fn feed(&self, after: Option<Cursor>, limit: u64) -> Result<Feed> {
        let (from, size) =
            (after.map_or(0, |after| after.size), self.head(&mut self.db.live()).await?.size());
        match after {
            Some(after) if from > size || self.cursor_at(from).await? != after => {
                let cause = "is not of this log, which may have been restored from a backup; read again from the start";
                return Err(Error::invalid("the cursor", cause));
            }
            Some(next) if from == size => return Ok(Feed { events: vec![], next }),
            _ => {}
        }
        let sql = format!(
            "SELECT l.position, {EVENT} FROM (SELECT * FROM log WHERE position >= $1 AND position < $2
                AND aggregate_type = $3 ORDER BY position LIMIT $4) l
             JOIN events e ON e.aggregate_type = l.aggregate_type AND e.aggregate_id = l.stream_id AND e.sequence = l.sequence
             ORDER BY l.position"
        );
        let rows: Vec<(i64, _, _, _, _, _, _, _)> =
            self.db.all(&sql, &row![from, size, Customer::TYPE, limit]).await?;
        let events: Vec<_> = rows
            .into_iter()
            .map(|(position, a, b, c, d, e, f, g)| (position as u64, (a, b, c, d, e, f, g).into()))
            .collect();
        let reached = events.get(limit as usize - 1).map_or(size, |(position, _)| position + 1);
        Ok(Feed { events, next: self.cursor_at(reached).await? })
    }
}
