//! The watcher: follows a log from another machine, with no database and no secret, and raises an alarm
//! when it finds a forgery. It uses `keyledger-proofs` for the checks, and `store` only for its own file.
//!
//! | File | Holds |
//! |---|---|
//! | `client`, `leaf` | Fetching pages of `GET /v1/log`, and reading a leaf |
//! | `tree` | Rebuilding the Merkle tree, to catch a rollback or a fork |
//! | `streams`, `sessions` | Auditing each leaf against its stream's kept state |
//! | `timing` | Whether a recovery was too quick, or too slow for its session |
//! | `alarm` | What is printed: alarms, and verified grants |

mod alarm;
mod client;
mod leaf;
mod sessions;
mod streams;
mod timing;
mod tree;

use std::{
    path::Path,
    time::{Duration, Instant},
};

use jiff::{SignedDuration, Timestamp};
use keyledger_proofs::{
    checkpoint::Checkpoint,
    error::Damage,
    note::PublicKeys,
    signatures::{Checks, Listed},
    terminal::note,
};
use tokio_util::sync::CancellationToken;

use self::{
    alarm::Alarm,
    leaf::{Leaf, Window},
    streams::{Streams, UNEXPLAINED},
    tree::Followed,
};
pub use self::{alarm::Kind, client::LogClient};
use crate::{
    error::{Doing, Error, Result},
    store::WatcherFile,
};

const POLL_EVERY: Duration = Duration::from_secs(1);

/// What the watcher holds the log to, beyond the rules.
pub struct Terms {
    pub keys: PublicKeys,
    /// Normalised. With none, any will do.
    pub origins: Vec<String>,
    pub recovery_hold: SignedDuration,
    pub session_lifetime: SignedDuration,
    pub clock_tolerance: SignedDuration,
    pub max_silence: Duration,
}

pub struct Watcher {
    client: LogClient,
    terms: Terms,
    file: WatcherFile,
    followed: Followed,
    origins_seen: Vec<String>,
    pub alarms: u64,
}

/// How one page went.
enum Step {
    Advanced,
    CaughtUp,
    Unreadable(Error),
    /// Nothing more can be believed, so the page was not taken.
    Stuck(Alarm),
}

impl Watcher {
    pub async fn open(client: LogClient, terms: Terms, state: &Path) -> Result<Self> {
        let file = WatcherFile::open(state).await?;
        let kept = file.get(&[Followed::key()]).await?.into_values().next();
        let followed =
            kept.map(|text| serde_json::from_str(&text)).transpose().doing("read the watcher's state")?;
        Ok(Self {
            client,
            terms,
            file,
            followed: followed.unwrap_or_default(),
            origins_seen: vec![],
            alarms: 0,
        })
    }

    pub fn size(&self) -> u64 {
        self.followed.size()
    }

    /// Forgets each stream's verdict, and so checks the log again. It must still lead to the same root.
    pub async fn recheck(&mut self) -> Result<()> {
        self.followed.rewind()?;
        self.file.commit(&[], [self.followed.row()?].into_iter()).await
    }

    pub async fn catch_up(&mut self) -> Result<()> {
        loop {
            match self.step().await? {
                Step::Advanced => {}
                Step::CaughtUp => return Ok(()),
                Step::Unreadable(error) => return self.raise(&Alarm::general(Kind::Unreadable, error)),
                Step::Stuck(alarm) => return self.raise(&alarm),
            }
        }
    }

    /// An alarm about the log as a whole is raised again for as long as its cause lasts.
    pub async fn follow(&mut self, stop: &CancellationToken) -> Result<()> {
        let (mut heard, mut raised) = (Instant::now(), None::<Instant>);
        let mut was_reading = None;
        while let Some(step) = stop.run_until_cancelled(self.step()).await {
            let step = step?;
            match (&step, was_reading) {
                (Step::CaughtUp, None | Some(false)) => {
                    note(format_args!("Caught up at {} events.", self.size()))
                }
                (Step::Unreadable(error), None | Some(true)) => {
                    note(format_args!("warning: {error}. Trying again."))
                }
                _ => {}
            }
            if !matches!(step, Step::Advanced) {
                was_reading = Some(matches!(step, Step::CaughtUp));
            }
            let standing = match step {
                step @ (Step::Advanced | Step::CaughtUp) => {
                    (heard, raised) = (Instant::now(), None);
                    if matches!(step, Step::Advanced) {
                        continue;
                    }
                    None
                }
                Step::Unreadable(error) => (heard.elapsed() > self.terms.max_silence)
                    .then(|| Alarm::general(Kind::Unreadable, error)),
                Step::Stuck(alarm) => Some(alarm),
            };
            if let Some(alarm) =
                standing.filter(|_| raised.is_none_or(|at| at.elapsed() > self.terms.max_silence))
            {
                self.raise(&alarm)?;
                raised = Some(Instant::now());
            }
            stop.run_until_cancelled(tokio::time::sleep(POLL_EVERY)).await;
        }
        Ok(())
    }

