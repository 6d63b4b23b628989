//! Reading the Merkle tree: its head, its checkpoints and its nodes.

use keyledger_proofs::{
    checkpoint::Checkpoint,
    error::Damage,
    note::Signer,
    tree::{Frontier, Node, Nodes, Question, stored_leaf},
};

use crate::{
    error::Result,
    keys::{KeyRing, Purpose},
    store::{
        Store,
        db::{Querier, Value, row},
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
        Ok(self.checkpoint().await?.sign(&self.signer()?)?)
    }

    pub fn signer(&self) -> Result<Signer> {
        Ok(Signer::new(&self.log_name, self.keys.current(Purpose::Checkpoints).expose())?)
    }

    /// Of every key that has signed for this log, newest first.
    pub fn public_keys(&self) -> Result<Vec<String>> {
        self.keys
            .all(Purpose::Checkpoints)
            .map(|key| Ok(Signer::new(&self.log_name, key.expose())?.public_key))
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
}
