//! Checks the database, as it was at one moment, and changes nothing.

use std::sync::Arc;

use keyledger_projections::{CustomerRecord, Projection, StaffRecord};
use keyledger_proofs::{
    audit::{Audited, Link, Report, StreamAudit},
    checkpoint::Checkpoint,
    error::Damage,
    progress::Observer,
    signatures::{Checks, KeysInMemory},
    tree::{self, Frontier, Node, Question},
};
use tokio::{sync::Mutex, task::spawn_blocking};
use tokio_util::task::AbortOnDropHandle;
use uuid::Uuid;

use super::{Plan, View, Walk, Walked, orphans::RowCounts, reconcile::Reconciler, recount};
use crate::{
    error::{Doing, Result},
    keys::{KeyRing, Purpose},
    store::{
        Store, Stream,
        db::{Querier, row},
        log::retired_keys::RETIRED,
    },
};

const LEAVES_AT_ONCE: u64 = 5000;

struct Check<P: Projection> {
    reconciler: Reconciler<P>,
    audit: StreamAudit,
    sessions: KeysInMemory,
    last_position: Option<u64>,
    unsealed: u64,
    wrong_entry: Option<Damage>,
    failed: bool,
}

impl Store {
    /// Whatever is wrong goes to the observer: the first fault of each stream, and each bad signature.
    /// Sign-ins must come from one of the normalised `origins`, if there are any.
    pub async fn verify(&self, origins: &[String], observer: &mut impl Observer) -> Result<Report> {
        let (view, mut counts) = (self.view(None).await?, RowCounts::default());
        observer.begin(view.checkpoint.size);
        let beside = AbortOnDropHandle::new(tokio::spawn(check_beside(
            view.querier.clone(),
            view.checkpoint.clone(),
            view.is_counted,
        )));
        let mark = self.mark(&mut *view.querier.lock().await).await?;
        let checks = Checks::new(&self.log_name, mark.map(|(mark, _)| mark), origins);
        let (customers, checks) = self.check::<CustomerRecord>(&view, &mut counts, checks, observer).await?;
        let (staff, checks) = self.check::<StaffRecord>(&view, &mut counts, checks, observer).await?;
        let streams = customers + staff;

        let (tree, stored) = beside.await.doing("check the Merkle tree")??;
        let orphans = counts.find_orphans(&stored, &mut *view.querier.lock().await).await?;
        let miscount =
            if view.is_counted { recount::check(&mut *view.querier.lock().await).await? } else { None };
        orphans.into_iter().chain(tree).chain(miscount).for_each(|damage| observer.found(damage));
        Ok(Report {
            checkpoint: view.checkpoint,
            events: counts.of("events"),
            streams,
            signatures: Some(checks.report),
        })
    }

    /// One customer's history, with an inclusion proof for each event in place of the whole tree.
    pub async fn verify_customer(&self, id: Uuid, observer: &mut impl Observer) -> Result<Report> {
        let (view, mut counts) = (self.view(Some(id)).await?, RowCounts::default());
        let checks = Checks::new(&self.log_name, self.proved_mark(&view).await?.map(|(mark, ..)| mark), &[]);
        let (streams, checks) = self.check::<CustomerRecord>(&view, &mut counts, checks, observer).await?;
        Ok(Report {
            checkpoint: view.checkpoint,
            events: counts.of("events"),
            streams,
            signatures: Some(checks.report),
        })
    }

    /// A checked inclusion proof for each sealed event of a page.
    pub async fn prove(&self, checkpoint: &Checkpoint, page: &[Walked]) -> Result<Vec<Vec<Node>>> {
        let question = |(position, _)| Question::Inclusion { size: checkpoint.size, position };
        let questions: Vec<_> = page.iter().filter_map(|row| row.leaf.map(question)).collect();
        let nodes = self.nodes(questions.into_iter()).await?;
        let prove = |row: &Walked| {
            let Some(sealed @ (position, leaf)) = row.leaf else { return Ok(vec![]) };
            let proof = question(sealed)
                .answer(&nodes)
                .ok()
                .filter(|proof| checkpoint.includes(position, leaf, proof));
            Ok(proof.ok_or_else(|| row.record.event.damage("the Merkle tree does not prove it"))?)
        };
        page.iter().map(prove).collect()
    }

    /// Gives the number of streams.
    async fn check<P: Projection>(
        &self,
        view: &View,
        counts: &mut RowCounts,
        mut checks: Checks,
        observer: &mut impl Observer,
    ) -> Result<(u64, Checks)> {
        let mut walk = Walk::start(
            view.querier.clone(),
            Plan {
                kind: Stream::<P>::KIND,
                only: view.only,
                projections: true,
                terms: view.is_counted,
                context: view.context,
            },
        );
        let (mut current, mut streams) = (None::<Check<P>>, 0);
        while let Some(page) = walk.next(observer).await? {
            for row in &page {
                let check = match &mut current {
                    Some(check) => check,
                    none => none.insert(Check::begin(row, view.is_counted)?),
                };
                if !check.failed
                    && let Err(damage) = check.follow(&self.keys, row, &mut checks)
                {
                    check.failed = true;
                    observer.found(damage);
                }
                if row.end.is_some() {
                    (current, streams) = (None, streams + 1);
                }
            }
            if view.only.is_some() {
                self.prove(&view.checkpoint, &page).await?;
            }
            counts.count(&page);
            let failures;
            (failures, checks) =
                spawn_blocking(move || (checks.run(), checks)).await.doing("check signatures")?;
            failures.into_iter().for_each(|damage| observer.found(damage));
        }
        Ok((streams, checks))
    }
}

