//! Checks the database, as it was at one moment, and changes nothing.

use std::sync::Arc;

use keyledger_projections::{CustomerRecord, StaffRecord};
use tokio::sync::Mutex;
use tokio_util::task::AbortOnDropHandle;
use uuid::Uuid;

use super::{Observer, Pages, Plan, Scanned, View, orphans::Met, reconcile::Reconciler};
use crate::{
    audit::Audited,
    error::{Damage, Doing, Result},
    keys::{KeyRing, Purpose},
    store::{
        Store, Stream,
        db::{Reader, row},
        upkeep::rotation::RETIRED,
    },
    tree::{self, Checkpoint, Frontier, Node, Question},
};

const LEAVES_AT_ONCE: u64 = 5000;

pub struct Report {
    pub checkpoint: Checkpoint,
    pub events: u64,
    pub streams: u64,
}

struct Check<P: Audited> {
    reconciler: Reconciler<P>,
    audit: P::Audit,
    last_position: Option<u64>,
    unsealed: u64,
    wrong_entry: Option<Damage>,
    failed: bool,
}

impl Store {
    /// Whatever is wrong goes to the observer: the first fault of each stream.
    pub async fn verify(&self, observer: &mut impl Observer) -> Result<Report> {
        let (view, mut met) = (self.view(None).await?, Met::default());
        observer.begin(view.checkpoint.size);
        let beside =
            AbortOnDropHandle::new(tokio::spawn(check_beside(view.reader.clone(), view.checkpoint.clone())));
        let streams = self.check::<CustomerRecord>(&view, &mut met, observer).await?
            + self.check::<StaffRecord>(&view, &mut met, observer).await?;

        let (tree, stored) = beside.await.doing("check the Merkle tree")??;
        let strays = met.find_strays(&stored, &mut *view.reader.lock().await).await?;
        strays.into_iter().chain(tree).for_each(|damage| observer.found(damage));
        Ok(Report { checkpoint: view.checkpoint, events: met.of("events"), streams })
    }

    /// One customer's history, with an inclusion proof for each event in place of the whole tree.
    pub async fn verify_customer(&self, id: Uuid, observer: &mut impl Observer) -> Result<Report> {
        let (view, mut met) = (self.view(Some(id)).await?, Met::default());
        let streams = self.check::<CustomerRecord>(&view, &mut met, observer).await?;
        Ok(Report { checkpoint: view.checkpoint, events: met.of("events"), streams })
    }

    /// A checked inclusion proof for each sealed event of a page.
    pub async fn prove(&self, checkpoint: &Checkpoint, page: &[Scanned]) -> Result<Vec<Vec<Node>>> {
        let question = |(position, _)| Question::Inclusion { size: checkpoint.size, position };
        let questions: Vec<_> = page.iter().filter_map(|row| row.leaf.map(question)).collect();
        let nodes = self.nodes(questions.into_iter()).await?;
        let prove = |row: &Scanned| {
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
    async fn check<P: Audited>(
        &self,
        view: &View,
        met: &mut Met,
        observer: &mut impl Observer,
    ) -> Result<u64> {
        let mut pages = Pages::start(
            view.reader.clone(),
            Plan { kind: Stream::<P>::KIND, only: view.only, projections: true },
        );
        let (mut current, mut streams) = (None::<Check<P>>, 0);
        while let Some(page) = pages.next(observer).await? {
            for row in &page {
                let check = current.get_or_insert_with(|| Check::begin(row));
                if !check.failed
                    && let Err(damage) = check.follow(&self.keys, row)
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
            met.count(&page);
        }
        Ok(streams)
    }
}

impl<P: Audited> Check<P> {
    fn begin(first: &Scanned) -> Self {
        let reconciler = Reconciler::begin(&first.record.event);
        Self {
            reconciler,
            audit: P::Audit::default(),
            last_position: None,
            unsealed: 0,
            wrong_entry: None,
            failed: false,
        }
    }

    fn follow(&mut self, keys: &KeyRing, row: &Scanned) -> Result<(), Damage> {
        let (stored, (event, wrong_entry)) = (&row.record.event, self.reconciler.follow(keys, row)?);
        P::check(&mut self.audit, stored, &event)?;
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
        P::finish(&self.audit, stored)?;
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

fn differs(row: &Scanned, table: &str) -> Damage {
    row.record
        .event
        .damage(format!("the projection `{table}` differs from a replay; `keyledger rebuild` mends that"))
}

/// What needs no walk, and so can go on beside it.
async fn check_beside(reader: Arc<Mutex<Reader>>, checkpoint: Checkpoint) -> Result<(Option<Damage>, Met)> {
    let tree = check_tree(&reader, &checkpoint).await?;
    Ok((tree, Met::stored(&mut *reader.lock().await).await?))
}

/// Builds the tree again from its leaves, which the walk matches with the events.
async fn check_tree(reader: &Mutex<Reader>, checkpoint: &Checkpoint) -> Result<Option<Damage>> {
    let sql = "SELECT position, hashes FROM log WHERE position >= $1 ORDER BY position LIMIT $2";
    let mut tree = Frontier::default();
    loop {
        let from = if tree.size() == 0 { i64::MIN } else { tree.size() as i64 };
        let rows: Vec<(i64, Vec<u8>)> = reader.lock().await.all(sql, &row![from, LEAVES_AT_ONCE]).await?;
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
