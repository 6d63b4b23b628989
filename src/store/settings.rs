//! The table `settings`: what a ledger remembers about itself.

use super::{
    Store,
    db::{Db, Write, row},
    tables,
};
use crate::{
    error::{Error, Result},
    keys::{KeyRing, Purpose},
};

pub(super) const FINGERPRINT: &str = "secret_fingerprint";
/// Stands in for the fingerprint while `copy` is at work.
pub(super) const UNFINISHED_COPY: &str = "unfinished copy";
pub(super) const LOG_NAME: &str = "log_name";
/// Tells a ledger's copies apart, since they share its name.
pub(super) const INSTANCE: &str = "instance";
/// There once `terms` and `counts` have been filled.
pub(super) const COUNTED: &str = "counted";
/// `yes` in a backup or a plain copy, until it is served.
pub(super) const SPARE: &str = "spare";
pub(super) const RP_ID: &str = "rp_id";
/// These two tell someone where to go, so each has a MAC in a row beside it.
pub(super) const HOME: &str = "home_origin";
pub(super) const MOVED_TO: &str = "moved_to";

impl Db {
    /// Fails on a standby, and writes nothing anywhere.
    pub(super) async fn check_writable(&self) -> Result<()> {
        self.execute("UPDATE settings SET value = value WHERE 1 = 0", &[]).await.map(drop)
    }

    pub(super) async fn setting(&self, name: &str) -> Result<Option<String>> {
        Ok(self.one("SELECT value FROM settings WHERE name = $1", &row![name]).await?.map(|(value,)| value))
    }
}

pub(super) fn put_signed(write: &mut Write, keys: &KeyRing, name: &str, value: &str) {
    let mac = keys.mac(Purpose::Events, &[b"setting", name.as_bytes(), value.as_bytes()]);
    write.add(tables::PUT_SETTING, row![name, value]);
    write.add(tables::PUT_SETTING, row![mac_name(name), mac]);
}

pub(super) fn mac_name(name: &str) -> String {
    format!("{name}_mac")
}

impl Store {
    /// `None` unless its MAC is good.
    pub(super) async fn signed_setting(&self, name: &str) -> Result<Option<String>> {
        let found = self.db.setting(name).await?.zip(self.db.setting(&mac_name(name)).await?);
        let is_ours = |(value, mac): &(String, String)| {
            self.keys.verify(Purpose::Events, &[b"setting", name.as_bytes(), value.as_bytes()], mac)
        };
        Ok(found.filter(is_ours).map(|(value, _)| value))
    }

    /// Nodes that race to make it all get the winner's.
    pub async fn setting_or(&self, name: &str, make: impl Future<Output = Result<String>>) -> Result<String> {
        if let Some(value) = self.db.setting(name).await? {
            return Ok(value);
        }
        self.db
            .execute("INSERT INTO settings VALUES ($1, $2) ON CONFLICT DO NOTHING", &row![name, make.await?])
            .await?;
        Ok(self.db.setting(name).await?.unwrap_or_default())
    }

    /// An event in a spare would fork the log, under the real key.
    pub async fn is_spare(&self) -> Result<bool> {
        Ok(self.db.setting(SPARE).await?.as_deref() == Some("yes"))
    }

    /// Where the pages were last served.
    pub async fn home(&self) -> Result<Option<String>> {
        self.signed_setting(HOME).await
    }

    /// Passkeys are bound to the RP ID for good, so the first one served is the only one.
    pub async fn bind(&self, rp_id: &str, home: &str) -> Result<()> {
        if self.db.setting(RP_ID).await?.is_none() {
            self.db
                .execute("INSERT INTO settings VALUES ($1, $2) ON CONFLICT DO NOTHING", &row![RP_ID, rp_id])
                .await?;
        }
        if let Some(bound) = self.db.setting(RP_ID).await?.filter(|bound| bound != rp_id) {
            return Err(Error::Failed(format!(
                "this database's passkeys belong to the RP ID {bound}, and none would work with {rp_id}; \
                 set --origin or --rp-id to match, or use another database"
            )));
        }
        let mut write = Write::default();
        if self.is_spare().await? {
            write.add(tables::PUT_SETTING, row![SPARE, "no"]);
        }
        if self.home().await?.as_deref() != Some(home) {
            put_signed(&mut write, &self.keys, HOME, home);
        }
        self.db.commit(&[&write]).await
    }
}
