//! A page by way of the indexes: a run of events joined to their rows, then the streams that end in it.

use std::collections::HashMap;

use keyledger_proofs::tree;

use super::{End, PAGE, Plan, Walked};
use crate::{
    error::Result,
    store::{
        db::{Querier, Value, row},
        read::history::{EventRecord, stored_event, stored_parts},
        tables,
    },
};

/// The stream and sequence after which a page begins.
type After = (String, u64);

type Text = Option<String>;
type Int = Option<i64>;
type PageRow = (
    String,
    i64,
    String,
    String,
    String,
    String,
    String,
    Text,
    Text,
    Option<Vec<u8>>,
    Int,
    Option<Vec<u8>>,
    Text,
    Int,
    Text,
    Int,
);

pub(super) fn start(plan: Plan) -> After {
    (plan.only.map(|id| id.to_string()).unwrap_or_default(), 0)
}

/// Gives the place of the next page too, if there is one.
pub(super) async fn page(
    querier: &mut Querier,
    plan: Plan,
    (stream, sequence): After,
) -> Result<(Vec<Walked>, Option<After>)> {
    let rows: Vec<PageRow> = querier.all(&page_sql(plan), &row![plan.kind, stream, sequence]).await?;
    let mut page: Vec<_> = rows.into_iter().map(|row| scanned(plan, row)).collect();
    // One row is read ahead, to tell whether the last stream goes on.
    let has_ahead = page.len() > PAGE;
    let streams = page.chunk_by_mut(|a, b| a.record.event.stream == b.record.event.stream);
    let mut lasts: Vec<_> = streams.filter_map(<[_]>::last_mut).collect();
    lasts.truncate(lasts.len() - usize::from(has_ahead));
    let mut ends =
        ends(querier, plan, lasts.iter().map(|last| last.record.event.stream.clone()).collect()).await?;
    for last in lasts {
        last.end = Some(Box::new(ends.remove(&last.record.event.stream).unwrap_or_default()));
    }
    page.truncate(PAGE);
    // A stream that has ended is left behind, though a live server may have added to it since.
    let next = page.last().filter(|_| has_ahead).map(|Walked { record, end, .. }| {
        (record.event.stream.clone(), if end.is_some() { u64::MAX } else { record.event.sequence })
    });
    Ok((page, next))
}

fn page_sql(plan: Plan) -> String {
    let beside = |table: &str, alias: &str| {
        format!(
            "LEFT JOIN {table} {alias} ON {alias}.stream_id = e.aggregate_id AND {alias}.sequence = e.sequence"
        )
    };
    let (entry, entries) = match (plan.projections, plan.kind) {
        (false, _) => (
            "CAST(NULL AS text), CAST(NULL AS bigint), CAST(NULL AS text), CAST(NULL AS bigint)",
            String::new(),
        ),
        (true, "customer") => ("t.event_type, t.at, t.summary, t.routine", beside("timeline", "t")),
        (true, _) => ("t.customer_id, t.at, t.what, CAST(NULL AS bigint)", beside("reads", "t")),
    };
    let after = if plan.only.is_some() {
        "aggregate_id = $2 AND sequence > $3"
    } else {
        "(aggregate_id, sequence) > ($2, $3)"
    };
    format!(
            "SELECT e.aggregate_id, e.sequence, e.event_type, e.event_version, CAST(e.payload AS text),
                CAST(e.metadata AS text), e.mac, d.identity, d.verifier, {}, l.position, l.hashes, {entry}
             FROM (SELECT * FROM events WHERE aggregate_type = $1 AND {after} ORDER BY aggregate_id, sequence LIMIT {}) e
             {} {} {entries} ORDER BY e.aggregate_id, e.sequence",
            plan.context,
            PAGE + 1,
            beside("details", "d"),
            beside("log", "l"),
        )
}

fn scanned(plan: Plan, row: PageRow) -> Walked {
    let (
        stream,
        sequence,
        name,
        version,
        payload,
        metadata,
        mac,
        identity,
        verifier,
        context,
        position,
        hashes,
        a,
        at,
        b,
        routine,
    ) = row;
    let event = stored_event((plan.kind.to_owned(), stream, sequence, name, version, payload, metadata));
    Walked {
        record: EventRecord { event, mac, details: stored_parts(identity, verifier, context) },
        leaf: position.zip(hashes).map(|(position, hashes)| (position as u64, tree::stored_leaf(&hashes))),
        entry: at.map(|at| row![a, at, b].into_iter().chain(routine.map(Value::Int)).collect()),
        end: None,
    }
}

async fn ends(querier: &mut Querier, plan: Plan, streams: Vec<String>) -> Result<HashMap<String, End>> {
    let (mut ends, streams) = (HashMap::<String, End>::new(), Value::Texts(streams));
    let sql =
        "SELECT e.aggregate_id, (SELECT coalesce(max(sequence), 0) FROM log WHERE stream_id = e.aggregate_id)
            FROM events e WHERE e.aggregate_type = $1 AND e.aggregate_id = ANY($2) AND e.sequence = 1";
    for (stream, sealed_to) in querier.all::<(String, i64)>(sql, &[plan.kind.into(), streams.clone()]).await?
    {
        ends.entry(stream).or_default().sealed_to = sealed_to as u64;
    }
    if plan.projections {
        projections(querier, plan, streams, &mut ends).await?;
    }
    Ok(ends)
}

async fn projections(
    querier: &mut Querier,
    plan: Plan,
    streams: Value,
    ends: &mut HashMap<String, End>,
) -> Result<()> {
    let (streams, of_streams) = ([streams], "WHERE stream_id = ANY($1)");
    let sql = format!("SELECT stream_id, first_sequence, last_sequence FROM log_queue {of_streams}");
    for (stream, first, last) in querier.all::<(String, _, _)>(&sql, &streams).await? {
        ends.entry(stream).or_default().add_queued(first, last);
    }
    let sql = format!("SELECT stream_id, sequence, state, mac FROM snapshots {of_streams}");
    for (stream, sequence, state, mac) in querier.all::<(String, _, _, _)>(&sql, &streams).await? {
        ends.entry(stream).or_default().snapshot = Some((sequence, state, mac));
    }
    for op in [tables::CLAIM_HANDLE, tables::CLAIM_CREDENTIAL] {
        let sql = format!("SELECT stream_id, claim FROM {} {of_streams}", op.table);
        for (stream, claim) in querier.all::<(String, Vec<u8>)>(&sql, &streams).await? {
            ends.entry(stream.clone()).or_default().lookups.push((op, row![claim, stream]));
        }
    }
    let sql = format!(
        "SELECT stream_id, search_key, handle, status, signup_expires_at FROM directory {of_streams}"
    );
    for (stream, key, handle, status, expiry) in
        querier.all::<(String, String, String, String, Int)>(&sql, &streams).await?
    {
        ends.entry(stream.clone())
            .or_default()
            .lookups
            .push((tables::PUT_LISTING, row![stream, key, handle, status, expiry]));
    }
    if plan.terms {
        let sql = format!("SELECT stream_id, term FROM terms {of_streams}");
        for (stream, term) in querier.all::<(String, String)>(&sql, &streams).await? {
            ends.entry(stream.clone()).or_default().lookups.push((tables::PUT_TERM, row![term, stream]));
        }
    }
    Ok(())
}
