//! When each passkey and each batch of codes was alive, for drawing along a time axis.

use jiff::Timestamp;
use keyledger_aggregates::{
    PasskeyId,
    customer::{Event, Fact},
};

use crate::CustomerRecord;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lifeline {
    /// `None` for a batch of codes.
    pub passkey: Option<PasskeyId>,
    pub label: String,
    pub from: Timestamp,
    pub until: Option<Timestamp>,
    /// When its codes were spent.
    pub spent: Vec<Timestamp>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lifelines(pub Vec<Lifeline>);

impl Lifelines {
    /// `record` is the state after the event.
    pub fn apply(&mut self, &Event { at, ref fact, .. }: &Event, record: &CustomerRecord) {
        let begin = |passkey, label| Lifeline { passkey, label, from: at, until: None, spent: vec![] };
        let name = |passkey| record.passkey_name(passkey).unwrap_or_default();
        match *fact {
            Fact::PasskeyAdded { passkey, .. } => self.0.push(begin(Some(passkey), name(passkey))),
            Fact::PasskeyRenamed { passkey } => self.change(Some(passkey), |line| line.label = name(passkey)),
            Fact::PasskeyRevoked { passkey, .. } => self.change(Some(passkey), |line| line.until = Some(at)),
            Fact::CodesIssued { batch } | Fact::CodesRegenerated { batch } => {
                self.change(None, |line| line.until = Some(at));
                self.0.push(begin(None, format!("Backup codes, sheet {batch}")));
            }
            Fact::CodeUsed { .. } => self.change(None, |line| line.spent.push(at)),
            Fact::Closed { .. } => self.change(None, |line| line.until = Some(at)),
            _ => {}
        }
    }

    fn change(&mut self, passkey: Option<PasskeyId>, change: impl FnOnce(&mut Lifeline)) {
        if let Some(line) = self.0.iter_mut().rfind(|line| line.passkey == passkey) {
            change(line);
        }
    }
}
