//! Reads a stretch from the middle of a stream. Each event's MAC vouches for it, and the chain shows that
//! none is left out.

use keyledger_projections::{EventOf, Projection};
use keyledger_proofs::{chain::Chain, details::Details, error::Damage};

use super::history::{EVENT, EventRecord, stored_event, stored_parts};
use crate::{
    error::Result,
    store::{Store, Stream, db::row},
};

const FIRST_PAGE: u64 = 4;
const LARGEST_PAGE: u64 = 512;

impl Store {
    /// Shows `see` each event from `first` on, until it gives false or `stream`, as it was loaded, ends.
    /// Details that were altered are left out.
    pub async fn read_from<P: Projection>(
        &self,
        stream: &Stream<P>,
        first: u64,
        mut see: impl FnMut(&EventOf<P>, Details) -> bool,
    ) -> Result<()> {
        let (mut next, mut page, mut chain, mut last) = (first, FIRST_PAGE, None, None);
        'pages: while next <= stream.chain.sequence {
            let missing =
                |sequence| Damage::at(Stream::<P>::KIND, stream.id, sequence, "the event is missing");
            let records = self.records(stream, next, stream.chain.sequence.min(next + page - 1)).await?;
            let head = records
                .first()
                .filter(|record| record.event.sequence == next)
                .ok_or_else(|| missing(next))?;
            let chain = chain.get_or_insert(Chain::before(&head.event)?);
            for record in records {
                let (details, _) = record.details.open(&record.authenticate(chain, &self.keys)?);
                let reads_on = see(&record.event.parse()?, details);
                last = Some(record);
                if !reads_on {
                    break 'pages;
                }
            }
            (next, page) = (chain.sequence + 1, LARGEST_PAGE.min(page * 4));
        }
        let Some(last) = last else { return Ok(()) };
        self.require_vouched(stream.id, &last).await
    }

    async fn records<P: Projection>(
        &self,
        stream: &Stream<P>,
        first: u64,
        last: u64,
    ) -> Result<Vec<EventRecord>> {
        let context = self.contexts.column;
        let sql = format!(
            "SELECT e.mac, d.identity, d.verifier, {context}, {EVENT} FROM events e
             LEFT JOIN details d ON d.stream_id = e.aggregate_id AND d.sequence = e.sequence AND d.sequence BETWEEN $3 AND $4
             WHERE e.aggregate_type = $1 AND e.aggregate_id = $2 AND e.sequence BETWEEN $3 AND $4 ORDER BY e.sequence"
        );
        let rows = self.db.all(&sql, &row![Stream::<P>::KIND, stream.id, first, last]).await?;
        let record = |(mac, identity, verifier, context, a, b, c, d, e, f, g)| EventRecord {
            event: stored_event((a, b, c, d, e, f, g)),
            mac,
            details: stored_parts(identity, verifier, context),
        };
        Ok(rows.into_iter().map(record).collect())
    }
}
