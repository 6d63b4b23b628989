//! Random commands by random actors, stale sessions included. Whatever the aggregate accepts must
//! keep the policy's promises, as a much simpler model counts them.
#![allow(clippy::unwrap_used)]

use std::collections::{BTreeMap, BTreeSet, HashSet};

use cqrs_es::Aggregate;
use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    ApprovalId, AuthenticatorReport, Customer, CustomerId, Digest, PasskeyId, StaffId,
    customer::{
        APPROVAL_LIFETIME, Action, Actor, ApprovalRequest, Audit, CloseReason, CodeFault, CodeRef, Command,
        Event, Fact, NewPasskey, Scope, Session,
    },
};
use keyledger_projections::{Account, CustomerRecord, Listing, Projection, Term};
use keyledger_proofs::details::Details;
use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed, TestRunner},
};
use uuid::Uuid;

/// What to do, who does it, to what, and how many seconds later.
type Step = (u8, usize, usize, i64);

#[derive(Default)]
struct World {
    now: Timestamp,
    /// Stored and read back after every command, as a snapshot is.
    snapshot: CustomerRecord,
    log: Vec<Event>,
    audit: Audit,
    sessions: Vec<Session>,
    keys: Vec<PasskeyId>,
    live: BTreeSet<PasskeyId>,
    provisional: BTreeSet<PasskeyId>,
    batch: u32,
    spent: HashSet<(u32, u8)>,
    approvals: Vec<ApprovalId>,
    /// Each one that has no answer, with its reference and its expiry.
    unanswered: BTreeMap<ApprovalId, (Digest, Timestamp)>,
    held_until: Timestamp,
    /// Kept up by what each command changes, as the store keeps them.
    counts: BTreeMap<Term, i64>,
}

/// Mostly one of the newest, so that histories get somewhere.
fn pick<T: Copy>(items: &[T], choice: usize) -> T {
    let reach = if choice.is_multiple_of(5) { items.len() } else { items.len().min(2) };
    items[items.len() - 1 - choice % reach]
}

impl World {
    fn new_key(&self) -> NewPasskey {
        let id = PasskeyId(Uuid::from_u128(self.log.len() as u128));
        NewPasskey { id, aaguid: Uuid::nil(), report: AuthenticatorReport::default() }
    }

    fn command(&self, (what, who, which, _): Step) -> (Actor, Action) {
        let (session, passkey) = (Actor::Session(pick(&self.sessions, who)), pick(&self.keys, which));
        let code = Some(CodeRef {
            batch: self.batch.saturating_sub(u32::from(who == 0)),
            index: (which % 10) as u8,
        });
        let sign_in = Action::SignIn { passkey, report: AuthenticatorReport::default() };
        let (app, approval) = (Actor::App { token: StaffId::default() }, pick(&self.approvals, which / 2));
        match what {
            0..25 => (session, Action::AddPasskey { new: self.new_key(), started_at: self.now }),
            25..38 => (Actor::Visitor, sign_in),
            38..40 => (session, sign_in),
            40..42 => (session, Action::IssueCodes),
            42..52 => (session, Action::ConfirmCodes { code, accepted_statement: Some(1) }),
            52..62 => (Actor::Visitor, Action::RedeemCode(code)),
            62..68 => (
                Actor::Visitor,
                Action::RedeemCodeWithHold { code, hold: SignedDuration::from_secs(who as i64 * 3) },
            ),
            68..78 => (session, Action::CompleteRecovery),
            78..94 => (session, Action::RevokePasskey { passkey, lost: what % 2 == 0 }),
            94..96 => (app, Action::EndAllSessions),
            100..112 => {
                let (id, digest) = (ApprovalId(self.new_key().id.0), Digest([which as u8 % 15; 32]));
                let expires_at = self.now + APPROVAL_LIFETIME;
                (
                    app,
                    Action::RequestApproval(ApprovalRequest {
                        id,
                        reference_mac: digest,
                        statement_hash: digest,
                        expires_at,
                    }),
                )
            }
            112..122 => {
                (session, Action::GrantApproval { approval, passkey, report: AuthenticatorReport::default() })
            }
            122.. => (session, Action::DeclineApproval(approval)),
            99 if who < 5 => (session, Action::Close(CloseReason::CustomerRequest)),
            _ => (Actor::Visitor, Action::RecordCodeRefusal(CodeFault::Wrong)),
        }
    }

