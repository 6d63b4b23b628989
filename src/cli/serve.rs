//! `serve`.

use std::net::SocketAddr;

use clap::Args;
use keyledger_proofs::terminal::note;
use tracing::level_filters::LevelFilter;

use super::{
    logging::{self, LogFormat},
    print,
    signals::on_signal,
};
use crate::{
    clock::Clock,
    error::Result,
    http,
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
    /// Where to serve Prometheus metrics; keep it off the public network
    #[arg(long, env = "KEYLEDGER_METRICS_LISTEN", value_name = "ADDRESS", value_parser = settings::address)]
    metrics_listen: Option<SocketAddr>,

    /// How to write logs, on stderr
    #[arg(long, env = "KEYLEDGER_LOG_FORMAT", default_value = "text", ignore_case = true)]
    log_format: LogFormat,

    /// error, warn, info, or debug to log successful reads too
    #[arg(long, env = "KEYLEDGER_LOG_LEVEL", value_name = "LEVEL", default_value = "info")]
    log_level: LevelFilter,

    #[command(flatten)]
    pub settings: Settings,
}

impl Serve {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        logging::for_server(self.log_format, self.log_level);
        if let Some(address) = self.metrics_listen {
            http::metrics::start(address).await?;
            start_counters();
        }
        let server = Server::prepare(storage, self.settings, Clock::system()).await?;
        let stop = on_signal()?;
        tracing::info!(address = %server.address, rp_id = server.origins.rp_id, ledger = server.ledger_name(), "listening");
        print(format_args!("Open {}", server.origins.url("")))?;
        match server.has_staff().await {
            Ok(true) => {}
            Ok(false) => {
                note(format_args!(
                    "The console at {}/console has no staff yet. Invite the first with:",
                    server.origins.base_path
                ));
                note("  keyledger staff invite --role compliance --name 'Your name'");
            }
            Err(error) => tracing::warn!(%error, "the staff could not be listed"),
        }
        server.run(stop).await
    }
}

/// Those that call for an alert. An alert on a rate misses the first rise of a series that did not exist.
fn start_counters() {
    for name in ["conflicts", "refusals_unrecorded", "webhook_failures", "webhook_gone"] {
        metrics::counter!(format!("keyledger_{name}_total")).absolute(0);
    }
    for (kind, cause) in [("passkey", "possible_clone"), ("code", "spent")] {
        metrics::counter!("keyledger_refusals_total", "kind" => kind, "cause" => cause).absolute(0);
    }
    for result in ["failed", "abandoned"] {
        metrics::counter!("keyledger_logouts_total", "result" => result).absolute(0);
    }
}
