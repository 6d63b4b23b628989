//! `token` and `staff`.

use clap::{Subcommand, ValueEnum};
use keyledger_aggregates::{Name, staff::Role};
use keyledger_proofs::terminal::note;

use super::{print, with_ledger};
use crate::{
    error::Result,
    passkeys::Origin,
    service::operator::{Group, Operator},
    settings::{self, Storage},
};

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Print a new API token, this once
    #[command(after_help = "Example:\n  keyledger token create --role app --name shop")]
    Create {
        #[arg(long, ignore_case = true)]
        role: TokenRole,
        /// What it is for; compliance sees this beside its reads
        #[arg(long, value_parser = Name::parse)]
        name: Name,
    },
    /// List the tokens that work
    List,
    /// Stop a token from working, at once
    Revoke {
        /// Its id or its name
        token: String,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TokenRole {
    /// Reads accounts and the feed, ends sessions, and vouches for signups
    App,
    /// Reads accounts and timelines
    Support,
    /// Also replays and exports, and reads the feed
    Compliance,
}

impl TokenCommand {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        match self {
            Self::Create { role, name } => {
                let role = match role {
                    TokenRole::App => Role::App,
                    TokenRole::Support => Role::Support,
                    TokenRole::Compliance => Role::Compliance,
                };
                let operator = Operator::open_or_create(storage).await?;
                let token = operator.create_token(role, name).await;
                operator.close().await;
                print(token?.expose())
            }
            Self::List => list(storage, Group::Tokens).await,
            Self::Revoke { token } => revoke(storage, Group::Tokens, &token).await,
        }
    }
}

#[derive(Subcommand)]
pub enum StaffCommand {
    /// Print a link that enrolls a console passkey, once, within 3 days
    #[command(after_help = "Example:\n  keyledger staff invite --role support --name 'Front desk'")]
    Invite {
        #[arg(long, ignore_case = true)]
        role: StaffRole,
        /// Who it is for; compliance sees this beside their reads
        #[arg(long, value_parser = Name::parse)]
        name: Name,
        /// Where keyledger's pages are [default: where they were last served]
        #[arg(long, value_parser = web_origin)]
        origin: Option<String>,
        /// With --origin, the path there that the pages are under
        #[arg(long, env = "KEYLEDGER_BASE_PATH", value_name = "PATH", value_parser = settings::base_path)]
        base_path: Option<String>,
    },
    /// List staff and open invitations
    List,
    /// End someone's access or invitation, at once
    Revoke {
        /// Their id or their name
        member: String,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum StaffRole {
    /// Reads accounts and timelines
    Support,
    /// Also replays, verifies and exports
    Compliance,
}

impl StaffCommand {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        match self {
            Self::Invite { role, name, origin, base_path } => {
                let origin = origin.map(|origin| origin + &base_path.unwrap_or_default());
                let role = if role == StaffRole::Support { Role::Support } else { Role::Compliance };
                print(with_ledger(storage, async |operator| operator.invite(role, name, origin).await).await?)
            }
            Self::List => list(storage, Group::People).await,
            Self::Revoke { member } => revoke(storage, Group::People, &member).await,
        }
    }
}

fn web_origin(text: &str) -> Result<String, &'static str> {
    text.parse::<Origin>()?.web().ok_or("give a web origin, such as https://login.example.com")
}

async fn list(storage: &Storage, group: Group) -> Result<()> {
    let members = with_ledger(storage, async |operator| operator.members(group).await).await?;
    if members.is_empty() {
        note("There are none.");
    }
    members.iter().try_for_each(|member| {
        let invited = if member.is_invited { "  (invited)" } else { "" };
        print(format_args!("{}  {:<10}  {}{invited}", member.id, member.role.as_str(), member.name))
    })
}

async fn revoke(storage: &Storage, group: Group, which: &str) -> Result<()> {
    let id = with_ledger(storage, async |operator| operator.revoke(group, which).await).await?;
    print(format_args!("Revoked {id}"))
}
