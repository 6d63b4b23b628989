//! `client`.

use clap::{Args, Subcommand, ValueEnum};
use jiff::SignedDuration;
use keyledger_aggregates::{ClientId, Name};
use keyledger_proofs::{details::ClientTerms, terminal::note};
use serde_json::json;

use super::{print, with_ledger};
use crate::{
    error::Result,
    service::{openid::addresses, operator::Operator},
    settings::{self, Storage},
};

#[derive(Subcommand)]
pub enum ClientCommand {
    /// Print a new client's id and secret, this once
    #[command(
        after_help = "Example:\n  keyledger client create --name Shop --redirect-uri https://shop.example.com/callback"
    )]
    Create(NewClient),
    /// List the clients that work, with their addresses
    List,
    /// Print a new secret, this once. The old one goes on working for a while
    ReplaceSecret {
        /// Its id or its name
        client: String,
        /// How long the old one works, or `off` if it has leaked
        #[arg(long, value_name = "TIME", default_value = "24h", value_parser = settings::hold)]
        grace: SignedDuration,
    },
    /// Stop a client from working, at once
    Revoke {
        /// Its id or its name
        client: String,
    },
}

#[derive(Args)]
pub struct NewClient {
    /// Customers see this beside their sessions
    #[arg(long, value_parser = Name::parse)]
    name: Name,
    /// Where it takes the code. Give one or more
    #[arg(long, value_name = "URI", required = true, num_args = 1.., value_parser = addresses::redirect)]
    redirect_uri: Vec<String>,
    /// Where it may have customers sent after they sign out
    #[arg(long, value_name = "URI", num_args = 1.., value_parser = addresses::redirect)]
    post_logout_redirect_uri: Vec<String>,
    /// Where to tell it that a session has ended
    #[arg(long, value_name = "URI", value_parser = addresses::back_channel)]
    backchannel_logout_uri: Option<String>,
    /// For a browser or native app, which can't keep a secret. It must use PKCE
    #[arg(long)]
    public: bool,
    /// Also give the handle as `email`. Unless `email_verified` is true, anyone may have typed it
    #[arg(long)]
    email: bool,
    /// What signs its ID tokens
    #[arg(long, default_value = "RS256", ignore_case = true)]
    algorithm: Algorithm,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
#[value(rename_all = "UPPER")]
enum Algorithm {
    Rs256,
    Es256,
}

impl ClientCommand {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        match self {
            Self::Create(new) => new.create(storage).await,
            Self::List => with_ledger(storage, list).await,
            Self::ReplaceSecret { client, grace } => hand_over(
                with_ledger(storage, async |operator| operator.replace_client_secret(&client, grace).await)
                    .await?,
            ),
            Self::Revoke { client } => {
                let id = with_ledger(storage, async |operator| operator.revoke_client(&client).await).await?;
                print(format_args!("Revoked {id}"))
            }
        }
    }
}

impl NewClient {
    async fn create(self, storage: &Storage) -> Result<()> {
        let terms = ClientTerms {
            redirect_uris: self.redirect_uri,
            post_logout_redirect_uris: self.post_logout_redirect_uri,
            backchannel_logout_uri: self.backchannel_logout_uri,
            email: self.email,
            es256: self.algorithm == Algorithm::Es256,
            secret: None,
        };
        let operator = Operator::open_or_create(storage).await?;
        let created = operator.create_client(self.name, terms, self.public).await;
        operator.close().await;
        hand_over(created?)
    }
}

fn hand_over((id, secret): (ClientId, Option<String>)) -> Result<()> {
    print(json!({ "client_id": id, "client_secret": secret }))
}

async fn list(operator: &Operator) -> Result<()> {
    let clients = operator.clients().await?;
    if clients.is_empty() {
        note("There are none.");
    }
    for (name, id, terms) in clients {
        let (kind, algorithm) = (
            if terms.secret.is_some() { "confidential" } else { "public" },
            if terms.es256 { "ES256" } else { "RS256" },
        );
        print(format_args!(
            "{id}  {kind:<12}  {algorithm}  {name}{}",
            if terms.email { "  (with email)" } else { "" }
        ))?;
        let addresses = [
            ("redirect", &terms.redirect_uris[..]),
            ("after logout", &terms.post_logout_redirect_uris),
            ("back channel", terms.backchannel_logout_uri.as_slice()),
        ];
        for (label, all) in addresses {
            all.iter().try_for_each(|address| print(format_args!("    {label:<12}  {address}")))?;
        }
    }
    Ok(())
}
