//! Checks signatures many at a time, on every core. They are nearly all that verifying costs.

use std::{
    collections::BTreeSet,
    mem::take,
    num::NonZero,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

use keyledger_aggregates::{ApprovalId, AuthenticatorReport, Digest, PasskeyFault, PasskeyId};
use serde::Serialize;

use super::{
    Mark, challenge,
    keys::{bytes, verifies},
};
use crate::{
    details::{Credential, Evidence},
    encoding::from_base64url,
    error::Damage,
    webauthn::{Assertion, Expected},
};

/// Begins the one cause that a verifier's own setting can be to blame for.
pub const UNLISTED: &str = "its passkey signed for another origin than those given:";

const AT_ONCE: usize = 1000;
const ORIGINS_LISTED: usize = 100;

/// What holds for a whole log, the signatures that wait to be checked, and what was found so far.
pub struct Checks {
    pub(super) log: String,
    /// Normalised. With none, any will do.
    origins: Vec<String>,
    pending: Vec<Pending>,
    pub listed: Listed,
    pub report: SignatureReport,
}

/// Which grants the report lists. A whole log's would not fit in memory.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Listed {
    #[default]
    None,
    Of(Digest),
    All,
}

/// An approval that one of the customer's passkeys has signed.
#[derive(Clone, Debug, Serialize)]
pub struct Grant {
    pub customer_id: String,
    pub sequence: u64,
    pub approval_id: ApprovalId,
    pub statement_hash: Digest,
    pub passkey_id: PasskeyId,
    #[serde(skip)]
    pub credential: Credential,
    /// Whether the passkey goes back to a key that was trusted on first use.
    pub from_exception: bool,
}

#[derive(Default)]
pub struct SignatureReport {
    /// With none, the log requires no signatures yet.
    pub mark: Option<Mark>,
    /// Counts of events that give a way in, or grant an approval.
    pub signed: u64,
    pub before_mark: u64,
    /// Streams whose evidence is gone.
    pub erased: u64,
    /// Each use of a key that nothing vouches for. They are no damage, but have a place and a cause.
    pub exceptions: Vec<Damage>,
    pub origins: BTreeSet<String>,
    pub grants: Vec<Grant>,
}

pub(super) struct Pending {
    pub place: Damage,
    pub key: String,
    pub message: String,
    pub evidence: Evidence,
    /// For a sign-in or a grant: the passkey's public key, and what the event says that it reported.
    pub passkey: Option<(String, AuthenticatorReport)>,
    pub grant: Option<Box<Grant>>,
}

impl Checks {
    pub fn new(log: &str, mark: Option<Mark>, origins: &[String]) -> Self {
        let report = SignatureReport { mark, ..SignatureReport::default() };
        Self { log: log.to_owned(), origins: origins.to_vec(), pending: vec![], listed: Listed::None, report }
    }

    pub fn is_past_mark(&self, position: Option<u64>) -> bool {
        self.report.mark.as_ref().is_some_and(|mark| mark.is_before(position))
    }

    pub(super) fn add(&mut self, pending: Pending) {
        self.pending.push(pending);
    }

    /// Whether it is time to [`Self::run`].
    pub fn is_full(&self) -> bool {
        self.pending.len() >= AT_ONCE
    }

    /// Gives the failures, in the order of their events.
    pub fn run(&mut self) -> Vec<Damage> {
        let (pending, next) = (take(&mut self.pending), AtomicUsize::new(0));
        let work = || {
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            taken.map_while(|n| Some((n, self.check(pending.get(n)?)))).collect::<Vec<_>>()
        };
        let helpers =
            thread::available_parallelism().map_or(1, NonZero::get).min(pending.len()).saturating_sub(1);
        let mut outcomes = thread::scope(|scope| {
            let helpers: Vec<_> = (0..helpers).map(|_| scope.spawn(work)).collect();
            let own = work();
            let theirs = helpers
                .into_iter()
                .flat_map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            theirs.chain(own).collect::<Vec<_>>()
        });
        outcomes.sort_unstable_by_key(|(n, _)| *n);

        let mut failures = vec![];
        for ((_, outcome), Pending { place, grant, .. }) in outcomes.into_iter().zip(pending) {
            match outcome {
                Ok(Some(origin)) if !self.origins.is_empty() && !self.origins.contains(&origin) => {
                    failures.push(place.because(format!("{UNLISTED} {origin}")))
                }
                Ok(origin) => {
                    self.report.signed += 1;
                    let has_room = self.report.origins.len() < ORIGINS_LISTED;
                    self.report.origins.extend(origin.filter(|_| has_room));
                    let is_listed = |hash| [Listed::All, Listed::Of(hash)].contains(&self.listed);
                    self.report
                        .grants
                        .extend(grant.filter(|grant| is_listed(grant.statement_hash)).map(|grant| *grant));
                }
                Err(cause) => failures.push(place.because(cause)),
            }
        }
        failures
    }

    /// Gives the origin of its assertion, if it has one.
    fn check(
        &self,
        Pending { key, message, evidence, passkey, grant, .. }: &Pending,
    ) -> Result<Option<String>, &'static str> {
        if !verifies(key, message, &evidence.event_signature) {
            return Err("its signature is not by the key that must sign it: the customer did not do this");
        }
        let Some((public_key, report)) = passkey else { return Ok(None) };
        let challenge =
            grant.as_ref().map_or_else(|| vouching(evidence), |grant| Some(grant.statement_hash.0));
        let (assertion, challenge) =
            assertion(evidence).zip(challenge).ok_or("its evidence has no readable assertion")?;
        let rp_id = self.report.mark.as_ref().map_or("", |mark| &mark.rp_id);
        match assertion.verify(&Expected { challenge: &challenge, rp_id, origins: &[], public_key }) {
            Ok((reported, origin)) if reported == *report => Ok(Some(origin)),
            Ok(_) => Err("its counter or backup flags are not those that the passkey signed"),
            Err(PasskeyFault::WrongOrigin) => Err("its passkey signed for another RP ID, or inside a frame"),
            Err(PasskeyFault::UserNotVerified | PasskeyFault::ImpossibleFlags) => {
                Err("its passkey signed with flags that admit nobody")
            }
            Err(_) if grant.is_some() => Err("its passkey did not sign the approval's statement"),
            Err(_) => Err(
                "its passkey did not vouch for its session key: the assertion is wrong, damaged or too large",
            ),
        }
    }
}

fn assertion(evidence: &Evidence) -> Option<Assertion> {
    let decoded = |text: &Option<String>| from_base64url(text.as_ref()?);
    Some(Assertion {
        authenticator_data: decoded(&evidence.authenticator_data)?,
        client_data: decoded(&evidence.client_data)?,
        signature: decoded(&evidence.signature)?,
    })
}

/// A sign-in's challenge.
fn vouching(evidence: &Evidence) -> Option<[u8; 32]> {
    Some(challenge(&bytes(evidence.nonce.as_ref()?)?, &bytes(evidence.session_key.as_ref()?)?))
}
