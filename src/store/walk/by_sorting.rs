//! The quick way through every customer on PostgreSQL. A stream's rows lie scattered, so following
//! the indexes costs a random read for each. This reads each table once, and sorts the rows here.

use std::mem::{replace, take};

use keyledger_proofs::{parts::Parts, tree};
use tokio::task::spawn_blocking;
use uuid::Uuid;

use super::{
    End, PAGE, Plan, Walked,
    sorter::{Key, Run, Sorter},
};
use crate::{
    error::{Doing, Result},
    store::{
        contexts::unpack,
        db::{Bulk, Fields, row},
        read::history::{EventRecord, stored_event},
        tables,
    },
};

const RUN_MEMORY: usize = 24 << 20;
const SORT: &str = "sort the log in TMPDIR";

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Table {
    // A row of these belongs to one event.
    Events,
    Details,
    Log,
    Timeline,
    // And of these, to a stream.
    Queue,
    Snapshots,
    Handles,
    Credentials,
    Directory,
    Terms,
}

/// In the order of [`Table`], which puts each event before all that is stored beside it.
const TABLES: [(Table, &str, &str); 10] = [
    (
        Table::Events,
        "events",
        "aggregate_type, aggregate_id, sequence, event_type, event_version, payload, metadata, mac",
    ),
    (Table::Details, "details", "stream_id, sequence, identity, verifier"),
    (Table::Log, "log", "stream_id, sequence, position, hashes"),
    (Table::Timeline, "timeline", "stream_id, sequence, event_type, at, summary, routine"),
    (Table::Queue, "log_queue", "stream_id, first_sequence, last_sequence"),
    (Table::Snapshots, "snapshots", "stream_id, sequence, state, mac"),
    (Table::Handles, "handle_claims", "stream_id, claim"),
    (Table::Credentials, "credential_claims", "stream_id, claim"),
    (Table::Directory, "directory", "stream_id, search_key, handle, status, signup_expires_at"),
    (Table::Terms, "terms", "stream_id, term"),
];

/// `None` if there is no room for the rows, or one has an id that keyledger would not write.
pub(super) async fn gather(mut bulk: Bulk<'_>, plan: Plan) -> Result<Option<Sorter>> {
    let last = match plan {
        Plan { terms: true, .. } => Table::Terms,
        Plan { projections: true, .. } => Table::Directory,
        _ => Table::Log,
    };
    let (tables, mut size) = (&TABLES[..=last as usize], 0);
    for (_, name, _) in tables {
        size += bulk.size_of(name).await?;
    }
    let Some(sorter) = Sorter::with_room_for(size) else { return Ok(None) };

    // Two runs go round: one is filled while the other is sorted and written.
    let sort =
        |mut sorter: Sorter, mut run| spawn_blocking(move || sorter.add(&mut run).map(|()| (sorter, run)));
    let (mut run, mut sorting, mut sortable) = (Run::default(), sort(sorter, Run::default()), true);
    for &(table, name, columns) in tables {
        let context = if table == Table::Details { format!(", {}", plan.context) } else { String::new() };
        let mut rows = bulk.rows(name, &format!("{columns}{context}")).await?;
        while let Some(mut fields) = rows.next().await? {
            if table == Table::Events && fields.bytes() != Some(plan.kind.as_bytes()) {
                continue;
            }
            match key(table, &mut fields) {
                Some(key) => run.push(key, fields.0),
                None => sortable = false,
            }
            if run.memory() >= RUN_MEMORY {
                let (sorter, spare) = sorting.await.doing(SORT)?.doing(SORT)?;
                sorting = sort(sorter, replace(&mut run, spare));
            }
        }
    }
    let (sorter, _) = sorting.await.doing(SORT)?.doing(SORT)?;
    let (sorter, _) = sort(sorter, run).await.doing(SORT)?.doing(SORT)?;
    Ok(sortable.then_some(sorter))
}

fn key(table: Table, fields: &mut Fields<'_>) -> Option<Key> {
    let text = fields.bytes()?;
    let id = Uuid::try_parse_ascii(text).ok()?;
    let is_as_written = id.hyphenated().encode_lower(&mut Uuid::encode_buffer()).as_bytes() == text;
    let sequence = if table <= Table::Timeline { fields.int()? } else { i64::MAX };
    is_as_written.then_some((id.as_u128(), sequence, table as u8))
}

