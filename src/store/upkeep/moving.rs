//! Retires a SQLite file whose ledger has gone to PostgreSQL. Served again, it would revive spent codes.

use super::copy::{Copied, Target, is_whole_copy};
use crate::{
    clock::Clock,
    error::{Error, Result},
    keys::KeyRing,
    store::{
        DataFolder, Location, Place, Store,
        db::{Db, Op, Verb, Write, row},
        settings::{LOG_NAME, MOVED_TO, mac_name, put_signed},
        setup::{
            data_folder::{Postgres, Remembered},
            open::PATIENT,
        },
        tables,
    },
};

impl Store {
    /// From here on the file takes no commit, from any process, and a running server stops.
    pub async fn begin_move(&self, target: &Target) -> Result<()> {
        retire(&self.db, &self.keys, &target.address).await?;
        self.seal().await.map(drop)
    }

    pub fn finish_move(&self, folder: &DataFolder, copied: &Copied) -> Result<()> {
        folder.remember(&Remembered { name: self.log_name.clone(), postgres: Some(copied.at.clone()) })
    }

    pub async fn is_moved(&self) -> Result<bool> {
        Ok(self.db.postgres().is_none() && self.db.setting(MOVED_TO).await?.is_some())
    }

    /// Makes the SQLite file the ledger again.
    pub async fn undo_move(place: &Place) -> Result<()> {
        if place.location.is_postgres() || !place.folder.has_database() {
            return Err(Error::invalid(
                "--undo-move",
                "needs the data folder that has keyledger.db, and no --database-url",
            ));
        }
        let store =
            Self::over(Db::connect(&place.location, PATIENT).await?, &place.secret, Clock::system()).await?;
        let mut write = Write::default();
        if store.is_moved().await? {
            for name in [MOVED_TO.to_owned(), mac_name(MOVED_TO)] {
                write.add(tables::DELETE_SETTING, row![name]);
            }
            write.add(tables::RAISE_FENCE, row![store.fence]);
        }
        store.db.commit(&[&write]).await?;
        store.close().await;
        place.folder.remember(&Remembered { name: store.log_name.clone(), postgres: None })
    }

    /// This store is in PostgreSQL, and is about to be served with the folder that it may have come from.
    pub(in crate::store) async fn retire_original(&self, folder: &DataFolder, copy: &Postgres) -> Result<()> {
        if !folder.has_database() {
            return Ok(());
        }
        let original = Db::connect(&Location::Sqlite(folder.database()), PATIENT).await?;
        if original.schema_version().await? > 0
            && original.setting(LOG_NAME).await?.as_ref() == Some(&self.log_name)
        {
            if !is_whole_copy(&original, copy).await? {
                return Err(Error::Failed(format!(
                    "{} has changed since this copy was made, so the copy lacks new passkeys and would revive spent \
                     codes; run `keyledger copy --move` into a new database. To serve this copy all the same, give it \
                     another --data-dir",
                    folder.database().display()
                )));
            }
            retire(&original, &self.keys, &copy.address).await?;
        }
        original.close().await;
        Ok(())
    }
}

/// Lowering the fence also stops a release that knows nothing of moves.
async fn retire(db: &Db, keys: &KeyRing, address: &str) -> Result<()> {
    let mut write = Write::default();
    for (generation,) in db.all::<(i64,)>("SELECT generation FROM key_fence", &[]).await? {
        write.add(Op { verb: Verb::Delete, ..tables::RAISE_FENCE }, row![generation]);
    }
    put_signed(&mut write, keys, MOVED_TO, address);
    db.commit(&[&write]).await
}
