//! The use cases. Each verifies what a caller brings, turns it into a command, and has the store
//! commit whatever the aggregate decides. The API, the pages and the command line all come through here.

mod codes;
mod console;
mod enrollment;
pub mod export;
mod host;
pub mod operator;
mod proofs;
mod readers;
mod refusals;
pub mod replay;
mod sessions;
mod signin;

use std::sync::Arc;

use jiff::Timestamp;
use keyledger_aggregates::customer::{Action, Actor, Command, Lifetimes};
use keyledger_projections::{Account, Context, CustomerRecord, Supplied};
use tokio::sync::Semaphore;

pub use self::{
    console::{Member, Scrutiny},
    proofs::LONG_READS,
    readers::{Page, Reader},
    refusals::Refusals,
    sessions::{Caller, Opened, SessionSummary},
};
use crate::{
    encoding::base64url,
    error::{Error, Result},
    keys::{code_hasher::CodeHasher, jwt::Jwts},
    passkeys::{Answer, Ceremony, RelyingParty},
    store::{Change, Store, Stream},
};

pub struct Service {
    pub store: Arc<Store>,
    pub party: RelyingParty,
    pub lifetimes: Lifetimes,
    pub hasher: CodeHasher,
    pub refusals: Refusals,
    pub jwts: Jwts,
    pub tickets_required: bool,
    pub long_reads: Semaphore,
}

/// A ceremony, and the client's answer to it.
#[derive(Debug, serde::Deserialize)]
pub struct Answered {
    /// As the options call gave it.
    pub ceremony: String,
    pub credential: Answer,
}

impl Service {
    /// Runs a command in the caller's name, and gives the account afterwards.
    async fn act(&self, caller: &Caller, action: Action, change: Change) -> Result<Account> {
        let command = Command { at: change.dated(caller.at), by: Actor::Session(caller.session), action };
        Ok(self.store.execute(&caller.stream, command, &change.by(caller)).await?.stream.account())
    }
}

impl Change {
    fn from(source: Context) -> Self {
        Self { details: Supplied { context: Some(source), ..Supplied::default() }, ..Self::default() }
    }

    fn answering(ceremony: &Ceremony, source: Context) -> Self {
        let source = Context { ceremony: Some(base64url(&ceremony.nonce.bytes[..12])), ..source };
        Self { spends: vec![ceremony.nonce], ceremony_began: Some(ceremony.started_at), ..Self::from(source) }
    }

    /// The node that began the ceremony may have a faster clock.
    fn dated(&self, now: Timestamp) -> Timestamp {
        now.max(self.ceremony_began.unwrap_or(now))
    }

    fn by(mut self, caller: &Caller) -> Self {
        self.needs.insert(0, (caller.session.id, Error::Unauthenticated));
        self
    }
}

impl Stream<CustomerRecord> {
    pub fn account(&self) -> Account {
        Account::new(keyledger_aggregates::CustomerId(self.id), &self.record)
    }
}

/// Counts a finished ceremony by its outcome.
fn counted<T>(ceremony: &'static str, outcome: Result<T>) -> Result<T> {
    let result = if outcome.is_ok() { "accepted" } else { "refused" };
    metrics::counter!("keyledger_ceremonies_total", "ceremony" => ceremony, "result" => result).increment(1);
    outcome
}
