//! Makes the projections again from the log. It writes only what differs, in small commits that
//! each leave the service right, so it can run beside a server and be killed at any time.

use std::sync::Arc;

use keyledger_projections::{CustomerRecord, Projection, StaffRecord};
use keyledger_proofs::{error::Damage, parts::ERASED, progress::Observer};

use super::{ATTEMPTS, Plan, Walk, Walked, orphans::RowCounts, reconcile::Reconciler, recount};
use crate::{
    error::{Conflict, Error, Result},
    store::{
        Store, Stream,
        db::{Op, Verb, Write, row},
        tables,
    },
};

/// What one page has to write for one stream.
struct Repair<P> {
    entries: Write,
    state: Option<Stream<P>>,
}

impl Store {
    /// Gives the number of events read, and of streams mended. A damaged stream is left as it is,
    /// and goes to the observer.
    pub async fn rebuild(&self, observer: &mut impl Observer) -> Result<(u64, u64)> {
        observer.begin(self.checkpoint().await?.size);
        let mut counts = RowCounts::default();
        let mended = self.mend::<CustomerRecord>(&mut counts, observer).await?
            + self.mend::<StaffRecord>(&mut counts, observer).await?;
        counts
            .delete_orphans(&self.db, self.has_terms)
            .await?
            .into_iter()
            .for_each(|damage| observer.found(damage));
        if self.has_terms {
            recount::mend(&self.db).await?;
        }
        Ok((counts.of("events"), mended))
    }

    /// Fills the projections that a migration has added, unless that is done.
    pub async fn finish_upgrade(&self, observer: &mut impl Observer) -> Result<()> {
        if self.is_counted().await? { Ok(()) } else { self.rebuild(observer).await.map(drop) }
    }

    async fn mend<P: Projection>(&self, counts: &mut RowCounts, observer: &mut impl Observer) -> Result<u64> {
        let mut walk = Walk::start(
            Arc::new(self.db.live().into()),
            Plan {
                kind: Stream::<P>::KIND,
                only: None,
                projections: true,
                terms: self.has_terms,
                context: self.contexts.column,
            },
        );
        // The stream under way: `None` inside, once it is found damaged.
        let (mut current, mut touched, mut mended) = (None::<Option<Reconciler<P>>>, false, 0);
        while let Some(page) = walk.next(observer).await? {
            let lasts: Vec<_> = page
                .iter()
                .filter(|row| row.end.is_some())
                .map(|row| (&row.record, row.leaf.map(|leaf| leaf.0)))
                .collect();
            let (unvouched, mut repairs) = (self.unvouched(lasts.into_iter()).await?, vec![]);
            for rows in page.split_inclusive(|row| row.end.is_some()) {
                let slot = current
                    .get_or_insert_with(|| Some(Reconciler::begin(&rows[0].record.event, self.has_terms)));
                let forged =
                    unvouched.iter().find(|(last, _)| last.event.stream == rows[0].record.event.stream);
                match slot.as_mut().map(|reconciler| {
                    forged.map_or_else(|| self.compare(reconciler, rows), |(_, damage)| Err(damage.clone()))
                }) {
                    Some(Ok(repair)) if repair.state.is_some() || !repair.entries.is_empty() => {
                        repairs.push(repair);
                        mended += u64::from(!std::mem::replace(&mut touched, true));
                    }
                    Some(Err(damage)) => {
                        observer.found(damage);
                        *slot = None;
                    }
                    _ => {}
                }
                if rows.last().is_some_and(|row| row.end.is_some()) {
                    (current, touched) = (None, false);
                }
            }
            self.commit_repairs(repairs).await?;
            counts.count(&page);
        }
        Ok(mended)
    }

    fn compare<P: Projection>(
        &self,
        reconciler: &mut Reconciler<P>,
        rows: &[Walked],
    ) -> Result<Repair<P>, Damage> {
        let mut repair = Repair { entries: Write::default(), state: None };
        for row in rows {
            if let (_, Some((op, entry))) = reconciler.follow(&self.keys, row)? {
                repair.entries.add(op, entry);
            }
            if let Some(end) = &row.end
                && reconciler.finish(&self.keys, &row.record.event, end)?.is_some()
            {
                repair.state = Some(reconciler.stream.clone());
            }
        }
        // These sentences hold names, so they must not land after an erasure.
        if reconciler.saw_details && !repair.entries.is_empty() {
            repair
                .entries
                .add(tables::FORBID_EVENT_TYPE, row![Stream::<P>::KIND, reconciler.stream.id, ERASED]);
        }
        Ok(repair)
    }

    async fn commit_repairs<P: Projection>(&self, repairs: Vec<Repair<P>>) -> Result<()> {
        if repairs.is_empty() {
            return Ok(());
        }
        let mut erasures = Write::default();
        tables::line_up_with_erasures(&mut erasures);
        let states =
            repairs.iter().filter_map(|repair| repair.state.as_ref()).map(|state| self.state_rows(state));
        let states = states.collect::<Result<Vec<_>>>()?;
        let all: Vec<_> =
            repairs.iter().map(|repair| &repair.entries).chain(&states).chain([&erasures]).collect();
        if self.commit_unless_overtaken(&all).await? {
            return Ok(());
        }

        // Some stream has moved on, so each goes alone. An erasure rewrites its own timeline.
        for Repair { entries, state } in repairs {
            self.commit_unless_overtaken(&[&erasures, &entries]).await?;
            if let Some(state) = state {
                self.put_state(state).await?;
            }
        }
        Ok(())
    }

    async fn put_state<P: Projection>(&self, mut stream: Stream<P>) -> Result<()> {
        for _ in 0..ATTEMPTS * 10 {
            if self.commit_unless_overtaken(&[&self.state_rows(&stream)?]).await? {
                return Ok(());
            }
            stream = self.load(stream.id).await?;
        }
        Err(Conflict::Race.into())
    }

    /// The snapshot's row lines this up with commands, and it is dropped if one came first.
    fn state_rows<P: Projection>(&self, stream: &Stream<P>) -> Result<Write> {
        let mut write = Write::default();
        write.add(tables::PUT_SNAPSHOT, stream.snapshot(&self.keys)?);
        write.add(tables::FORBID_EVENT, row![Stream::<P>::KIND, stream.id, stream.chain.sequence + 1]);
        tables::lookups(self.has_terms).for_each(|table| write.add(tables::clear(table), row![stream.id]));
        for (op, row) in stream.lookup_rows(self.has_terms) {
            write.add(if op.verb == Verb::Insert { Op { verb: Verb::Upsert(1), ..op } } else { op }, row);
        }
        Ok(write)
    }

    async fn commit_unless_overtaken(&self, writes: &[&Write]) -> Result<bool> {
        match self.db.commit(writes).await {
            Err(Error::Conflict(Conflict::Race)) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }
}
