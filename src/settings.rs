//! Settings, from flags or the environment.

use std::{
    net::{IpAddr, SocketAddr, ToSocketAddrs},
    path::{Path, PathBuf},
};

use clap::{Args, ValueEnum};
use ipnet::IpNet;
use jiff::SignedDuration;
use keyledger_aggregates::Name;

use crate::{
    appearance::PageSettings,
    clock::Clock,
    error::{Error, Result},
    keys::{Secret, SecretSource},
    passkeys::{Origin, apps},
    store::{DataFolder, Location, Mode, Place, Store},
};

/// Where the ledger and its secret are. The secret itself has no flag: flags show in `ps`.
#[derive(Args, Clone)]
#[command(next_help_heading = "Storage", about = None, long_about = None)]
pub struct Storage {
    /// The folder for the SQLite file and a generated secret
    #[arg(
        long,
        global = true,
        env = "KEYLEDGER_DATA_DIR",
        value_name = "DIR",
        default_value = "./keyledger-data"
    )]
    pub data_dir: PathBuf,

    /// A postgres://… URL, to use PostgreSQL and not SQLite
    #[arg(long, global = true, env = "KEYLEDGER_DATABASE_URL", value_name = "URL", hide_env_values = true)]
    pub database_url: Option<String>,

    /// A file with the server secret, 64 hex digits; or set KEYLEDGER_SECRET
    #[arg(long, global = true, env = "KEYLEDGER_SECRET_FILE", value_name = "FILE")]
    pub secret_file: Option<PathBuf>,

    /// Open only the ledger of this name, such as keyledger/0123456789abcdef, and never create one
    #[arg(long, global = true, env = "KEYLEDGER_LEDGER", value_name = "NAME")]
    pub ledger: Option<String>,

    /// Who is running this command, for the record [default: the system user, or whoever called sudo]
    #[arg(long, global = true, env = "KEYLEDGER_OPERATOR", value_name = "NAME", help_heading = "Record", value_parser = Name::parse)]
    operator: Option<Name>,
}

#[derive(Args, Clone)]
#[command(about = None, long_about = None)]
pub struct Settings {
    /// The address to listen on
    #[arg(long, env = "KEYLEDGER_LISTEN", value_name = "ADDRESS", default_value = "127.0.0.1:8080", value_parser = address)]
    pub listen: SocketAddr,

    /// An origin that may use passkeys; the first is where keyledger's pages are. Repeat it, or use commas
    /// [default: http://localhost:PORT]
    #[arg(long, env = "KEYLEDGER_ORIGIN", value_delimiter = ',')]
    pub origin: Vec<Origin>,

    /// Serve everything under this path of the first origin, such as /auth
    #[arg(long, env = "KEYLEDGER_BASE_PATH", value_name = "PATH", default_value = "", hide_default_value = true, value_parser = base_path)]
    pub base_path: String,

    /// The domain that passkeys belong to, for good [default: the first origin's host]
    #[arg(long, env = "KEYLEDGER_RP_ID", value_name = "DOMAIN")]
    pub rp_id: Option<String>,

    /// The package name of an Android app that may use passkeys. Repeat it, or use commas
    #[arg(long, env = "KEYLEDGER_ANDROID_APP", value_name = "PACKAGE", value_delimiter = ',', value_parser = apps::android_package)]
    pub android_app: Vec<String>,

    /// An iOS or macOS app that may use passkeys. Repeat it, or use commas
    #[arg(long, env = "KEYLEDGER_APPLE_APP", value_name = "TEAM_ID.BUNDLE_ID", value_delimiter = ',', value_parser = apps::apple_app_id)]
    pub apple_app: Vec<String>,

    /// The name that pages and passkey prompts show
    #[arg(long, env = "KEYLEDGER_PRODUCT_NAME", value_name = "NAME", default_value = "keyledger", value_parser = Name::parse)]
    pub product_name: Name,

