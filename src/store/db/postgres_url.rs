//! Reads a PostgreSQL URL as libpq would, and says where sqlx can't follow.

use std::{env, path::PathBuf};

use sqlx::{
    ConnectOptions,
    postgres::{PgConnectOptions, PgSslMode},
};
use url::Url;

use crate::error::{Doing, Error, Result};

const READ: &str = "read the PostgreSQL URL";
const ROOT_CERT: [&str; 3] = ["sslrootcert", "ssl-root-cert", "ssl-ca"];
/// What sqlx takes, beside those and `options`.
const UNDERSTOOD: &str = "sslmode ssl-mode sslcert ssl-cert sslkey ssl-key statement-cache-capacity host hostaddr \
                          port dbname user password application_name";
/// These ask for nothing that a connection could lack.
const HARMLESS: [&str; 4] = ["disable", "prefer", "any", "0"];
const VARIABLES: [(&str, &str); 5] = [
    ("channel_binding", "PGCHANNELBINDING"),
    ("require_auth", "PGREQUIREAUTH"),
    ("gssencmode", "PGGSSENCMODE"),
    ("sslcrl", "PGSSLCRL"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
];

pub struct Wanted {
    pub options: PgConnectOptions,
    /// The authorities that libpq would hold the server's certificate to.
    pub roots: Option<PathBuf>,
}

pub fn read(text: &str) -> Result<Wanted> {
    let authority = text.split(['/', '?']).nth(2).and_then(|authority| authority.rsplit('@').next());
    if authority.is_some_and(|hosts| hosts.contains(',')) {
        return Err(Error::invalid(
            "the PostgreSQL URL",
            "names several hosts; give one, such as a proxy to the primary",
        ));
    }
    let mut url = Url::parse(text).doing(READ)?;
    let given: Vec<(String, String)> = url.query_pairs().into_owned().collect();
    let inherited =
        VARIABLES.iter().filter_map(|(name, variable)| Some((name.to_string(), env::var(variable).ok()?)));
    for (name, value) in given.iter().cloned().chain(inherited) {
        let is_understood = UNDERSTOOD.split_whitespace().chain(ROOT_CERT).any(|known| known == name);
        if !is_understood && !name.starts_with("options") && !HARMLESS.contains(&value.as_str()) {
            tracing::warn!("PostgreSQL: keyledger ignores {name:?}, unlike libpq{}", consequence(&name));
        }
    }

    let is_root = |(name, _): &&(String, String)| ROOT_CERT.contains(&name.as_str());
    let roots =
        given.iter().rfind(is_root).map(|(_, path)| path.clone()).or_else(|| env::var("PGSSLROOTCERT").ok());
    url.query_pairs_mut().clear().extend_pairs(given.iter().filter(|pair| !is_root(pair)));
    // PgBouncer refuses the extra_float_digits that sqlx sends by default.
    let options = PgConnectOptions::from_url(&url).doing(READ)?;
    let options = options.application_name("keyledger").extra_float_digits(None).disable_statement_logging();
    if roots.as_deref() == Some("system") {
        // sqlx always trusts the public authorities, and this adds none.
        return Ok(Wanted {
            options: options.ssl_mode(PgSslMode::VerifyFull).ssl_root_cert_from_pem(vec![]),
            roots: None,
        });
    }
    let usual = || Some(env::home_dir()?.join(".postgresql/root.crt")).filter(|path| path.exists());
    Ok(Wanted { options, roots: roots.map(PathBuf::from).or_else(usual) })
}

fn consequence(parameter: &str) -> &'static str {
    match parameter {
        "channel_binding" | "require_auth" | "gssencmode" => {
            ", so it does not prove who the server is; only sslmode=verify-full does"
        }
        "sslcrl" | "sslcrldir" => ", so a revoked certificate is accepted",
        "target_session_attrs" => ", so the URL must lead to the primary",
        _ => "",
    }
}

/// `host:port/database`.
pub fn address(url: &str) -> String {
    let Ok(options) = url.parse::<PgConnectOptions>() else { return "the given address".into() };
    let host =
        options.get_socket().map_or(options.get_host().to_owned(), |socket| socket.display().to_string());
    format!("{host}:{}/{}", options.get_port(), options.get_database().unwrap_or(options.get_username()))
}
