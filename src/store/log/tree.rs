//! Reading the Merkle tree: its head, its checkpoints and its nodes.

use cqrs_es::Aggregate;
use keyledger_aggregates::Staff;
use keyledger_proofs::{
    checkpoint::Checkpoint,
    error::Damage,
    event::StoredEvent,
    note::NoteSigner,
    signatures::Mark,
    tree::{Frontier, Node, Nodes, Question, stored_leaf},
};

use crate::{
    error::Result,
    keys::{KeyRing, Purpose},
    store::{
        Store,
        db::{Querier, Value, row},
        read::history::{EVENT, stored_event},
    },
};

/// A row of `log_head`.
pub(in crate::store) fn head_row(keys: &KeyRing, head: &Frontier) -> Vec<Value> {
    let frontier = head.to_bytes();
    let mac = keys.mac(Purpose::Events, &[b"log head", &head.size().to_be_bytes(), &frontier]);
    row![1_u64, head.size(), frontier, mac]
}

impl Store {
    /// Only a committed head with a good MAC is ever signed or built on.
    pub(in crate::store) async fn head(&self, querier: &mut Querier) -> Result<Frontier> {
        match querier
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

    pub async fn signed_checkpoint(&self) -> Result<String> {
        Ok(self.checkpoint().await?.sign(&self.signers(1)?)?)
    }

    /// The current key's, and then the retired ones', newest first.
    pub fn signers(&self, most: usize) -> Result<Vec<NoteSigner>> {
        self.keys
            .all(Purpose::Checkpoints)
            .take(most)
            .map(|key| Ok(NoteSigner::new(&self.log_name, key.expose())?))
            .collect()
    }

    /// Of every key that has signed for this log, newest first.
    pub fn public_keys(&self) -> Result<Vec<String>> {
        Ok(self.signers(usize::MAX)?.into_iter().map(|signer| signer.public_key).collect())
    }

    pub async fn sealed_mark(&self) -> Result<Option<Mark>> {
        Ok(self.mark(&mut self.db.live()).await?.map(|(mark, _)| mark))
    }

    /// The mark and its event, once it is sealed. Whoever relies on it checks it against the tree.
    pub(in crate::store) async fn mark(&self, querier: &mut Querier) -> Result<Option<(Mark, StoredEvent)>> {
        let sql = format!(
            "SELECT l.position, {EVENT} FROM log l JOIN events e ON e.aggregate_type = $1 AND e.aggregate_id = l.stream_id AND e.sequence = l.sequence
             WHERE l.stream_id = $2 AND l.sequence = 1"
        );
        let found: Option<(i64, _, _, _, _, _, _, _)> =
            querier.one(&sql, &row![Staff::TYPE, Mark::STREAM]).await?;
        let Some((position, a, b, c, d, e, f, g)) = found else { return Ok(None) };
        let event = stored_event((a, b, c, d, e, f, g));
        Ok(Mark::read(&event, position as u64)?.map(|mark| (mark, event)))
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
}
