//! Asks a stream's newest events what a deleted row would have said. They are believed because their
//! hashes lead to the stream's head, whose MAC is checked.

use jiff::{SignedDuration, Timestamp};
use keyledger_projections::{EventOf, Projection};
use keyledger_proofs::{details::Context, error::Damage, parts::Parts};

use super::history::{EVENT, stored_event, stored_parts};
use crate::{
    clock::later,
    error::Result,
    store::{Store, StoredSession, Stream, db::row},
};

const FIRST_PAGE: u64 = 8;
const LARGEST_PAGE: u64 = 512;
/// The node that ended a session may have a slower clock than the one that last saw it.
const CLOCK_ALLOWANCE: SignedDuration = SignedDuration::from_hours(1);

impl Store {
    /// Whether an event answers this ceremony, or has lost the details that would say.
    pub(in crate::store) async fn has_used<P: Projection>(
        &self,
        stream: &Stream<P>,
        ceremony: &str,
        started_at: Timestamp,
    ) -> Result<bool> {
        let answers = |_: &EventOf<P>, _, context: Result<Option<Context>, ()>| {
            context.map_or(true, |context| {
                context.is_some_and(|context| context.ceremony.as_deref() == Some(ceremony))
            })
        };
        self.any_since(stream, started_at, answers).await
    }

    pub(in crate::store) async fn has_ended<P: Projection>(
        &self,
        stream: &Stream<P>,
        stored: StoredSession,
    ) -> Result<bool> {
        let id = stored.session.id;
        if let Some(known) = stream.ended.contains(id) {
            return Ok(known);
        }
        let since = later(stored.last_seen_at, -CLOCK_ALLOWANCE).max(stored.session.opened_at);
        Box::pin(
            self.any_since(stream, since, |event, sequence, _| P::effects(event, sequence).ends == Some(id)),
        )
        .await
    }

    /// Newest first. Most streams have been quiet since then, and cost no query.
    async fn any_since<P: Projection>(
        &self,
        stream: &Stream<P>,
        since: Timestamp,
        matches: impl Fn(&EventOf<P>, u64, Result<Option<Context>, ()>) -> bool,
    ) -> Result<bool> {
        if stream.record.last_event_at() < since {
            return Ok(false);
        }
        let context = self.contexts.column;
        let sql = format!(
            "SELECT {context}, {EVENT} FROM events e LEFT JOIN details d ON d.stream_id = e.aggregate_id AND d.sequence = e.sequence
             WHERE e.aggregate_type = $1 AND e.aggregate_id = $2 AND e.sequence <= $3 ORDER BY e.sequence DESC LIMIT $4"
        );
        let (mut chain, mut page) = (stream.chain, FIRST_PAGE);
        while chain.sequence > 0 {
            let rows: Vec<(_, _, _, _, _, _, _, _)> =
                self.db.all(&sql, &row![Stream::<P>::KIND, stream.id, chain.sequence, page]).await?;
            if rows.is_empty() {
                return Err(
                    Damage::at(Stream::<P>::KIND, stream.id, chain.sequence, "the event is missing").into()
                );
            }
            for (context, a, b, c, d, e, f, g) in rows {
                let stored = stored_event((a, b, c, d, e, f, g));
                let committed = Parts { context: chain.retrace(&stored)?.context, ..Parts::default() };
                let event = stored.parse()?;
                if P::effects(&event, stored.sequence).at < since {
                    return Ok(false);
                }
                let (details, flaw) = stored_parts(None, None, context).open(&committed);
                if matches(&event, stored.sequence, flaw.map_or(Ok(details.context), |_| Err(()))) {
                    return Ok(true);
                }
            }
            page = LARGEST_PAGE.min(page * 4);
        }
        Ok(false)
    }
}