    /// Share the session cookie with this domain and its subdomains
    #[arg(long, env = "KEYLEDGER_COOKIE_DOMAIN", value_name = "DOMAIN")]
    pub cookie_domain: Option<String>,

    /// Who may sign up
    #[arg(long, env = "KEYLEDGER_SIGNUP", default_value = "open", ignore_case = true)]
    pub signup: Signup,

    /// The `aud` of JWTs [default: the first origin]
    #[arg(long, env = "KEYLEDGER_JWT_AUDIENCE", value_name = "AUDIENCE")]
    pub jwt_audience: Option<String>,

    /// Where to send customers' events, signed with KEYLEDGER_WEBHOOK_SECRET
    #[arg(long, env = "KEYLEDGER_WEBHOOK_URL", value_name = "URL", hide_env_values = true)]
    pub webhook_url: Option<String>,

    /// Whether webhooks include sign-ins
    #[arg(long, env = "KEYLEDGER_WEBHOOK_SIGN_INS", default_value = "off", ignore_case = true)]
    pub webhook_sign_ins: Switch,

    /// How long a session lasts
    #[arg(long, env = "KEYLEDGER_SESSION_LIFETIME", value_name = "TIME", default_value = "24h", value_parser = duration)]
    pub session_lifetime: SignedDuration,

    /// How long a session lasts unused
    #[arg(long, env = "KEYLEDGER_SESSION_IDLE", value_name = "TIME", default_value = "1h", value_parser = duration)]
    pub session_idle: SignedDuration,

    /// How long after a backup code is used its recovery can be completed, such as 24h. The owner can cancel it meanwhile
    #[arg(long, env = "KEYLEDGER_RECOVERY_HOLD", value_name = "TIME", default_value = "off", value_parser = hold)]
    pub recovery_hold: SignedDuration,

    /// How long an idle connection stays open; keep it above your load balancer's own idle timeout
    #[arg(long, env = "KEYLEDGER_KEEP_ALIVE", value_name = "TIME", default_value = "75s", value_parser = duration)]
    pub keep_alive: SignedDuration,

    /// Whether to rate-limit by IP address
    #[arg(long, env = "KEYLEDGER_RATE_LIMIT", default_value = "on", ignore_case = true)]
    pub rate_limit: Switch,

    /// A reverse proxy's IP address or network, whose X-Forwarded-For is believed. Repeat it, or use commas
    #[arg(long, env = "KEYLEDGER_TRUSTED_PROXY", value_name = "CIDR", value_delimiter = ',', value_parser = network)]
    pub trusted_proxy: Vec<IpNet>,

    #[command(flatten)]
    pub pages: PageSettings,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Signup {
    /// Anyone
    Open,
    /// Those for whose handle the host app has vouched
    Ticket,
}

impl Storage {
    pub async fn open(&self, mode: Mode, clock: Clock) -> Result<Store> {
        Store::open(&self.place()?, mode, clock).await
    }

    pub fn place(&self) -> Result<Place> {
        fn given(text: &Option<String>) -> Option<&str> {
            text.as_deref().map(str::trim).filter(|text| !text.is_empty())
        }
        let location = match given(&self.database_url) {
            Some(url) => postgres("--database-url", url)?,
            None => Location::Sqlite(self.folder().database()),
        };
        // A public key begins with the name, so it will do too.
        let pin = given(&self.ledger).and_then(|name| name.split('+').next());
        let pin =
            pin.map(|name| format!("keyledger/{}", name.to_lowercase().trim_start_matches("keyledger/")));
        Ok(Place { location, secret: self.secret()?, folder: self.folder(), pin })
    }

    pub fn operator(&self) -> Result<Name> {
        let users = ["SUDO_USER", "DOAS_USER"]
            .into_iter()
            .map(std::env::var_os)
            .chain([uzers::get_current_username()]);
        let user = users.flatten().find_map(|name| Name::parse(&name.to_string_lossy()).ok());
        // A container's user may have only a number.
        let number = || {
            Name::parse(&format!("user {}", uzers::get_current_uid()))
                .map_err(|cause| Error::invalid("--operator", cause))
        };
        self.operator.clone().or(user).map_or_else(number, Ok)
    }

