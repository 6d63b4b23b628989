//! `serve`.

use std::io::IsTerminal;

use clap::{Args, ValueEnum};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::{Layer, filter::Targets, layer::SubscriberExt, util::SubscriberInitExt};

use super::{output::print, staff::suggest_first_invitation};
use crate::{
    clock::Clock,
    error::{Doing, Result},
    server::Server,
    settings::{Settings, Storage},
};

#[derive(Args)]
pub struct Serve {
    #[command(flatten)]
    pub settings: Settings,

    /// How to write logs, on stderr
    #[arg(long, env = "KEYLEDGER_LOG_FORMAT", default_value = "text", ignore_case = true)]
    log_format: LogFormat,

    /// error, warn, info, or debug to log successful reads too
    #[arg(long, env = "KEYLEDGER_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,
}

#[derive(Clone, Copy, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

impl Serve {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        self.start_logging();
        let server = Server::prepare(storage, self.settings, Clock::system()).await?;
        let stop = on_signal()?;
        tracing::info!(address = %server.address, rp_id = server.origins.rp_id, "listening");
        print(format_args!("Open {}", server.origins.home))?;
        if let Err(error) = suggest_first_invitation(&server.store).await {
            tracing::warn!(%error, "the staff could not be listed");
        }
        server.run(stop).await
    }

    /// Ours alone: libraries log what they parse, and that includes credentials.
    fn start_logging(&self) {
        let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
        let lines = match self.log_format {
            LogFormat::Text => lines.with_ansi(std::io::stderr().is_terminal()).boxed(),
            LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
        };
        tracing_subscriber::registry()
            .with(lines)
            .with(Targets::new().with_target("keyledger", self.log_level))
            .init();
    }
}

fn on_signal() -> Result<CancellationToken> {
    let listen = |kind| signal(kind).doing("listen for signals");
    let (mut terminate, mut interrupt) = (listen(SignalKind::terminate())?, listen(SignalKind::interrupt())?);
    let stop = CancellationToken::new();
    let stopper = stop.clone();
    tokio::spawn(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
        tracing::info!("stopping, once the requests under way are answered");
        stopper.cancel();
    });
    Ok(stop)
}
