//! `serve`.

use std::{io::IsTerminal, net::SocketAddr};

use clap::{Args, ValueEnum};
use tokio_util::sync::CancellationToken;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::{Layer, filter::Targets, layer::SubscriberExt, util::SubscriberInitExt};

use super::{output::print, signals::stop_requested, staff::suggest_first_invitation};
use crate::{
    clock::Clock,
    error::Result,
    monitoring,
    server::Server,
    settings::{self, Settings, Storage},
};

const EXAMPLES: &str = "\
Examples:
  keyledger serve
  keyledger serve --origin https://login.example.com,https://example.com --rp-id example.com \\
    --cookie-domain example.com --trusted-proxy 127.0.0.1 --product-name 'Example Bank'";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    #[command(flatten)]
    pub settings: Settings,

    /// Where to serve Prometheus metrics; keep it off the public network
    #[arg(long, env = "KEYLEDGER_METRICS_LISTEN", value_name = "ADDRESS", value_parser = settings::address)]
    metrics_listen: Option<SocketAddr>,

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
        if let Some(address) = self.metrics_listen {
            monitoring::start(address).await?;
        }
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
    let requested = stop_requested()?;
    let stop = CancellationToken::new();
    let stopper = stop.clone();
    tokio::spawn(async move {
        requested.await;
        tracing::info!("stopping, once the requests under way are answered");
        stopper.cancel();
    });
    Ok(stop)
}
