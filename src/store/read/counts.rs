//! How many accounts there are under a term, and how many milestones on a day.

use std::collections::HashMap;

use jiff::Timestamp;
use keyledger_projections::{Milestone, Term};

use crate::{
    error::{Error, Result},
    store::{
        Store,
        db::{Querier, Value, row},
        projections::DAY_MILLIS,
        settings::COUNTED,
    },
};

pub(in crate::store) async fn is_counted(querier: &mut Querier) -> Result<bool> {
    Ok(querier
        .one::<(String,)>("SELECT value FROM settings WHERE name = $1", &row![COUNTED])
        .await?
        .is_some())
}

impl Store {
    /// False after an upgrade, until every account has its terms.
    pub async fn is_counted(&self) -> Result<bool> {
        is_counted(&mut self.db.live()).await
    }

    pub async fn require_counted(&self) -> Result<()> {
        let cause = "the accounts are still being counted after an upgrade";
        self.is_counted().await?.then_some(()).ok_or(Error::Overloaded(cause))
    }

    /// A term that no account has ever had is left out.
    pub async fn accounts_by_term(&self) -> Result<HashMap<String, i64>> {
        let terms = Value::Texts(Term::counted().map(|term| term.as_str().to_owned()).collect());
        let sql = "SELECT name, CAST(sum(total) AS bigint) FROM counts WHERE name = ANY($1) GROUP BY name";
        Ok(self.db.all(sql, &[terms]).await?.into_iter().collect())
    }

    /// For so many days in UTC, of which `last` is in the last.
    pub async fn milestones_by_day(
        &self,
        milestone: Milestone,
        last: Timestamp,
        days: usize,
    ) -> Result<Vec<i64>> {
        let (first, mut totals) = (last.as_millisecond() / DAY_MILLIS + 1 - days as i64, vec![0; days]);
        let sql =
            "SELECT day, CAST(sum(total) AS bigint) FROM counts WHERE name = $1 AND day >= $2 GROUP BY day";
        for (day, total) in self.db.all::<(i64, i64)>(sql, &row![milestone.event_type(), first]).await? {
            totals.get_mut((day - first) as usize).into_iter().for_each(|slot| *slot = total);
        }
        Ok(totals)
    }
}
