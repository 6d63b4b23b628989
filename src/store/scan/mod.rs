//! Walks the whole log, or one stream, a page at a time, so memory stays flat as the log grows.

mod rebuild;
mod reconcile;
mod strays;
mod verify;

use std::collections::HashMap;

use tokio::task::JoinHandle;
use uuid::Uuid;

pub use self::verify::Report;
use super::{
    Store,
    db::{Reader, Value, row},
    projected,
    record::{Parts, Record, StoredEvent},
    tables,
};
use crate::{
    audit::ERASED,
    error::{Conflict, Damage, Doing, Result},
    tree::{self, Checkpoint, Node},
};

const PAGE: usize = 1000;
const ATTEMPTS: usize = 20;

/// Hears how long work is going, and of each damaged stream that it passes over.
pub trait Observer: Send {
    fn begin(&mut self, events: u64);
    fn advance(&mut self, events: u64);
    fn found(&mut self, damage: Damage);
}

impl Observer for Vec<Damage> {
    fn begin(&mut self, _: u64) {}

    fn advance(&mut self, _: u64) {}

    fn found(&mut self, damage: Damage) {
        self.push(damage);
    }
}

/// An event, with all that is stored about it.
pub struct Scanned {
    pub record: Record,
    /// Its position and leaf, once it is sealed.
    pub leaf: Option<(u64, Node)>,
    /// Its row of the timeline, or of the reads, less the key.
    entry: Option<Vec<Value>>,
    /// On a stream's last event.
    pub end: Option<Box<End>>,
}

/// What is stored about a stream as a whole.
#[derive(Default)]
pub struct End {
    sealed_to: u64,
    queued: u64,
    snapshot: Option<(i64, String, String)>,
    lookups: Vec<projected::Row>,
}

#[derive(Clone, Copy)]
struct Plan {
    kind: &'static str,
    only: Option<Uuid>,
    projections: bool,
}

/// Streams in the order of their ids. The next page is fetched while this one is worked on.
pub struct Pages {
    plan: Plan,
    fetching: JoinHandle<(Reader, Result<Vec<Scanned>>)>,
}

/// The database at one moment, and the checkpoint that it had then.
pub struct View {
    pub checkpoint: Checkpoint,
    reader: Reader,
}

impl Store {
    /// Seals what is pending first.
    pub async fn sealed_view(&self) -> Result<View> {
        // An erasure takes details away at once, so it must be inside the checkpoint that explains their absence.
        let sql = "SELECT q.at FROM log_queue q JOIN events e ON e.aggregate_type = q.aggregate_type
            AND e.aggregate_id = q.stream_id AND e.sequence = q.last_sequence WHERE e.event_type = $1 LIMIT 1";
        for _ in 0..ATTEMPTS {
            let damaged = self.seal().await?;
            let mut view = self.view().await?;
            if damaged > 0 || view.reader.one::<(i64,)>(sql, &row![ERASED]).await?.is_none() {
                return Ok(view);
            }
        }
        Err(Conflict::Race.into())
    }

    async fn view(&self) -> Result<View> {
        let mut reader = self.db.frozen().await?;
        Ok(View { checkpoint: Checkpoint::of(&self.log_name, &self.head(&mut reader).await?)?, reader })
    }
}

impl View {
    /// Events and details, without the projections.
    pub fn pages(self, kind: &'static str, only: Option<Uuid>) -> Pages {
        Pages::start(self.reader, Plan { kind, only, projections: false })
    }
}

impl End {
    /// The tree remembers how long a stream was.
    pub fn check_whole(&self, last: &StoredEvent) -> Result<(), Damage> {
        if self.sealed_to <= last.sequence {
            return Ok(());
        }
        let cause = format!(
            "the event is gone: the stream was cut short, and the tree has it up to {}",
            self.sealed_to
        );
        Err(Damage::at(&last.kind, &last.stream, last.sequence + 1, cause))
    }
}

impl Pages {
    fn start(reader: Reader, plan: Plan) -> Self {
        let from = plan.only.map(|id| id.to_string()).unwrap_or_default();
        Self { plan, fetching: plan.spawn(reader, Some((from, 0))) }
    }

    pub async fn next(&mut self) -> Result<Option<Vec<Scanned>>> {
        let (reader, page) = (&mut self.fetching).await.doing("read the log")?;
        let page = page?;
        // A stream that has ended is left behind, though a live server may have added to it since.
        let after = page.last().map(|Scanned { record, end, .. }| {
            (record.event.stream.clone(), if end.is_some() { u64::MAX } else { record.event.sequence })
        });
        self.fetching = self.plan.spawn(reader, after);
        Ok(Some(page).filter(|page| !page.is_empty()))
    }

    /// Goes on to another kind of stream, at the same moment.
    pub async fn then(self, kind: &'static str) -> Result<Self> {
        let plan = Plan { kind, ..self.plan };
        Ok(Self::start(self.into_reader().await?, plan))
    }

    async fn into_reader(self) -> Result<Reader> {
        Ok(self.fetching.await.doing("read the log")?.0)
    }
}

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
    Text,
    Int,
    Option<Vec<u8>>,
    Text,
    Int,
    Text,
    Int,
);

impl Plan {
    fn spawn(
        self,
        mut reader: Reader,
        after: Option<(String, u64)>,
    ) -> JoinHandle<(Reader, Result<Vec<Scanned>>)> {
        tokio::spawn(async move {
            let page = match (after, &mut reader) {
                (None, _) => Ok(vec![]),
                // Even a live walk sees each page at one moment.
                (Some(after), Reader::Live(db)) => {
                    async { self.fetch(&mut db.frozen().await?, after).await }.await
                }
                (Some(after), frozen) => self.fetch(frozen, after).await,
            };
            (reader, page)
        })
    }

