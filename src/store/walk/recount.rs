//! Compares `counts` with the rows that it counts, which the walk has compared with a replay.

use std::collections::BTreeMap;

use keyledger_projections::{Milestone, Term};
use keyledger_proofs::error::Damage;

use super::ATTEMPTS;
use crate::{
    error::{Conflict, Error, Result},
    store::{
        db::{Db, Op, Querier, Verb, Write, row},
        projections::DAY_MILLIS,
        settings::COUNTED,
        tables,
    },
};

/// A row of `counts` for each mending, which lets only one of two at once apply its corrections.
const MENDED: &str = "mended";

pub(super) async fn check(querier: &mut Querier) -> Result<Option<Damage>> {
    let cause = |((name, _), _)| {
        format!("the projection `counts` differs from a replay for {name}; `keyledger rebuild` mends that")
    };
    Ok(shortfalls(querier).await?.pop_first().map(cause).map(Damage::general))
}

/// It adds what was lacking at one moment, so commands may go on adding their own.
pub(super) async fn mend(db: &Db) -> Result<()> {
    for _ in 0..ATTEMPTS {
        let (mut frozen, mut write) = (db.frozen().await?, Write::default());
        for ((name, day), lacking) in shortfalls(&mut frozen).await? {
            write.add(tables::ADD_TO_COUNT, row![name, day, 0_i64, lacking]);
        }
        if !write.is_empty() {
            let sql = "SELECT coalesce(max(day), 0) + 1 FROM counts WHERE name = $1";
            let (turn,): (i64,) = frozen.one(sql, &row![MENDED]).await?.unwrap_or_default();
            write.add(Op { verb: Verb::Insert, ..tables::ADD_TO_COUNT }, row![MENDED, turn, 0_i64, 0_i64]);
        }
        drop(frozen);
        write.add(tables::PUT_SETTING, row![COUNTED, ""]);
        match db.commit(&[&write]).await {
            Err(Error::Conflict(Conflict::Race)) => {}
            outcome => return outcome,
        }
    }
    Err(Conflict::Race.into())
}

/// By how much each count that is wrong is too low.
async fn shortfalls(querier: &mut Querier) -> Result<BTreeMap<(String, i64), i64>> {
    let sql = "SELECT name, day, CAST(-sum(total) AS bigint) FROM counts GROUP BY name, day";
    let mut rows: Vec<(String, i64, i64)> = querier.all(sql, &[]).await?;
    for term in Term::counted() {
        let sql = "SELECT term, CAST(0 AS bigint), count(*) FROM terms WHERE term = $1 GROUP BY term";
        rows.extend(querier.all::<(_, _, _)>(sql, &row![term.as_str()]).await?);
    }
    for milestone in Milestone::ALL {
        let only_lost = r#"AND (SELECT CAST(e.payload AS text) FROM events e WHERE e.aggregate_type = 'customer'
            AND e.aggregate_id = t.stream_id AND e.sequence = t.sequence) LIKE '%"reason":"lost"%'"#;
        let sql = format!(
            "SELECT t.event_type, t.at / {DAY_MILLIS}, count(*) FROM timeline t CROSS JOIN directory d
             WHERE t.routine = 0 AND t.event_type = $1 AND d.stream_id = t.stream_id {} GROUP BY 1, 2",
            if milestone == Milestone::PasskeyLost { only_lost } else { "" }
        );
        rows.extend(querier.all::<(_, _, _)>(&sql, &row![milestone.event_type()]).await?);
    }
    let mut shortfalls = BTreeMap::<_, i64>::new();
    for (name, day, number) in rows {
        let sum = shortfalls.entry((name, day)).or_default();
        *sum = sum.saturating_add(number);
    }
    shortfalls.retain(|_, lacking| *lacking != 0);
    Ok(shortfalls)
}
