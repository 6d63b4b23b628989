//! Replaces the server secret and every key.
//!
//! Whoever had the old secret has the old keys, so those are retired: they vouch for nothing new.
//! An event under a retired key is believed only if a later event or the Merkle tree vouches for it.
//! So first the fence comes down, which stops every node's commits; then all that they wrote is sealed.

use crate::{
    error::{Error, Result},
    keys::{KeyRing, Purpose, Secret},
    store::{
        Store,
        db::{Op, Value, Verb, Write, row},
        log::tree::head_row,
        settings::{FINGERPRINT, HOME, put_signed},
        tables,
    },
};

impl Store {
    pub async fn has_secret(&self, secret: &Secret) -> Result<bool> {
        Ok(self.db.setting(FINGERPRINT).await? == Some(secret.fingerprint()?))
    }

    pub async fn had_secret(&self, secret: &Secret) -> Result<bool> {
        Ok(self.db.setting(&retired_secret(&secret.fingerprint()?)).await?.is_some())
    }

    pub async fn rotate(&self, secret: &Secret, despite_damage: bool) -> Result<()> {
        let fence = row![self.fence];
        self.db.execute("DELETE FROM key_fence WHERE generation = $1", &fence).await?;
        let outcome = self.replace_keys(secret, despite_damage).await;
        if outcome.is_err() && self.keys_are_current().await? && !self.is_moved().await? {
            self.db.execute("INSERT INTO key_fence VALUES ($1) ON CONFLICT DO NOTHING", &fence).await?;
        }
        outcome
    }

    async fn replace_keys(&self, secret: &Secret, despite_damage: bool) -> Result<()> {
        if self.seal().await? > 0 && !despite_damage {
            let cause = "some events can't be sealed, and their accounts would never open again; run `keyledger verify`, \
                         and pass --despite-damage if they are forged";
            return Err(Error::Failed(cause.into()));
        }
        let wrapped = self.keys.rotated(secret)?;
        let (keys, mut write) = (KeyRing::open(secret, &wrapped)?, Write::default());
        for (purpose, generation, key) in wrapped {
            write.add(Op { verb: Verb::Upsert(2), ..tables::ADD_KEY }, row![purpose, generation, key]);
        }
        let generation = u64::from(keys.current(Purpose::Events).generation);
        // Of two rotations at once, this row lets one through.
        write.add(tables::RAISE_FENCE, row![tables::fence(&keys, self.db.schema_version().await?)]);
        write.add(tables::PUT_SETTING, row![FINGERPRINT, secret.fingerprint()?]);
        if let Some(old) = self.db.setting(FINGERPRINT).await? {
            write.add(tables::PUT_SETTING, row![retired_secret(&old), ""]);
        }
        if let Some(home) = self.home().await? {
            put_signed(&mut write, &keys, HOME, &home);
        }
        write.add(tables::PUT_LOG_HEAD, head_row(&keys, &self.head(&mut self.db.live()).await?));
        self.spare_recoveries(&keys, &mut write).await?;
        self.db.commit(&[&write]).await?;
        self.db
            .execute("DELETE FROM sessions WHERE mac NOT LIKE $1", &row![format!("{generation}.%")])
            .await
            .map(drop)
    }

    /// Every session ends but those that a code opened, which may have been the last.
    async fn spare_recoveries(&self, keys: &KeyRing, write: &mut Write) -> Result<()> {
        let sql = "SELECT s.stream_id, s.session_id, s.opened_at, s.expires_at, s.last_seen_at, s.mac FROM sessions s
            JOIN directory d ON d.stream_id = s.stream_id WHERE s.passkey_id IS NULL";
        for (stream, id, opened, expires, seen, mac) in
            self.db.all::<(String, i64, i64, i64, i64, String)>(sql, &[]).await?
        {
            let row =
                row![stream, id, opened, Value::Null, expires, seen, keys.endorse(Purpose::Sessions, &mac)];
            write.add(Op { verb: Verb::Upsert(2), ..tables::OPEN_SESSION }, row);
        }
        Ok(())
    }

    /// False once a rotation has made newer ones.
    pub async fn keys_are_current(&self) -> Result<bool> {
        let newer = "SELECT generation FROM keys WHERE purpose = 'events' AND generation > $1 LIMIT 1";
        Ok(self
            .db
            .one::<(i64,)>(newer, &row![u64::from(self.keys.current(Purpose::Events).generation)])
            .await?
            .is_none())
    }
}

fn retired_secret(fingerprint: &str) -> String {
    format!("retired_secret_{fingerprint}")
}