impl<P: Projection> Check<P> {
    fn begin(first: &Walked, with_terms: bool) -> Result<Self, Damage> {
        let reconciler = Reconciler::begin(&first.record.event, with_terms);
        Ok(Self {
            reconciler,
            audit: StreamAudit::begin(&first.record.event)?,
            sessions: KeysInMemory::default(),
            last_position: None,
            unsealed: 0,
            wrong_entry: None,
            failed: false,
        })
    }

    fn follow(&mut self, keys: &KeyRing, row: &Walked, checks: &mut Checks) -> Result<(), Damage> {
        let previous = self.reconciler.stream.chain.head;
        let (stored, (followed, wrong_entry)) = (&row.record.event, self.reconciler.follow(keys, row)?);
        let link = Link {
            stored,
            position: row.leaf.map(|(position, _)| position),
            previous: &previous,
            committed: &followed.committed,
            identity: row.record.details.identity.as_deref(),
            verifier: followed.details.verifier.as_ref(),
            evidence: followed.details.context.as_ref().and_then(|context| context.evidence.as_deref()),
            is_erased: followed.flaw.is_some(),
        };
        P::Aggregate::audit(&mut self.audit, &link, &followed.event, &mut self.sessions, checks)?;
        match row.leaf {
            Some((_, leaf)) if leaf != tree::leaf(&self.reconciler.stream.chain.head) => {
                return Err(stored.damage("the Merkle tree has another event in its place"));
            }
            Some((position, _)) if self.unsealed > 0 || Some(position) <= self.last_position => {
                return Err(stored.damage("the Merkle tree has it out of order"));
            }
            Some((position, _)) => self.last_position = Some(position),
            None if keys.is_retired(Purpose::Events, &row.record.mac) => return Err(stored.damage(RETIRED)),
            None => self.unsealed += 1,
        }
        // Missing details also change the timeline, and are the better thing to report.
        let Some(end) = &row.end else {
            self.wrong_entry = self.wrong_entry.take().or(wrong_entry.map(|(op, _)| differs(row, op.table)));
            return Ok(());
        };
        let wrong_state = self.reconciler.finish(keys, stored, end)?;
        self.audit.finish(stored)?;
        if self.unsealed != end.queued {
            return Err(
                stored.damage("the sequencer's queue does not match the events that are not yet sealed")
            );
        }
        if self.reconciler.is_erased() && self.reconciler.saw_details {
            return Err(stored.damage("details are still stored, though they were erased"));
        }
        let here = wrong_entry.map(|(op, _)| op.table).or(wrong_state).map(|table| differs(row, table));
        self.wrong_entry.take().or(here).map_or(Ok(()), Err)
    }
}

fn differs(row: &Walked, table: &str) -> Damage {
    row.record
        .event
        .damage(format!("the projection `{table}` differs from a replay; `keyledger rebuild` mends that"))
}

/// What needs no walk, and so can go on beside it.
async fn check_beside(
    querier: Arc<Mutex<Querier>>,
    checkpoint: Checkpoint,
    with_terms: bool,
) -> Result<(Option<Damage>, RowCounts)> {
    let tree = check_tree(&querier, &checkpoint).await?;
    Ok((tree, RowCounts::stored(&mut *querier.lock().await, with_terms).await?))
}

/// Builds the tree again from its leaves, which the walk matches with the events.
async fn check_tree(querier: &Mutex<Querier>, checkpoint: &Checkpoint) -> Result<Option<Damage>> {
    let sql = "SELECT position, hashes FROM log WHERE position >= $1 ORDER BY position LIMIT $2";
    let mut tree = Frontier::default();
    loop {
        let from = if tree.size() == 0 { i64::MIN } else { tree.size() as i64 };
        let rows: Vec<(i64, Vec<u8>)> = querier.lock().await.all(sql, &row![from, LEAVES_AT_ONCE]).await?;
        if rows.is_empty() {
            let whole = Checkpoint::of(&checkpoint.log, &tree)? == *checkpoint;
            return Ok((!whole).then(|| Damage::general("the Merkle tree's leaves do not lead to its head")));
        }
        for (position, stored) in rows {
            let expected = tree.size();
            if position as u64 != expected || tree.push(tree::stored_leaf(&stored))? != stored {
                return Ok(Some(Damage::general(format!(
                    "the Merkle tree was changed at or before position {expected}"
                ))));
            }
        }
    }
}
