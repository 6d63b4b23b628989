//! For this repository's own tests, benchmark and fuzzers. It is no interface, and changes freely.

use clap::{CommandFactory, Parser};
pub use tokio_util::sync::CancellationToken;

use crate::{
    cli::{Cli, Command},
    error::{Doing, Error, Result},
};
pub use crate::{
    clock::Clock,
    http::route_list,
    keys::token::{Token, TokenKind, TokenSecret},
    keys::{KeyRing, PrivateKey},
    outbound::tls_provider as choose_tls_provider,
    passkeys::{Answer, Ceremony, Origins, RelyingParty, SignIn, Subject},
    server::Server,
    settings::Storage,
    store::{Change, Cursor, Grant, Mode, SessionSecret, Store, Stream, unpack_context},
    typed::{TypedCode, TypedHandle, moment::parse as parse_moment},
};

/// What `keyledger serve` would prepare from these arguments, on the given clock.
pub async fn prepare(arguments: &[String], clock: Clock) -> Result<Server> {
    match Cli::try_parse_from(arguments).doing("read the arguments")? {
        Cli { command: Command::Serve(serve), storage } => {
            Server::prepare(&storage, serve.settings, clock).await
        }
        _ => Err(Error::Invalid("the command is not `serve`".into())),
    }
}

/// The command line's definition, for manual pages and shell completions.
pub fn command() -> clap::Command {
    Cli::command()
}

/// Every command there is, such as `token create`.
pub fn command_list() -> Vec<String> {
    fn leaves(command: &clap::Command) -> Vec<String> {
        let name = command.get_name();
        let below: Vec<_> =
            command.get_subcommands().flat_map(leaves).map(|leaf| format!("{name} {leaf}")).collect();
        if below.is_empty() { vec![name.to_owned()] } else { below }
    }
    command().get_subcommands().flat_map(leaves).collect()
}
