//! `serve`.

use std::net::SocketAddr;

use clap::Args;
use keyledger_proofs::terminal::note;
use tokio_util::sync::CancellationToken;
use tracing::level_filters::LevelFilter;

use super::{
    logging::{self, LogFormat},
    print,
    signals::stop_requested,
};
use crate::{
    clock::Clock,
    error::Result,
    http::metrics,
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

impl Serve {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        logging::for_server(self.log_format, self.log_level);
        if let Some(address) = self.metrics_listen {
            metrics::start(address).await?;
        }
        let server = Server::prepare(storage, self.settings, Clock::system()).await?;
        let stop = on_signal()?;
        tracing::info!(address = %server.address, rp_id = server.origins.rp_id, ledger = server.ledger_name(), "listening");
        print(format_args!("Open {}", server.origins.home))?;
        match server.has_staff().await {
            Ok(true) => {}
            Ok(false) => {
                note("The console at /console has no staff yet. Invite the first with:");
                note("  keyledger staff invite --role compliance --name 'Your name'");
            }
            Err(error) => tracing::warn!(%error, "the staff could not be listed"),
        }
        server.run(stop).await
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
