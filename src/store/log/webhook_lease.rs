//! The webhooks' cursor, and which node is sending.
//!
//! Its holder counts `beat` up to show that it lives. Others watch the count by their own clocks, so
//! it does not matter how far the nodes' times differ.

use keyledger_proofs::error::Damage;

use crate::{
    error::Result,
    store::{Cursor, Store, db::row},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lease {
    pub delivered: Cursor,
    pub held: bool,
    beat: i64,
}

impl Lease {
    pub fn taken(self) -> Self {
        Self { held: true, ..self }
    }
}

impl Store {
    /// Webhooks begin with the events that come after they are first turned on.
    pub async fn begin_webhooks(&self) -> Result<()> {
        if self.db.one::<(i64,)>("SELECT id FROM webhook", &[]).await?.is_some() {
            return Ok(());
        }
        self.seal().await?;
        let now = self.cursor_at(self.checkpoint().await?.size).await?.to_string();
        self.db
            .execute("INSERT INTO webhook VALUES (1, $1, 0, 0) ON CONFLICT DO NOTHING", &row![now])
            .await
            .map(drop)
    }

    pub async fn lease(&self) -> Result<Lease> {
        let found = self
            .db
            .one::<(String, i64, i64)>("SELECT delivered, held, beat FROM webhook WHERE id = 1", &[])
            .await?;
        let lease = found.and_then(|(delivered, held, beat)| {
            Some(Lease { delivered: delivered.parse().ok()?, held: held == 1, beat })
        });
        Ok(lease.ok_or_else(|| Damage::general("the webhooks' cursor is missing or malformed"))?)
    }

    /// Stores this lease with the next beat, unless another node has beaten since it was read.
    pub async fn beat(&self, lease: Lease) -> Result<Option<Lease>> {
        let sql = "UPDATE webhook SET delivered = $1, held = $2, beat = beat + 1 WHERE id = 1 AND beat = $3";
        let changed =
            self.db.execute(sql, &row![lease.delivered.to_string(), lease.held, lease.beat]).await?;
        Ok((changed == 1).then_some(Lease { beat: lease.beat + 1, ..lease }))
    }
}