/// Hands over the pages until `deliver` says no. It blocks.
pub(super) fn regroup(
    sorter: Sorter,
    plan: Plan,
    mut deliver: impl FnMut(Vec<Walked>) -> bool,
) -> Result<()> {
    let (mut group, mut previous) = (Group { kind: plan.kind, ..Group::default() }, None);
    let merged = sorter.merge(|key @ (id, sequence, table), row| {
        let (table, ..) = TABLES[usize::from(table) % TABLES.len()];
        if id != group.id || group.stream.is_empty() {
            group.end_stream();
            (group.id, group.stream) = (id, Uuid::from_u128(id).to_string());
        }
        // A page is whole only once the next event is in sight.
        let is_full = table == Table::Events && group.page.len() >= PAGE;
        let wanted = !is_full || deliver(replace(&mut group.page, Vec::with_capacity(PAGE)));
        if previous.replace(key) == Some(key) && (Table::Details..=Table::Timeline).contains(&table) {
            group.repeat_event(sequence);
        }
        group.add(table, sequence, Fields(row));
        wanted
    });
    merged.doing(SORT)?;
    group.end_stream();
    deliver(group.page);
    Ok(())
}

/// The page, and the stream, under way.
#[derive(Default)]
struct Group {
    kind: &'static str,
    page: Vec<Walked>,
    id: u128,
    stream: String,
    end: End,
}

impl Group {
    /// As in a join, a row that belongs to no event is left out.
    fn add(&mut self, table: Table, sequence: i64, mut fields: Fields<'_>) -> Option<()> {
        let stream = self.stream.as_str();
        match table {
            Table::Events => {
                let [name, version, payload, metadata, mac] =
                    [(); 5].map(|()| fields.text().unwrap_or_default());
                let event = stored_event((
                    self.kind.to_owned(),
                    stream.to_owned(),
                    sequence,
                    name,
                    version,
                    payload,
                    metadata,
                ));
                let record = EventRecord { event, mac, details: Parts::default() };
                self.page.push(Walked { record, leaf: None, entry: None, end: None });
            }
            Table::Details => {
                self.event(sequence)?.record.details = Parts {
                    identity: fields.text(),
                    verifier: fields.text(),
                    context: fields.bytes().map(unpack),
                };
            }
            Table::Log => {
                self.end.sealed_to = sequence as u64;
                self.event(sequence)?.leaf = Some((fields.int()? as u64, tree::stored_leaf(fields.bytes()?)));
            }
            Table::Timeline => {
                self.event(sequence)?.entry =
                    Some(row![fields.text(), fields.int(), fields.text(), fields.int()]);
            }
            Table::Queue => self.end.add_queued(fields.int()?, fields.int()?),
            Table::Snapshots => self.end.snapshot = Some((fields.int()?, fields.text()?, fields.text()?)),
            Table::Handles => self.end.lookups.push((tables::CLAIM_HANDLE, row![fields.bytes(), stream])),
            Table::Credentials => {
                self.end.lookups.push((tables::CLAIM_CREDENTIAL, row![fields.bytes(), stream]))
            }
            Table::Directory => {
                let listing = row![stream, fields.text(), fields.text(), fields.text(), fields.int()];
                self.end.lookups.push((tables::PUT_LISTING, listing));
            }
            Table::Terms => self.end.lookups.push((tables::PUT_TERM, row![fields.text(), stream])),
        }
        Some(())
    }

    /// The stream's last event so far.
    fn last(&mut self) -> Option<&mut Walked> {
        self.page.last_mut().filter(|last| last.end.is_none())
    }

    fn event(&mut self, sequence: i64) -> Option<&mut Walked> {
        self.last().filter(|last| last.record.event.sequence == sequence as u64)
    }

    /// As in a join, a second row for one event brings the event again, which breaks its chain.
    fn repeat_event(&mut self, sequence: i64) {
        let again = self.event(sequence).map(|event| Walked {
            record: event.record.clone(),
            leaf: event.leaf,
            entry: event.entry.clone(),
            end: None,
        });
        self.page.extend(again);
    }

    fn end_stream(&mut self) {
        let end = take(&mut self.end);
        if let Some(last) = self.last() {
            last.end = Some(Box::new(end));
        }
    }
}
