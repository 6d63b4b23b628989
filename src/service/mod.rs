//! The use cases, which the API, the pages and the command line all come through. Each verifies what a
//! caller brings, turns it into a command, and has the store commit whatever the aggregate decides. It may
//! use `store`, `passkeys` and `keys`, and holds no policy and no SQL.
//!
//! | File | Holds |
//! |---|---|
//! | `enrollment`, `signin`, `codes`, `sessions` | What customers do: passkeys, signing in, backup codes and recovery, sessions |
//! | `handles`, `history`, `endings` | Choosing a handle; one's own history; why a session is over |
//! | `approvals/` | The host app asks, and a customer approves one action with a passkey |
//! | `refusals` | Recording refused passkeys and codes |
//! | `host_app` | What the host app does: signup tickets, JWTs, ending sessions |
//! | `openid/` | Signing in to apps by OpenID Connect |
//! | `readers`, `console` | What API tokens and staff read, and how staff sign in |
//! | `views` | All that the console shows of one account |
//! | `search`, `overview`, `activity` | Reading across accounts |
//! | `replay`, `log`, `export/` | Reading the log itself: replays, checkpoints, the feed and exports |
//! | `operator/` | What the command line does |

pub mod activity;
mod approvals;
mod codes;
mod console;
mod endings;
mod enrollment;
pub mod export;
mod handles;
mod history;
mod host_app;
mod log;
pub mod openid;
pub mod operator;
mod overview;
mod readers;
mod refusals;
pub mod replay;
mod search;
mod sessions;
mod signin;
mod views;

use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::customer::{Action, Actor, Command, Lifetimes};
use keyledger_projections::{Account, CustomerRecord, Supplied};
use keyledger_proofs::{details::Context, encoding::base64url};
use tokio::sync::Semaphore;

pub use self::{
    approvals::{Approval, Asked},
    console::Member,
    endings::Ending,
    history::History,
    overview::{Act, Trends},
    readers::{Page, Reader, cursor},
    sessions::{Caller, Opened, SessionSummary},
    views::{AuditView, SupportView},
};
use self::{log::LONG_READS, openid::IdTokenKeys, refusals::Refusals};
pub use crate::store::{Tags, TimelineFilter};
use crate::{
    error::{Error, Result},
    keys::{Nonce, code_hasher::CodeHasher, jwt::Jwts},
    passkeys::{Answer, Ceremony, Origins, RelyingParty},
    settings::{Settings, Signup},
    store::{Change, Store, Stream},
};

pub struct Service {
    pub party: RelyingParty,
    pub lifetimes: Lifetimes,
    /// For the recoveries that this node opens.
    pub recovery_hold: SignedDuration,
    pub jwts: Jwts,
    pub tickets_required: bool,
    store: Arc<Store>,
    hasher: CodeHasher,
    id_token_keys: IdTokenKeys,
    refusals: Refusals,
    long_reads: Semaphore,
}

/// A ceremony, and the client's answer to it.
#[derive(Debug, serde::Deserialize)]
pub struct Answered {
    /// As the options call gave it.
    pub ceremony: String,
    pub credential: Answer,
}

impl Service {
    /// The future records refusals, and ends once the service is dropped and none is left.
    pub fn new(
        store: Arc<Store>,
        origins: &Origins,
        settings: &Settings,
    ) -> Result<(Self, impl Future<Output = ()> + use<>)> {
        let (refusals, recording) = Refusals::new(store.clone());
        let service = Self {
            party: RelyingParty::new(settings.product_name.as_str(), origins.clone()),
            lifetimes: Lifetimes { absolute: settings.session_lifetime, idle: settings.session_idle },
            recovery_hold: settings.recovery_hold,
            jwts: Jwts::new(&store.keys, &origins.home, settings.jwt_audience.as_deref())?,
            tickets_required: settings.signup == Signup::Ticket,
            id_token_keys: IdTokenKeys::new(&store.keys)?,
            store,
            hasher: CodeHasher::for_this_machine(),
            refusals,
            long_reads: Semaphore::new(LONG_READS),
        };
        Ok((service, recording))
    }

    pub fn now(&self) -> Timestamp {
        self.store.now()
    }

    pub async fn check_ready(&self) -> Result<()> {
        self.store.check_ready().await
    }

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
        Self::spending(ceremony.nonce, ceremony.started_at, source)
    }

    /// The event names the nonce too, so the log itself shows it to be used.
    fn spending(nonce: Nonce, issued_at: Timestamp, source: Context) -> Self {
        let source = Context { ceremony: Some(base64url(&nonce.bytes[..12])), ..source };
        Self { spends: vec![nonce], ceremony_began: Some(issued_at), ..Self::from(source) }
    }

    /// The node that began the ceremony may have a faster clock.
    fn dated(&self, now: Timestamp) -> Timestamp {
        now.max(self.ceremony_began.unwrap_or(now))
    }

    fn by(mut self, caller: &Caller) -> Self {
        self.needs.insert(0, (caller.session.id, Error::Unauthenticated));
        self.keys.session = caller.signing_secret().ok();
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
