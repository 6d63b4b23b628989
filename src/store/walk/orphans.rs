//! Rows that belong to no event, which a walk over the events can't meet.

use std::collections::HashMap;

use keyledger_proofs::error::Damage;

use super::Walked;
use crate::{
    error::Result,
    store::db::{Db, Querier},
};

/// Each table, the kinds of stream that it serves, and the event that a row of it belongs to.
type Table = (&'static str, &'static str, &'static str);

const BOTH: &str = "'customer', 'staff'";
const LEDGER: [Table; 3] = [
    ("log", BOTH, "log.sequence"),
    ("details", BOTH, "details.sequence"),
    ("log_queue", BOTH, "log_queue.first_sequence"),
];
const PROJECTIONS: [Table; 6] = [
    ("timeline", "'customer'", "timeline.sequence"),
    ("reads", "'staff'", "reads.sequence"),
    ("snapshots", BOTH, "1"),
    ("handle_claims", BOTH, "1"),
    ("credential_claims", BOTH, "1"),
    ("directory", BOTH, "1"),
];

const TERMS: Table = ("terms", BOTH, "1");

fn projections(with_terms: bool) -> impl Iterator<Item = &'static Table> {
    PROJECTIONS.iter().chain(with_terms.then_some(&TERMS))
}

/// A number of rows for each table. Counting a table is far quicker than searching it.
#[derive(Default)]
pub(super) struct RowCounts(HashMap<&'static str, u64>);

impl RowCounts {
    pub async fn stored(querier: &mut Querier, with_terms: bool) -> Result<Self> {
        let mut stored = Self::default();
        for table in LEDGER.iter().chain(projections(with_terms)).map(|table| table.0).chain(["events"]) {
            let rows = querier.one::<(i64,)>(&format!("SELECT count(*) FROM {table}"), &[]).await?;
            stored.0.extend(rows.map(|(rows,)| (table, rows as u64)));
        }
        Ok(stored)
    }

    /// Adds the rows that the walk met.
    pub fn count(&mut self, page: &[Walked]) {
        let history = if page.first().is_some_and(|row| row.record.event.kind == "staff") {
            "reads"
        } else {
            "timeline"
        };
        let rows = |has: fn(&Walked) -> bool| page.iter().filter(|row| has(row)).count() as u64;
        let mut add = |table, rows| *self.0.entry(table).or_default() += rows;
        add("events", page.len() as u64);
        add("log", rows(|row| row.leaf.is_some()));
        add("details", rows(|row| !row.record.details.is_empty()));
        add(history, rows(|row| row.entry.is_some()));
        for end in page.iter().filter_map(|row| row.end.as_ref()) {
            add("log_queue", end.queue_rows);
            add("snapshots", end.snapshot.iter().count() as u64);
            end.lookups.iter().for_each(|(op, _)| add(op.table, 1));
        }
    }

    pub fn of(&self, table: &str) -> u64 {
        self.0.get(table).copied().unwrap_or_default()
    }

    /// The first of each table's.
    pub async fn find_orphans(&self, stored: &Self, querier: &mut Querier) -> Result<Vec<Damage>> {
        let mut found = vec![];
        for table in
            LEDGER.iter().chain(projections(true)).filter(|table| self.of(table.0) < stored.of(table.0))
        {
            let unexplained =
                || Damage::general(format!("`{}` holds rows that its events do not account for", table.0));
            found.push(first_orphan(querier, table).await?.unwrap_or_else(unexplained));
        }
        if self.of("events") < stored.of("events") {
            found
                .push(Damage::general("the events table holds rows that belong to no customer and no staff"));
        }
        Ok(found)
    }

    /// If events are gone, their projections are evidence, so they stay and the loss is given back.
    pub async fn delete_orphans(&self, db: &Db, with_terms: bool) -> Result<Option<Damage>> {
        let (stored, log) = (Self::stored(&mut db.live(), with_terms).await?, &LEDGER[0]);
        if self.missed_some(&stored, log.0)
            && let Some(lost) = first_orphan(&mut db.live(), log).await?
        {
            return Ok(Some(lost));
        }
        for table in projections(with_terms).filter(|table| self.missed_some(&stored, table.0)) {
            db.execute(&format!("DELETE {}", orphans(table)), &[]).await?;
        }
        Ok(None)
    }

    fn missed_some(&self, stored: &Self, table: &str) -> bool {
        self.of(table) != stored.of(table)
    }
}

async fn first_orphan(querier: &mut Querier, table @ (name, _, sequence): &Table) -> Result<Option<Damage>> {
    let kind = if *name == "log" { "aggregate_type" } else { "'stream'" };
    let sql = format!(
        "SELECT {kind}, stream_id, CAST({sequence} AS bigint) {} ORDER BY 2, 3 LIMIT 1",
        orphans(table)
    );
    let cause = format!("there is no such event, yet `{name}` has a row for it");
    let orphan = querier.one::<(String, String, i64)>(&sql, &[]).await?;
    Ok(orphan.map(|(kind, stream, sequence)| Damage::at(&kind, stream, sequence as u64, cause)))
}

fn orphans((table, kinds, sequence): &Table) -> String {
    format!(
        "FROM {table} WHERE NOT EXISTS (SELECT 1 FROM events e
            WHERE e.aggregate_type IN ({kinds}) AND e.aggregate_id = {table}.stream_id AND e.sequence = {sequence})"
    )
}
