//! `token` and `staff`.

use clap::{Subcommand, ValueEnum};
use keyledger_aggregates::{
    Name,
    staff::{Role, Standing},
};
use keyledger_projections::StaffRecord;

use super::{
    output::{note, print},
    with_store,
};
use crate::{
    error::{Error, Result},
    passkeys::Origin,
    service::operator,
    settings::Storage,
    store::{Mode, Store, Stream},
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
        let mode = if matches!(self, Self::Create { .. }) { Mode::Create } else { Mode::Existing };
        let work = async |store: &Store| match self {
            Self::Create { role, name } => {
                let role = match role {
                    TokenRole::App => Role::App,
                    TokenRole::Support => Role::Support,
                    TokenRole::Compliance => Role::Compliance,
                };
                print(operator::create_token(store, role, name).await?.expose())
            }
            Self::List => Group::Tokens.list(store).await,
            Self::Revoke { token } => Group::Tokens.revoke(store, &token).await,
        };
        with_store(storage, mode, work).await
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
    pub async fn run(self, store: &Store) -> Result<()> {
        match self {
            Self::Invite { role, name, origin } => {
                let home = origin.or(store.home().await?).ok_or_else(|| {
                    let cause = "the console's address is not stored, or was changed in the database; \
                                 start `serve` first, or give --origin";
                    Error::Failed(cause.into())
                })?;
                let role = if role == StaffRole::Support { Role::Support } else { Role::Compliance };
                print(format_args!(
                    "{home}/console/enroll#{}",
                    operator::invite(store, role, name).await?.expose()
                ))
            }
            Self::List => Group::People.list(store).await,
            Self::Revoke { member } => Group::People.revoke(store, &member).await,
        }
    }
}

fn web_origin(text: &str) -> Result<String, &'static str> {
    text.parse::<Origin>()?.web().ok_or("give a web origin, such as https://login.example.com")
}

pub async fn suggest_first_invitation(store: &Store) -> Result<()> {
    if Group::People.members(store).await?.is_empty() {
        note("The console at /console has no staff yet. Invite the first with:");
        note("  keyledger staff invite --role compliance --name 'Your name'");
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Group {
    Tokens,
    People,
}

impl Group {
    async fn members(self, store: &Store) -> Result<Vec<Stream<StaffRecord>>> {
        let mut all = operator::staff(store).await?;
        all.retain(|stream| match stream.record.staff.member() {
            Some((_, Standing::Token)) => self == Self::Tokens,
            _ => {
                self == Self::People
                    && (stream.record.staff.role().is_ok()
                        || stream.record.staff.require_invitation(store.now()).is_ok())
            }
        });
        Ok(all)
    }

    async fn list(self, store: &Store) -> Result<()> {
        let members = self.members(store).await?;
        if members.is_empty() {
            note("There are none.");
        }
        for stream in members {
            let role = stream.record.staff.member().map_or("", |(role, _)| role.as_str());
            let invited = if stream.record.staff.role().is_ok() { "" } else { "  (invited)" };
            print(format_args!("{}  {role:<10}  {}{invited}", stream.id, name(&stream)))?;
        }
        Ok(())
    }

    async fn revoke(self, store: &Store, which: &str) -> Result<()> {
        let mut named = self.members(store).await?;
        named.retain(|stream| which.trim().parse() == Ok(stream.id) || name(stream) == which.trim());
        match &named[..] {
            [only] => {
                operator::revoke(store, only).await.and_then(|()| print(format_args!("Revoked {}", only.id)))
            }
            [] => Err(Error::NotFound("none has that id or name; `list` shows those that there are".into())),
            _ => Err(Error::Failed("several have that name; give an id from `list`".into())),
        }
    }
}

fn name(stream: &Stream<StaffRecord>) -> &str {
    stream.record.name.as_ref().map_or("", Name::as_str)
}
