//! Audits a page of leaves. Only the state that they touch is in memory: each one's stream, the session
//! that acts, and whether a session key is new.

use std::collections::HashMap;

use keyledger_aggregates::customer::{self, Actor, Fact, Session};
use keyledger_proofs::{
    audit::{Link, StreamAudit},
    chain::Chain,
    error::Damage,
    parts::{Parts, unsalted},
    signatures::{Checks, Grant, StreamKeys, UNLISTED},
};
use serde::{Deserialize, Serialize};

use super::{
    Terms,
    alarm::{Alarm, Kind},
    leaf::{Event, Leaf, Window},
    sessions::{Rows, SessionsOf, open},
    timing::Timing,
};
use crate::{
    error::{Doing, Result},
    store::WatcherFile,
};

const STATE: &str = "state";
/// In place of a stream: the customers whose details are gone, until their erasure comes.
pub const UNEXPLAINED: &str = "unexplained";

/// What is kept of one stream.
#[derive(Serialize, Deserialize)]
struct State {
    chain: Chain,
    audit: StreamAudit,
    timing: Timing,
    /// The first event that failed. Nothing that follows it can be vouched for.
    failed_at: Option<u64>,
    /// The first change to the ways in that was well signed, and raised an alarm by its timing, or the first
    /// signature at an unlisted origin.
    doubted_at: Option<u64>,
}

pub struct Streams {
    states: HashMap<String, State>,
    rows: Rows,
    forgotten: Vec<String>,
}

impl Streams {
    pub async fn load(file: &WatcherFile, leaves: &[Leaf]) -> Result<Self> {
        let mut keys: Vec<_> = leaves
            .iter()
            .flat_map(|leaf| {
                leaf.needs().into_iter().chain([STATE.into()]).map(|name| (leaf.stored.stream.clone(), name))
            })
            .collect();
        keys.sort_unstable();
        keys.dedup();
        let mut loaded = file.get(&keys).await?;
        let state = |((stream, _), text): ((String, _), String)| {
            Ok((stream, serde_json::from_str(&text).doing("read the watcher's state")?))
        };
        let states = loaded.extract_if(|(_, name), _| name == STATE).map(state).collect::<Result<_>>()?;
        Ok(Self { states, rows: Rows { loaded, ..Rows::default() }, forgotten: vec![] })
    }

    pub fn audit(
        &mut self,
        leaves: &[Leaf],
        is_last_page: bool,
        checks: &mut Checks,
        window: Option<Window>,
        terms: &Terms,
    ) -> Vec<Alarm> {
        let mut alarms = vec![];
        for (n, leaf) in leaves.iter().enumerate() {
            // A command's events are sealed side by side.
            let ends_command =
                leaves.get(n + 1).map_or(is_last_page, |next| next.stored.stream != leaf.stored.stream);
            let earlier = alarms.len();
            alarms.extend(window.and_then(|window| window.check(leaf)));
            alarms.extend(self.follow(leaf, ends_command, checks, terms).err());
            // Only as it happens: the past may be from before there was a hold.
            if alarms.len() > earlier && window.is_some() && leaf.changes_ways_in() {
                let state = self.states.get_mut(&leaf.stored.stream);
                state
                    .into_iter()
                    .for_each(|state| state.doubted_at = state.doubted_at.or(Some(leaf.stored.sequence)));
            }
        }
        for failure in checks.run() {
            let is_unlisted = failure.cause().starts_with(UNLISTED);
            if let Some((state, sequence)) =
                failure.place().and_then(|(_, id, sequence)| Some((self.states.get_mut(id)?, sequence)))
            {
                let first = if is_unlisted { &mut state.doubted_at } else { &mut state.failed_at };
                *first = Some(first.map_or(sequence, |other| other.min(sequence)));
            }
            alarms.push(Alarm::about(if is_unlisted { Kind::Origin } else { Kind::Forgery }, &failure));
        }
        alarms.extend(
            checks.report.exceptions.iter().map(|exception| Alarm::about(Kind::Exception, exception)),
        );
        checks.report.grants.retain(|grant| self.objection(grant).map(|alarm| alarms.push(alarm)).is_none());
        alarms
    }

    /// A grant's own signatures may be good, and its passkey a forger's.
    fn objection(&self, Grant { customer_id, sequence, .. }: &Grant) -> Option<Alarm> {
        let state = self.states.get(customer_id)?;
        let first = [state.failed_at, state.doubted_at]
            .into_iter()
            .flatten()
            .min()
            .filter(|first| first <= sequence)?;
        let cause = format!("the approval can't be vouched for, after the alarm at sequence {first}");
        Some(Alarm::about(Kind::Withheld, &Damage::at("customer", customer_id, *sequence, cause)))
    }

