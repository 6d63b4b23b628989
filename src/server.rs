//! A node: the store, the HTTP listener and the work in the background.

use std::{net::SocketAddr, sync::Arc, time::Duration};

use keyledger_aggregates::customer::Lifetimes;
use tokio::{net::TcpListener, sync::Semaphore};
use tokio_util::sync::CancellationToken;

use crate::{
    clock::Clock,
    code_hasher::CodeHasher,
    error::{Doing, Result},
    housekeeping, http,
    passkeys::{Origins, RelyingParty},
    sealing,
    service::{LONG_READS, Refusals, Service},
    settings::{Settings, Storage},
    store::{Mode, Store},
};

/// Where `staff invite` finds the address for its links.
pub const HOME_SETTING: &str = "home_origin";
const FINISH_WITHIN: Duration = Duration::from_secs(5);

pub struct Server {
    pub address: SocketAddr,
    pub origins: Origins,
    pub store: Arc<Store>,
    listener: TcpListener,
    settings: Settings,
}

impl Server {
    /// Does all that can fail because of a setting.
    pub async fn prepare(storage: &Storage, settings: Settings, clock: Clock) -> Result<Self> {
        let listener =
            TcpListener::bind(settings.listen).await.doing(format!("listen on {}", settings.listen))?;
        let address = listener.local_addr().doing("listen")?;
        let origins = Origins::new(&settings.origin, settings.rp_id.as_deref(), address.port())?;

        let store = Arc::new(storage.open(Mode::Serve, clock).await?);
        store.bind_rp_id(&origins.rp_id).await?;
        if store.setting(HOME_SETTING).await?.as_ref() != Some(&origins.home) {
            store.put_setting(HOME_SETTING, &origins.home).await?;
        }
        Ok(Self { address, origins, store, listener, settings })
    }

    pub async fn run(self, stop: CancellationToken) -> Result<()> {
        let Self { origins, store, listener, settings, .. } = self;
        let (refusals, recording) = Refusals::new(store.clone());
        let recording = tokio::spawn(recording);
        let service = Service {
            store: store.clone(),
            party: RelyingParty::new(settings.product_name.as_str(), origins),
            lifetimes: Lifetimes { absolute: settings.session_lifetime, idle: settings.session_idle },
            hasher: CodeHasher::for_this_machine(),
            refusals,
            long_reads: Semaphore::new(LONG_READS),
        };
        let serving =
            http::listener::serve(&listener, http::router(Arc::new(service), &settings)?, stop.clone());
        let background = async { tokio::join!(sealing::run(&store), housekeeping::run(&store)) };
        tokio::join!(serving, stop.run_until_cancelled(background));

        let finish = async {
            let _ = recording.await;
            let _ = store.seal().await;
            store.close().await;
        };
        let _ = tokio::time::timeout(FINISH_WITHIN, finish).await;
        Ok(())
    }
}
