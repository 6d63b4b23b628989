//! Whether the database can be relied on.

use crate::{
    error::{Error, Result},
    store::{
        Store,
        db::{FENCED, Write, row},
        tables,
    },
};

/// More than any command writes, so that a nearly full disk does not pass for a working one.
const PROBE_BYTES: usize = 128 * 1024;

impl Store {
    /// Writes nothing while commits succeed. Once one has failed, only a real write is proof.
    pub async fn check_ready(&self) -> Result<()> {
        let generation = row![self.fence];
        if self
            .db
            .one::<(i64,)>("SELECT generation FROM key_fence WHERE generation = $1", &generation)
            .await?
            .is_none()
        {
            return Err(Error::Failed(FENCED.into()));
        }
        if self.commits.is_failing() {
            let noise: Vec<u8> = rand::random_iter().take(PROBE_BYTES / 2).collect();
            let mut write = Write::default();
            write.add(tables::PUT_SETTING, row!["write_probe", hex::encode(noise)]);
            self.db.commit(&[&write]).await?;
            self.commits.has_recovered();
        }
        self.db.check_writable().await
    }

    /// The database's settings that can lose an acknowledged commit. SQLite's are ours, and lose none.
    pub async fn durability_risks(&self) -> Result<Vec<String>> {
        if self.db.postgres().is_none() {
            return Ok(vec![]);
        }
        let sql = "SELECT current_setting('fsync'), current_setting('full_page_writes'), current_setting('synchronous_commit'),
            current_setting('synchronous_standby_names'), (SELECT count(*) FROM pg_stat_replication)";
        let (fsync, full_pages, commit, names, standbys): (String, String, String, String, i64) =
            self.db.one(sql, &[]).await?.unwrap_or_default();
        let risks = [
            (fsync == "off", "fsync is off, so a crash"),
            (full_pages == "off", "full_page_writes is off, so a crash"),
            (commit == "off", "synchronous_commit is off, so a crash"),
            (
                standbys > 0 && (names.is_empty() || commit == "local"),
                "every standby is asynchronous, so a failover",
            ),
        ];
        let warning = |(_, risk)| format!("PostgreSQL: {risk} can lose a new passkey or revive a spent code");
        Ok(risks.into_iter().filter(|(holds, _)| *holds).map(warning).collect())
    }
}