    fn follow(
        &mut self,
        leaf: &Leaf,
        ends_command: bool,
        checks: &mut Checks,
        terms: &Terms,
    ) -> Result<(), Alarm> {
        let (stored, forgery) = (&leaf.stored, |damage| Alarm::about(Kind::Forgery, &damage));
        let begun = StreamAudit::begin(stored).map_err(forgery)?;
        let state = self.states.entry(stored.stream.clone()).or_insert(State {
            chain: Chain::default(),
            audit: begun,
            timing: Timing::default(),
            failed_at: None,
            doubted_at: None,
        });
        let outcome = match state.failed_at {
            Some(first) if leaf.is_signed() && !leaf.is_erased => Err(leaf.alarm(
                Kind::Forgery,
                format!("it can't be vouched for, after the alarm at sequence {first}"),
            )),
            Some(_) => Ok(()),
            None => {
                match state.audit(leaf, ends_command, &mut SessionsOf(&mut self.rows, &stored.stream), checks)
                {
                    Ok(true) => state.timing.check(leaf, terms),
                    Ok(false) => {
                        state.failed_at = Some(stored.sequence);
                        self.rows
                            .changed
                            .insert((UNEXPLAINED.into(), stored.stream.clone()), stored.sequence.to_string());
                        Err(leaf.alarm(Kind::Erased, "its evidence was erased before it was checked"))
                    }
                    Err(damage) => {
                        state.failed_at = Some(stored.sequence);
                        let is_unreadable = matches!(leaf.event, Event::Unreadable(_));
                        Err(Alarm::about(
                            if is_unreadable { Kind::Unreadable } else { Kind::Forgery },
                            &damage,
                        ))
                    }
                }
            }
        };
        if let (
            Event::Customer(customer::Event { fact: Fact::Erased { .. }, .. }),
            StreamAudit::Customer(_, keys),
        ) = (&leaf.event, &mut state.audit)
        {
            *keys = StreamKeys::default();
            self.rows.changed.retain(|(stream, _), _| *stream != stored.stream);
            self.rows.changed.insert((UNEXPLAINED.into(), stored.stream.clone()), String::new());
            self.forgotten.push(stored.stream.clone());
        }
        outcome
    }

    pub async fn commit(self, file: &WatcherFile, progress: ((String, String), String)) -> Result<()> {
        let state = |(stream, state)| {
            Ok(((stream, STATE.into()), serde_json::to_string(&state).doing("write the watcher's state")?))
        };
        let states = self.states.into_iter().map(state).collect::<Result<Vec<_>>>()?;
        file.commit(&self.forgotten, states.into_iter().chain(self.rows.changed).chain([progress])).await
    }
}

impl State {
    /// False if it needed a signature, and the evidence or the keys are gone.
    fn audit(
        &mut self,
        leaf: &Leaf,
        ends_command: bool,
        sessions: &mut SessionsOf,
        checks: &mut Checks,
    ) -> Result<bool, Damage> {
        let (stored, previous) = (&leaf.stored, self.chain.head);
        let committed = self.chain.follow(stored)?;
        let given = Parts { verifier: leaf.verifier.clone(), ..Parts::default() };
        if given.verifier.is_some() && given.commitments().verifier != committed.verifier {
            return Err(stored.damage("its verifier details were changed"));
        }
        let verifier = given.verifier.as_deref().and_then(unsalted);
        let link = Link {
            stored,
            position: Some(leaf.position),
            previous: &previous,
            committed: &committed,
            identity: None,
            verifier: verifier.as_ref(),
            evidence: leaf.evidence.as_ref(),
            is_erased: leaf.is_erased,
        };
        let event = match &leaf.event {
            Event::Customer(event) => event,
            Event::Unreadable(damage) => return Err(damage.clone()),
            Event::Staff(event) => {
                let mark = self.audit.staff(&link, event)?;
                checks.report.mark = checks.report.mark.take().or(mark);
                return Ok(true);
            }
        };

        if let (Actor::Session(actor), StreamAudit::Customer(policy, _)) = (event.by, &mut self.audit) {
            let session =
                sessions.get(open(actor.id)).and_then(|text| serde_json::from_str::<Session>(text).ok());
            policy.sessions_mut().extend(session.map(|session| (session.id, session)));
        }
        self.audit.customer(&link, event, sessions, Some(checks))?;
        if ends_command {
            self.audit.finish(stored)?;
        }
        let StreamAudit::Customer(policy, keys) = &mut self.audit else { return Ok(true) };
        for (id, session) in std::mem::take(policy.sessions_mut()) {
            sessions.put(open(id), serde_json::json!(session).to_string());
        }
        if let Some(ended) = event.ends() {
            sessions.put(open(ended), String::new());
        }
        Ok(!(keys.is_erased() && leaf.is_signed() && checks.is_past_mark(link.position)))
    }
}
