//! Writes the CSV form, for reading. It proves nothing: that takes the JSON Lines form.

use std::io::Write;

use keyledger_projections::{CustomerRecord, HistoryRow, Projection, StaffRecord};
use keyledger_proofs::{
    details::Identity, encoding::hex_hash, error::Damage, parts::DetailsCheck, progress::Observer,
};
use uuid::Uuid;

use super::{
    ExportPlan,
    cells::{self, as_text},
};
use crate::{
    error::{Doing, Error, Result},
    keys::KeyRing,
    store::{Store, Stream, VANISHED, View, Walked},
};

const WRITE: &str = "write the export";
const COLUMNS: [&str; 12] = [
    "position",
    "kind",
    "id",
    "sequence",
    "type",
    "at",
    "summary",
    "handle",
    "name",
    "address",
    "user_agent",
    "hash",
];

/// Gives the number of events. With `skips_damage`, a damaged stream ends in a row that says so.
pub async fn write_csv(
    store: &Store,
    &ExportPlan { customer, skips_damage, .. }: &ExportPlan,
    out: impl Write,
    observer: &mut impl Observer,
) -> Result<u64> {
    let view = store.sealed_view(customer.map(|id| id.0)).await?;
    observer.begin(view.checkpoint.size);
    let csv = cells::sheet(out, &COLUMNS).doing(WRITE)?;
    let mut sheet = Sheet { keys: &store.keys, csv, skips_damage, events: 0 };

    sheet.streams::<CustomerRecord>(&view, observer).await?;
    if customer.is_none() {
        sheet.streams::<StaffRecord>(&view, observer).await?;
    }
    if skips_damage {
        for (kind, id) in view.vanished_streams().await? {
            sheet.gap(&kind, &id, Damage::at(&kind, &id, 1, VANISHED), observer)?;
        }
    }
    sheet.csv.flush().doing(WRITE).map(|()| sheet.events)
}

struct Sheet<'a, W: Write> {
    keys: &'a KeyRing,
    csv: csv::Writer<W>,
    skips_damage: bool,
    events: u64,
}

/// The stream under way.
struct Following<P> {
    stream: Stream<P>,
    details: DetailsCheck,
    handle: String,
}

impl<W: Write> Sheet<'_, W> {
    async fn streams<P: Projection>(&mut self, view: &View, observer: &mut impl Observer) -> Result<()> {
        let begin = || Following {
            stream: Stream::<P>::empty(Uuid::nil()),
            details: DetailsCheck::default(),
            handle: String::new(),
        };
        let (mut walk, mut current) = (view.walk(Stream::<P>::KIND), Some(begin()));
        while let Some(page) = walk.next(observer).await? {
            for row in &page {
                match current.as_mut().map_or(Ok(()), |following| self.event(following, row)) {
                    Err(Error::Damaged(damage)) if self.skips_damage => {
                        self.gap(Stream::<P>::KIND, &row.record.event.stream, damage, observer)?;
                        current = None;
                    }
                    outcome => outcome?,
                }
                if row.end.is_some() {
                    current = Some(begin());
                }
            }
        }
        Ok(())
    }

    fn event<P: Projection>(&mut self, following: &mut Following<P>, row: &Walked) -> Result<()> {
        let Following { stream, details, handle } = following;
        let (event, followed) = (&row.record.event, stream.follow(self.keys, &row.record)?);
        details.see(event, followed.flaw)?;
        let mut name = String::new();
        match followed.details.identity {
            Some(Identity::Handle(typed)) => *handle = as_text(typed.as_str()),
            Some(Identity::Name(typed)) => name = as_text(typed.as_str()),
            Some(Identity::Approval(_)) | None => {}
        }
        let summary = match followed.entry {
            Some(HistoryRow::Timeline { summary, .. }) => as_text(&summary),
            Some(HistoryRow::Read { customer: Some(customer), what }) => {
                format!("Read the {} of {customer}", what.as_str())
            }
            Some(HistoryRow::Read { what, .. }) => format!("Read across accounts: {}", what.as_str()),
            Some(HistoryRow::Act { act, subject: Some(id) }) => format!("Ran {} for {id}", act.command()),
            Some(HistoryRow::Act { act, .. }) => format!("Ran {}", act.command()),
            None => String::new(),
        };
        if let Some((position, _)) = row.leaf {
            let (source, at) = (
                followed.details.context.unwrap_or_default(),
                P::effects(&followed.event, event.sequence).at,
            );
            let (agent, hash) =
                (as_text(&source.user_agent.unwrap_or_default()), hex_hash(&stream.chain.head));
            let [position, sequence, at] = [position.to_string(), event.sequence.to_string(), at.to_string()];
            let facts = [&position, &event.kind, &event.stream, &sequence, &event.event_type, &at];
            let described = [&summary, &*handle, &name, &source.address, &agent, &hash];
            self.csv.write_record(facts.into_iter().chain(described)).doing(WRITE)?;
            self.events += 1;
        }
        let Some(end) = &row.end else { return Ok(()) };
        Ok(end.check_whole(event).and_then(|()| details.finish())?)
    }

    fn gap(&mut self, kind: &str, id: &str, damage: Damage, observer: &mut impl Observer) -> Result<()> {
        let summary = as_text(&format!("This export is partial: {damage}"));
        observer.found(damage);
        self.csv
            .write_record(["", &as_text(kind), &as_text(id), "", "DAMAGED", "", &summary, "", "", "", "", ""])
            .doing(WRITE)
    }
}
