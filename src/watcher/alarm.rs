//! An alarm is one line of JSON on stdout, and a count in the metrics. So is a verified grant.

use std::io::{self, Write};

use keyledger_proofs::{error::Damage, signatures::Grant};
use serde_json::json;

use crate::error::{Doing, Result};

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// A broken chain, a broken rule or a bad signature.
    Forgery,
    Exception,
    Erased,
    /// A grant that can't be vouched for, after an earlier alarm.
    Withheld,
    Origin,
    Misdated,
    RecoveryHold,
    Rollback,
    Fork,
    UnknownKey,
    Unreadable,
}

pub struct Alarm {
    kind: Kind,
    damage: Damage,
}

impl Kind {
    pub const NAMES: [&str; 11] = [
        "forgery",
        "exception",
        "erased",
        "withheld",
        "origin",
        "misdated",
        "recovery_hold",
        "rollback",
        "fork",
        "unknown_key",
        "unreadable",
    ];
}

impl Alarm {
    pub fn about(kind: Kind, damage: &Damage) -> Self {
        Self { kind, damage: damage.clone() }
    }

    pub fn general(kind: Kind, cause: impl ToString) -> Self {
        Self { kind, damage: Damage::general(cause) }
    }

    /// It fails if nobody reads it, which must stop the watcher before it moves on.
    pub fn raise(&self) -> Result<()> {
        let (name, place) = (Kind::NAMES[self.kind as usize], self.damage.place());
        let stream = |wanted| place.filter(|(kind, ..)| *kind == wanted).map(|(_, id, _)| id);
        let line = json!({
            "alarm": name,
            "customer_id": stream("customer"),
            "staff_id": stream("staff"),
            "sequence": place.map(|(.., sequence)| sequence),
            "cause": self.damage.cause(),
        });
        metrics::counter!("keyledger_watcher_alarms_total", "alarm" => name).increment(1);
        writeln!(io::stdout(), "{line}").doing("write an alarm")
    }
}

pub fn announce(grant: &Grant) -> Result<()> {
    metrics::counter!("keyledger_watcher_grants_total").increment(1);
    writeln!(io::stdout(), "{}", json!(grant)).doing("write a grant")
}