    fn run(&mut self, by: Actor, action: Action) {
        let before = self.snapshot.clone();
        for event in self.snapshot.customer.decide(&Command { at: self.now, by, action }).unwrap_or_default()
        {
            self.snapshot.apply(&event, &Details::default());
            self.audit.check(&event).unwrap();
            self.observe(&event);
            self.log.push(event);
        }
        self.audit.finish().unwrap();
        for (term, change) in
            Listing::recount(before.lookups().listing.as_ref(), self.snapshot.lookups().listing.as_ref())
        {
            *self.counts.entry(term).or_default() += change;
        }
        self.snapshot = serde_json::from_str(&serde_json::to_string(&self.snapshot).unwrap()).unwrap();

        let unused =
            (0..10).filter(|index| self.batch > 0 && !self.spent.contains(&(self.batch, *index))).count();
        for session in self.sessions.iter().filter(|s| self.snapshot.customer.scope(**s) == Ok(Scope::Full)) {
            assert!(self.live.len() >= 2 && unused >= 1, "full with {:?} and {unused} codes", self.live);
            assert!(self.live.contains(&session.passkey.unwrap()));
        }
    }

    fn observe(&mut self, event: &Event) {
        self.sessions.retain(|session| Some(session.id) != event.ends());
        self.sessions.extend(event.opens(self.log.len() as u64 + 1));
        self.unanswered.retain(|_, (_, expiry)| event.at < *expiry);
        match event.fact {
            Fact::ApprovalRequested { approval, reference_mac, expires_at, .. } => {
                assert!(
                    self.unanswered.len() < 10
                        && self.unanswered.values().all(|(other, _)| *other != reference_mac)
                );
                self.approvals.push(approval);
                self.unanswered.insert(approval, (reference_mac, expires_at));
            }
            Fact::ApprovalGranted { approval, passkey, .. } => {
                assert!(self.unanswered.remove(&approval).is_some() && self.live.contains(&passkey))
            }
            Fact::ApprovalDeclined { approval } => assert!(self.unanswered.remove(&approval).is_some()),
            Fact::RecoveryHeld { until } => self.held_until = self.held_until.max(until),
            Fact::PasskeyAdded { passkey, provisional, .. } => {
                self.keys.push(passkey);
                if provisional { &mut self.provisional } else { &mut self.live }.insert(passkey);
            }
            Fact::PasskeyRevoked { passkey, .. } => {
                assert!(self.live.remove(&passkey) || self.provisional.remove(&passkey))
            }
            Fact::RecoveryCompleted { .. } => {
                assert!(event.at >= self.held_until);
                self.live.append(&mut self.provisional);
                self.unanswered.clear();
            }
            Fact::CodesIssued { batch } | Fact::CodesRegenerated { batch } => {
                (self.batch, self.held_until) = (batch, Timestamp::MIN)
            }
            Fact::CodeUsed { code } => {
                assert_eq!(code.batch, self.batch);
                assert!(self.spent.insert((code.batch, code.index)), "{code:?} was spent twice");
            }
            _ => {}
        }
    }

    fn agrees_with_a_full_replay(&self) {
        let (mut customer, mut record) = (Customer::default(), CustomerRecord::default());
        for stored in self.log.iter().map(|event| serde_json::to_value(event).unwrap()) {
            let event: Event = serde_json::from_value(stored).unwrap();
            record.apply(&event, &Details::default());
            customer.apply(event);
        }
        assert_eq!(customer, self.snapshot.customer);
        assert_eq!(record, self.snapshot);
        let terms: Vec<_> = customer
            .warnings()
            .into_iter()
            .map(Term::warning)
            .chain([Term::status(customer.status())])
            .collect();
        for term in Term::counted() {
            assert_eq!(
                self.counts.get(&term).copied().unwrap_or(0),
                i64::from(terms.contains(&term)),
                "{term:?}"
            );
        }
        let listed =
            Account::new(CustomerId::default(), &record).passkeys.into_iter().map(|passkey| passkey.id);
        assert_eq!(listed.collect::<BTreeSet<_>>(), &self.live | &self.provisional);
    }
}

#[test]
fn no_history_breaks_the_policy() {
    let config =
        Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let steps = prop::collection::vec((0..125_u8, 0..50_usize, 0..50_usize, -20..60_i64), 1..250);
    let seen = std::cell::RefCell::new(BTreeSet::new());
    let outcome = TestRunner::new(config).run(&steps, |steps| {
        let mut world = World { approvals: vec![ApprovalId::default()], ..World::default() };
        world.run(Actor::Visitor, Action::Register(world.new_key()));
        for step in steps {
            world.now += SignedDuration::from_secs(step.3);
            let (by, action) = world.command(step);
            world.run(by, action);
        }
        world.agrees_with_a_full_replay();
        seen.borrow_mut().extend(world.log.iter().map(|event| event.fact.name()));
        Ok(())
    });
    outcome.unwrap();
    let kinds = "activated restricted recovery.held recovery.completed recovery.cancelled approval.granted approval.declined closed";
    for reached in kinds.split(' ') {
        assert!(
            seen.borrow().contains(format!("customer.{reached}").as_str()),
            "no history reached {reached}"
        );
    }
}