    async fn fetch(self, reader: &mut Reader, (stream, sequence): (String, u64)) -> Result<Vec<Scanned>> {
        let rows: Vec<PageRow> = reader.all(&self.page_sql(), &row![self.kind, stream, sequence]).await?;
        let mut page: Vec<_> = rows.into_iter().map(|row| self.scanned(row)).collect();
        // One row is read ahead, to tell whether the last stream goes on.
        let ahead = if page.len() > PAGE { page.pop() } else { None };
        let stream = |row: &Scanned| row.record.event.stream.clone();
        let ending = |n: &usize| {
            page.get(n + 1)
                .or(ahead.as_ref())
                .is_none_or(|next| next.record.event.stream != page[*n].record.event.stream)
        };
        let lasts: Vec<_> = (0..page.len()).filter(ending).collect();
        let mut ends = self.ends(reader, lasts.iter().map(|n| stream(&page[*n])).collect()).await?;
        for n in lasts {
            page[n].end = Some(Box::new(ends.remove(&page[n].record.event.stream).unwrap_or_default()));
        }
        Ok(page)
    }

    fn page_sql(self) -> String {
        let beside = |table: &str, alias: &str| {
            format!(
                "LEFT JOIN {table} {alias} ON {alias}.stream_id = e.aggregate_id AND {alias}.sequence = e.sequence"
            )
        };
        let (entry, entries) = match (self.projections, self.kind) {
            (false, _) => (
                "CAST(NULL AS text), CAST(NULL AS bigint), CAST(NULL AS text), CAST(NULL AS bigint)",
                String::new(),
            ),
            (true, "customer") => ("t.event_type, t.at, t.summary, t.routine", beside("timeline", "t")),
            (true, _) => ("t.customer_id, t.at, t.what, CAST(NULL AS bigint)", beside("reads", "t")),
        };
        let after = if self.only.is_some() {
            "aggregate_id = $2 AND sequence > $3"
        } else {
            "(aggregate_id, sequence) > ($2, $3)"
        };
        format!(
            "SELECT e.aggregate_id, e.sequence, e.event_type, e.event_version, CAST(e.payload AS text),
                CAST(e.metadata AS text), e.mac, d.identity, d.verifier, d.context, l.position, l.hashes, {entry}
             FROM (SELECT * FROM events WHERE aggregate_type = $1 AND {after} ORDER BY aggregate_id, sequence LIMIT {}) e
             {} {} {entries} ORDER BY e.aggregate_id, e.sequence",
            PAGE + 1,
            beside("details", "d"),
            beside("log", "l"),
        )
    }

    fn scanned(self, row: PageRow) -> Scanned {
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
        let event = (self.kind.to_owned(), stream, sequence, name, version, payload, metadata).into();
        Scanned {
            record: Record { event, mac, details: Parts { identity, verifier, context } },
            leaf: position
                .zip(hashes)
                .map(|(position, hashes)| (position as u64, tree::nodes(&hashes).next().unwrap_or_default())),
            entry: at.map(|at| row![a, at, b].into_iter().chain(routine.map(Value::Int)).collect()),
            end: None,
        }
    }

    async fn ends(self, reader: &mut Reader, streams: Vec<String>) -> Result<HashMap<String, End>> {
        let (mut ends, streams) = (HashMap::<String, End>::new(), Value::Texts(streams));
        let sql = "SELECT e.aggregate_id, (SELECT coalesce(max(sequence), 0) FROM log WHERE stream_id = e.aggregate_id)
            FROM events e WHERE e.aggregate_type = $1 AND e.aggregate_id = ANY($2) AND e.sequence = 1";
        for (stream, sealed_to) in
            reader.all::<(String, i64)>(sql, &[self.kind.into(), streams.clone()]).await?
        {
            ends.entry(stream).or_default().sealed_to = sealed_to as u64;
        }
        if self.projections {
            projections(reader, streams, &mut ends).await?;
        }
        Ok(ends)
    }
}

async fn projections(reader: &mut Reader, streams: Value, ends: &mut HashMap<String, End>) -> Result<()> {
    let (streams, of_streams) = ([streams], "WHERE stream_id = ANY($1)");
    let sql = format!("SELECT stream_id, last_sequence - first_sequence + 1 FROM log_queue {of_streams}");
    for (stream, queued) in reader.all::<(String, i64)>(&sql, &streams).await? {
        ends.entry(stream).or_default().queued += queued as u64;
    }
    let sql = format!("SELECT stream_id, sequence, state, mac FROM snapshots {of_streams}");
    for (stream, sequence, state, mac) in reader.all::<(String, _, _, _)>(&sql, &streams).await? {
        ends.entry(stream).or_default().snapshot = Some((sequence, state, mac));
    }
    for op in [tables::CLAIM_HANDLE, tables::CLAIM_CREDENTIAL] {
        let sql = format!("SELECT stream_id, claim FROM {} {of_streams}", op.table);
        for (stream, claim) in reader.all::<(String, Vec<u8>)>(&sql, &streams).await? {
            ends.entry(stream.clone()).or_default().lookups.push((op, row![claim, stream]));
        }
    }
    let sql = format!(
        "SELECT stream_id, search_key, handle, status, signup_expires_at FROM directory {of_streams}"
    );
    for (stream, key, handle, status, expiry) in
        reader.all::<(String, String, String, String, Int)>(&sql, &streams).await?
    {
        ends.entry(stream.clone())
            .or_default()
            .lookups
            .push((tables::PUT_LISTING, row![stream, key, handle, status, expiry]));
    }
    Ok(())
}