    fn folder(&self) -> DataFolder {
        DataFolder(self.data_dir.clone())
    }

    /// A slip in an output path must not cost the ledger or its secret.
    pub fn refuse_to_overwrite(&self, out: &Path) -> Result<()> {
        let own = self.folder().own_files();
        let Ok(out) = out.canonicalize() else { return Ok(()) };
        if own.iter().chain(&self.secret_file).any(|file| file.canonicalize().is_ok_and(|file| file == out)) {
            return Err(Error::invalid("--out", "is the ledger's own file, or its secret"));
        }
        Ok(())
    }

    fn secret(&self) -> Result<SecretSource> {
        match (secret_variable("KEYLEDGER_SECRET"), &self.secret_file) {
            (Some(_), Some(_)) => {
                Err(Error::Invalid("give KEYLEDGER_SECRET or --secret-file, not both".into()))
            }
            (Some(text), None) => Ok(SecretSource::Given(
                text.parse().map_err(|cause| Error::invalid("KEYLEDGER_SECRET:", cause))?,
            )),
            (None, Some(file)) => Ok(SecretSource::Given(Secret::read(file)?)),
            (None, None) => Ok(SecretSource::Kept(self.folder().secret())),
        }
    }
}

/// The URL is left out of the error, since it may hold a password.
pub fn postgres(flag: &str, url: &str) -> Result<Location> {
    match url.split_once("://") {
        Some(("postgres" | "postgresql", _)) => Ok(Location::Postgres(url.to_owned())),
        _ => Err(Error::invalid(flag, "must begin with postgres://")),
    }
}

pub fn secret_variable(name: &str) -> Option<String> {
    std::env::var_os(name)
        .map(|text| text.to_string_lossy().trim().to_owned())
        .filter(|text| !text.is_empty())
}

pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let found = text.trim().to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or("give an address and a port, such as 127.0.0.1:8080")
}

/// Empty, or with a slash in front and none behind.
pub fn base_path(text: &str) -> Result<String, &'static str> {
    let is_plain = |part: &&str| {
        !part.starts_with('.') && part.chars().all(|c| c.is_ascii_alphanumeric() || "-_.~".contains(c))
    };
    let parts: Vec<_> = text.trim().split('/').filter(|part| !part.is_empty()).collect();
    let path = parts.iter().all(is_plain).then(|| parts.iter().flat_map(|part| ["/", part]).collect());
    path.ok_or("give a path of letters, digits and dashes, such as /auth")
}

fn network(text: &str) -> Result<IpNet, &'static str> {
    let text = text.trim();
    let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    network.map_err(|_| "give an address or a network, such as 10.0.0.0/8")
}

pub fn duration(text: &str) -> Result<SignedDuration, &'static str> {
    let days = jiff::SpanRelativeTo::days_are_24_hours();
    let duration = text.trim().parse::<jiff::Span>().and_then(|span| span.to_duration(days)).ok();
    let allowed = SignedDuration::from_secs(1)..=SignedDuration::from_hours(400 * 24);
    duration
        .filter(|duration| allowed.contains(duration))
        .ok_or("give a time from 1s to 400d, such as 30m or 12h")
}

/// Nobody can shorten a hold that has begun, so a slip such as `24mo` must not get that far.
pub fn hold(text: &str) -> Result<SignedDuration, &'static str> {
    if ["", "off", "0", "0s", "0m", "0h", "0d"].contains(&text.trim().to_lowercase().as_str()) {
        return Ok(SignedDuration::ZERO);
    }
    let hold = duration(text).ok().filter(|hold| *hold <= SignedDuration::from_hours(30 * 24));
    hold.ok_or("give off, or a time from 1s to 30d, such as 24h")
}