    pub async fn close(self) {
        self.file.close().await;
    }

    async fn step(&mut self) -> Result<Step> {
        if self.size() == 0 {
            self.file.keep_only(&Followed::key().0).await?;
        }
        let asked_at = Timestamp::now();
        let page = match self.client.page(self.size()).await {
            Ok(page) => page,
            Err(error) => return Ok(Step::Unreadable(error)),
        };
        let mut next = self.followed.clone();
        let mut extend = || {
            let checkpoint = Checkpoint::open(&page.checkpoint, &self.terms.keys)
                .map_err(|damage| Alarm::about(Kind::UnknownKey, &damage))?;
            let leaves = page.leaves.iter().map(Leaf::read).collect::<Result<Vec<_>, _>>()?;
            next.extend(&checkpoint.content, &leaves).map(|()| (leaves, checkpoint.content.size))
        };
        let (leaves, size) = match extend() {
            Ok(read) => read,
            Err(alarm) => return Ok(Step::Stuck(alarm)),
        };
        let is_caught_up = next.size() == size;
        if leaves.is_empty() && !is_caught_up {
            return Ok(Step::Unreadable(Error::Failed(
                "the server withholds leaves that its checkpoint has".into(),
            )));
        }

        let window =
            next.caught_up_at.map(|since| Window::new(since, Timestamp::now(), self.terms.clock_tolerance));
        let mut checks = Checks::new(&next.log, next.mark.clone(), &self.terms.origins);
        checks.listed = Listed::All;
        let mut streams = Streams::load(&self.file, &leaves).await?;
        let alarms = streams.audit(&leaves, is_caught_up, &mut checks, window, &self.terms);
        next.mark = checks.report.mark;
        // Before the commit, so that a kill repeats an alarm and never loses one.
        alarms.iter().try_for_each(|alarm| self.raise(alarm))?;
        checks.report.grants.iter().try_for_each(alarm::announce)?;
        if is_caught_up && next.mark.is_none() {
            return Ok(Step::Stuck(Alarm::general(
                Kind::Forgery,
                "the log has no mark, so it requires no signatures",
            )));
        }
        self.note_origins(checks.report.origins.into_iter());

        next.caught_up_at = if is_caught_up { Some(asked_at) } else { next.caught_up_at };
        streams.commit(&self.file, next.row()?).await?;
        self.followed = next;
        metrics::gauge!("keyledger_watcher_events").set(self.size() as f64);
        metrics::gauge!("keyledger_watcher_events_behind").set((size - self.size()) as f64);
        metrics::gauge!("keyledger_watcher_read_timestamp_seconds").set(asked_at.as_second() as f64);
        if !is_caught_up {
            return Ok(Step::Advanced);
        }
        self.require_erasures().await.map(|()| Step::CaughtUp)
    }

    /// A checkpoint covers the erasure of whatever is missing under it.
    async fn require_erasures(&mut self) -> Result<()> {
        let unexplained = self.file.values_of(UNEXPLAINED).await?;
        for (customer, sequence) in &unexplained {
            let cause = "its details are missing, and there was no erasure";
            self.raise(&Alarm::about(
                Kind::Forgery,
                &Damage::at("customer", customer, sequence.parse().unwrap_or_default(), cause),
            ))?;
        }
        let cleared =
            unexplained.into_iter().map(|(customer, _)| ((UNEXPLAINED.into(), customer), String::new()));
        self.file.commit(&[], cleared).await
    }

    fn raise(&mut self, alarm: &Alarm) -> Result<()> {
        self.alarms += 1;
        alarm.raise()
    }

    /// Nobody gave the origins, so someone should read which there are.
    fn note_origins(&mut self, origins: impl Iterator<Item = String>) {
        for origin in origins.filter(|_| self.terms.origins.is_empty()) {
            if !self.origins_seen.contains(&origin) {
                note(format_args!("Sign-ins come from {origin}. Give --origin to require it."));
                self.origins_seen.push(origin);
            }
        }
    }
}
