//! `watch`.

use std::{net::SocketAddr, path::PathBuf};

use clap::Args;
use jiff::SignedDuration;
use keyledger_proofs::{terminal::note, verify, webauthn::origin};

use super::signals::on_signal;
use crate::{
    error::{Error, Result},
    http,
    settings::{self, duration, secret_variable},
    watcher::{Kind, LogClient, Terms, Watcher},
};

const TOKEN: &str = "KEYLEDGER_TOKEN";
const EXAMPLES: &str = "\
It needs a `compliance` API token in KEYLEDGER_TOKEN, and no database or secret. Each alarm is a line of JSON on stdout,
and so is each granted approval that it has verified.

Examples:
  keyledger watch https://login.example.com --key keyledger.pub --state watcher.db
  keyledger watch https://login.example.com --key keyledger.pub --state watcher.db --once";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Watch {
    /// Where keyledger is served
    url: String,
    /// What `keyledger public-key` printed, or a file that holds it
    #[arg(long, value_name = "KEYS")]
    key: String,
    /// The file in which to keep what has been checked. It is made if it does not exist
    #[arg(long, value_name = "FILE")]
    state: PathBuf,
    /// Catch up and stop, with exit code 1 if there was an alarm
    #[arg(long)]
    once: bool,
    /// Require every sign-in to come from one of these origins. Repeat it, or use commas [default: list those seen]
    #[arg(long, value_delimiter = ',', value_parser = origin::normalised)]
    origin: Vec<String>,
    /// Raise an alarm if a recovery is completed sooner than this after its code was spent
    #[arg(long, value_name = "TIME", default_value = "off", value_parser = settings::hold)]
    recovery_hold: SignedDuration,
    /// The server's own setting. A recovery whose session is older raises an alarm
    #[arg(long, value_name = "TIME", default_value = "24h", value_parser = duration)]
    session_lifetime: SignedDuration,
    /// Check the whole log again, after mending a setting or upgrading. A rollback or a fork still shows
    #[arg(long)]
    recheck: bool,
    /// How far an event's date may be from when it appeared, by this machine's clock
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = duration)]
    clock_tolerance: SignedDuration,
    /// Raise an alarm if the log can't be read for this long
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = duration)]
    max_silence: SignedDuration,
    /// Where to serve Prometheus metrics; keep it off the public network
    #[arg(long, value_name = "ADDRESS", value_parser = settings::address)]
    metrics_listen: Option<SocketAddr>,
}

impl Watch {
    pub async fn run(self) -> Result<()> {
        let token = secret_variable(TOKEN).ok_or_else(|| {
            Error::invalid(
                TOKEN,
                "must be set, to what `keyledger token create --role compliance --name watcher` prints",
            )
        })?;
        let terms = Terms {
            keys: verify::keys(&self.key)?,
            origins: self.origin,
            recovery_hold: self.recovery_hold,
            session_lifetime: self.session_lifetime,
            clock_tolerance: self.clock_tolerance,
            max_silence: self.max_silence.unsigned_abs(),
        };
        if let Some(address) = self.metrics_listen {
            http::metrics::start(address).await?;
            for name in Kind::NAMES {
                metrics::counter!("keyledger_watcher_alarms_total", "alarm" => name).absolute(0);
            }
            metrics::counter!("keyledger_watcher_grants_total").absolute(0);
        }
        let mut watcher = Watcher::open(LogClient::new(&self.url, token)?, terms, &self.state).await?;
        if self.recheck {
            watcher.recheck().await?;
        }
        let outcome = if self.once { watcher.catch_up().await } else { watcher.follow(&on_signal()?).await };
        let (size, alarms) = (watcher.size(), watcher.alarms);
        watcher.close().await;
        outcome?;
        if self.once && alarms > 0 {
            return Err(Error::Failed(format!(
                "the log is checked up to {size} events, and there were alarms: {alarms}"
            )));
        }
        note(format_args!("The log is checked up to {size} events."));
        Ok(())
    }
}
