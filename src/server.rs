//! A node: the store, the HTTP listener and the work in the background.

use std::{net::SocketAddr, sync::Arc, time::Duration};

use futures_util::future::OptionFuture;
use tokio::{net::TcpListener, task::JoinHandle};
use tokio_util::sync::CancellationToken;

use crate::{
    appearance::Appearance,
    clock::Clock,
    error::{Doing, Result},
    http,
    jobs::{
        expiry, logouts, sequencing, upgrade,
        webhooks::{Receiver, Webhooks},
    },
    passkeys::{Origins, apps::NativeApps},
    service::{
        Service,
        operator::{self, Group},
    },
    settings::{Settings, Storage, Switch},
    store::{Mode, Store},
};

const WATCH_KEYS_EVERY: Duration = Duration::from_secs(1);
/// A small ledger is whole before it is served. A large one goes on in the background.
const SMALL_UPGRADE: Duration = Duration::from_secs(2);
const FINISH_WITHIN: Duration = Duration::from_secs(5);

const UNTOLD: &str = "--recovery-hold is set without --webhook-url. A hold helps only if the owner hears of the \
                      recovery in time, so have your app take webhooks or poll /v1/events, and tell them";

pub struct Server {
    pub address: SocketAddr,
    pub origins: Origins,
    store: Arc<Store>,
    listener: TcpListener,
    settings: Settings,
    native_apps: NativeApps,
    appearance: Arc<Appearance>,
    webhooks: Option<Webhooks>,
    storage: Storage,
    clock: Clock,
}

impl Server {
    /// Does all that can fail because of a setting.
    pub async fn prepare(storage: &Storage, mut settings: Settings, clock: Clock) -> Result<Self> {
        let listener =
            TcpListener::bind(settings.listen).await.doing(format!("listen on {}", settings.listen))?;
        let address = listener.local_addr().doing("listen")?;
        let mut origins = Origins::new(&settings.origin, settings.rp_id.as_deref(), address.port())?;
        origins.base_path.clone_from(&settings.base_path);
        let appearance = Arc::new(Appearance::load(&settings.pages)?);
        settings.cookie_domain =
            settings.cookie_domain.map(|domain| origins.cookie_domain(&domain)).transpose()?;
        let native_apps = NativeApps::new(&origins, &settings.android_app, &settings.apple_app)?;
        let receiver =
            settings.webhook_url.as_deref().filter(|url| !url.is_empty()).map(Receiver::new).transpose()?;
        let webhooks =
            receiver.map(|receiver| Webhooks { receiver, sign_ins: settings.webhook_sign_ins == Switch::On });

        let store = Arc::new(storage.open(Mode::Serve, clock.clone()).await?);
        store.bind(&origins.rp_id, &origins.url("")).await?;
        store.settle(&storage.place()?).await?;
        store.require_signatures(&origins.rp_id).await?;
        let _ = tokio::time::timeout(SMALL_UPGRADE, upgrade::run(&store, storage)).await;
        if let Err(error) = store.check_ready().await {
            tracing::warn!(%error, "the database takes no writes");
        }
        for risk in store.durability_risks().await? {
            tracing::warn!("{risk}");
        }
        if webhooks.is_some() {
            store.begin_webhooks().await?;
        } else if !settings.recovery_hold.is_zero() {
            tracing::warn!("{UNTOLD}");
        }
        Ok(Self {
            address,
            origins,
            store,
            listener,
            settings,
            native_apps,
            appearance,
            webhooks,
            storage: storage.clone(),
            clock,
        })
    }

    pub fn ledger_name(&self) -> &str {
        &self.store.log_name
    }

    pub async fn has_staff(&self) -> Result<bool> {
        Ok(!operator::members(&self.store, Group::People).await?.is_empty())
    }

    /// Serves until it is stopped. After a rotation it reads its secret again, and goes on with the new keys.
    pub async fn run(mut self, stop: CancellationToken) -> Result<()> {
        loop {
            let finishing = self.serve(stop.child_token()).await?;
            if stop.is_cancelled() {
                let _ = finishing.await;
                return Ok(());
            }
            tracing::info!("the keys were replaced or the ledger was moved, so it is opened again");
            self.store = Arc::new(self.storage.open(Mode::Serve, self.clock.clone()).await?);
        }
    }

    /// Gives the task that winds down, so that after a rotation no slow client holds up the rest.
    async fn serve(&self, stop: CancellationToken) -> Result<JoinHandle<()>> {
        let Self { origins, store, listener, settings, webhooks, .. } = self;
        let (service, recording) = Service::new(store.clone(), origins, settings)?;
        let (service, recording) = (Arc::new(service), tokio::spawn(recording));
        let router =
            http::router(service.clone(), settings, self.native_apps.clone(), self.appearance.clone());
        let serving =
            http::listener::serve(listener, router, settings.keep_alive.unsigned_abs(), stop.clone());
        let sending = OptionFuture::from(webhooks.as_ref().map(|webhooks| webhooks.run(store, &stop)));
        let background = async {
            tokio::join!(
                sequencing::run(store),
                expiry::run(store),
                logouts::run(&service, store),
                upgrade::run(store, &self.storage),
                watch_keys(store, &stop)
            )
        };
        let (draining, ..) = tokio::join!(serving, sending, stop.run_until_cancelled(background));

        let store = store.clone();
        let finish = async move {
            let _ = recording.await;
            let _ = store.seal().await;
            store.close().await;
        };
        Ok(tokio::spawn(async move {
            let _ = draining.await;
            let _ = tokio::time::timeout(FINISH_WITHIN, finish).await;
        }))
    }
}

async fn watch_keys(store: &Store, stop: &CancellationToken) {
    while store.keys_are_current().await.unwrap_or(true) && !store.is_moved().await.unwrap_or(false) {
        tokio::time::sleep(WATCH_KEYS_EVERY).await;
    }
    stop.cancel();
}
