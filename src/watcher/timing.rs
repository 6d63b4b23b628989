//! How long a recovery takes. The rules can't judge that, since it depends on the server's settings.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::customer::{self, Actor, Fact};
use serde::{Deserialize, Serialize};

use super::{
    Terms,
    alarm::{Alarm, Kind},
    leaf::{Event, Leaf},
};

/// The node that opened a session may have a slower clock than the one that dates its event.
const CLOCK_ALLOWANCE: SignedDuration = SignedDuration::from_mins(5);

/// The newest recovery's.
#[derive(Default, Serialize, Deserialize)]
pub struct Timing {
    opened_at: Timestamp,
    held_until: Timestamp,
}

impl Timing {
    pub fn check(
        &mut self,
        leaf: &Leaf,
        Terms { recovery_hold: hold, session_lifetime, .. }: &Terms,
    ) -> Result<(), Alarm> {
        let &Event::Customer(customer::Event { at, by, ref fact }) = &leaf.event else { return Ok(()) };
        match (fact, by) {
            (Fact::CodeUsed { .. }, _) => *self = Self { opened_at: at, held_until: at },
            (&Fact::RecoveryHeld { until }, _) => self.held_until = until,
            (Fact::RecoveryCompleted { .. }, _) if at.duration_since(self.opened_at) < *hold => {
                let took = at.duration_since(self.opened_at);
                let cause = format!("the recovery was completed after {took:#}, and the hold is {hold:#}");
                return Err(leaf.alarm(Kind::RecoveryHold, cause));
            }
            // A recovery needs no step-up, so the token of an abandoned one would be a key for good.
            (
                Fact::RecoveryCompleted { .. } | Fact::PasskeyAdded { provisional: true, .. },
                Actor::Session(session),
            ) => {
                let since = if session.passkey.is_none() { self.held_until } else { session.opened_at };
                if at.duration_since(since) > *session_lifetime + CLOCK_ALLOWANCE {
                    let cause =
                        format!("its session was opened at {}, and would have expired", session.opened_at);
                    return Err(leaf.alarm(Kind::Misdated, cause));
                }
            }
            _ => {}
        }
        Ok(())
    }
}
