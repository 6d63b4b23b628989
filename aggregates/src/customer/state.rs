//! An account's state, and how events fold into it.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    Actor, ApprovalRequest, CODES_PER_BATCH, CodeFault, Event, Fact, REFUSAL_WINDOW, RevokeReason, Status,
    session::SessionCutoff,
};
use crate::{AuthenticatorReport, PasskeyFault, PasskeyId, SessionId};

/// Its size is bounded, however long the history.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Customer {
    pub(super) sequence: u64,
    pub(super) last_event_at: Timestamp,
    /// The last event that was not a refusal: strangers can't keep a signup alive.
    pub(super) touched_at: Timestamp,
    pub(super) status: Status,
    pub(super) erased: bool,
    pub(super) passkeys: Vec<Passkey>,
    pub(super) batch: Option<Batch>,
    pub(super) recovery: Option<Recovery>,
    pub(super) cutoff: SessionCutoff,
    pub(super) recent_refusals: Vec<(Fault, Timestamp)>,
    /// Those that were pending at the last event.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) approvals: Vec<ApprovalRequest>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Passkey {
    pub id: PasskeyId,
    pub aaguid: Uuid,
    pub report: AuthenticatorReport,
    /// Enrolled in the open recovery: it signs in to that alone, and counts toward no gate.
    pub provisional: bool,
    /// The passkey whose session enrolled it.
    pub authorised_by: Option<PasskeyId>,
    pub added_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Batch {
    pub number: u32,
    pub confirmed: bool,
    /// The passkey whose session issued it.
    pub authorised_by: Option<PasskeyId>,
    pub issued_at: Timestamp,
    spent: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recovery {
    /// The session that the code opened.
    pub session: SessionId,
    pub opened_at: Timestamp,
    /// It can't be completed before this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub held_until: Option<Timestamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Fault {
    Passkey(PasskeyFault),
    Code(CodeFault),
}

impl Batch {
    pub fn remaining(&self) -> u8 {
        (0..CODES_PER_BATCH).map(|index| u8::from(!self.is_spent(index))).sum()
    }

    pub(super) fn is_spent(&self, index: u8) -> bool {
        self.spent.contains(&index)
    }
}

impl Customer {
    /// How many events have been applied. 0 means that there is no such account.
    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    pub fn last_event_at(&self) -> Timestamp {
        self.last_event_at
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn is_erased(&self) -> bool {
        self.erased
    }

    /// Oldest first, provisional ones included.
    pub fn passkeys(&self) -> &[Passkey] {
        &self.passkeys
    }

    pub fn passkey(&self, id: PasskeyId) -> Option<&Passkey> {
        self.passkeys.iter().find(|passkey| passkey.id == id)
    }

    pub fn batch(&self) -> Option<&Batch> {
        self.batch.as_ref()
    }

    pub fn recovery(&self) -> Option<Recovery> {
        self.recovery
    }

    pub(super) fn established(&self) -> impl Iterator<Item = &Passkey> {
        self.passkeys.iter().filter(|passkey| !passkey.provisional)
    }

    pub(super) fn provisional(&self) -> impl Iterator<Item = &Passkey> {
        self.passkeys.iter().filter(|passkey| passkey.provisional)
    }

    pub(super) fn fold(&mut self, event: &Event) {
        self.sequence += 1;
        self.last_event_at = event.at;
        self.recent_refusals.retain(|(_, at)| event.at.duration_since(*at) < REFUSAL_WINDOW);
        self.approvals.retain(|request| event.at < request.expires_at);
        match event.fact {
            Fact::PasskeyRefused { cause, .. } => {
                self.recent_refusals.push((Fault::Passkey(cause), event.at))
            }
            Fact::CodeRefused { cause } => self.recent_refusals.push((Fault::Code(cause), event.at)),
            _ => {
                self.touched_at = event.at;
                self.change(event);
            }
        }
        // Not left to the `restricted` event that follows, so that no prefix of a history is wrongly active.
        if self.status == Status::Active && !self.holds_minimum() {
            self.status = Status::Restricted;
        }
    }

    fn change(&mut self, &Event { at, by, ref fact }: &Event) {
        let this = SessionId(self.sequence);
        let session = if let Actor::Session(session) = by { Some(session) } else { None };
        let authorised_by = session.and_then(|session| session.passkey);
        match *fact {
            Fact::Activated => self.status = Status::Active,
            Fact::Restricted => self.status = Status::Restricted,
            Fact::Closed { .. } => (self.status, self.batch, self.approvals) = (Status::Closed, None, vec![]),
            Fact::Erased { .. } => self.erased = true,
            Fact::PasskeyAdded { passkey: id, aaguid, report, provisional, .. } => {
                self.passkeys.push(Passkey {
                    id,
                    aaguid,
                    report,
                    provisional,
                    authorised_by,
                    added_at: at,
                    last_used_at: None,
                })
            }
            Fact::PasskeyRevoked { passkey, reason } => {
                self.passkeys.retain(|live| live.id != passkey);
                if reason == RevokeReason::Lost {
                    self.cutoff.end_all(this, session.map(|session| session.id));
                }
            }
            Fact::SignedIn { passkey, report, .. } => self.note_use(passkey, report, at),
            Fact::SessionsEnded => self.cutoff.end_all_but_recovery(this),
            Fact::CodesIssued { batch: number } | Fact::CodesRegenerated { batch: number } => {
                self.batch =
                    Some(Batch { number, confirmed: false, authorised_by, issued_at: at, spent: vec![] });
            }
            Fact::CodesConfirmed { .. } => self.batch.iter_mut().for_each(|batch| batch.confirmed = true),
            Fact::CodeUsed { code } => {
                self.batch.iter_mut().for_each(|batch| batch.spent.push(code.index));
                self.recovery = Some(Recovery { session: this, opened_at: at, held_until: None });
            }
            Fact::RecoveryHeld { until } => {
                self.recovery.iter_mut().for_each(|open| open.held_until = Some(until))
            }
            Fact::RecoveryCompleted { .. } => {
                self.passkeys.iter_mut().for_each(|passkey| passkey.provisional = false);
                (self.recovery, self.approvals) = (None, vec![]);
                self.cutoff.end_all(this, None);
            }
            Fact::RecoveryCancelled { .. } => self.recovery = None,
            Fact::ApprovalRequested { approval: id, reference_mac, statement_hash, expires_at } => {
                self.approvals.push(ApprovalRequest { id, reference_mac, statement_hash, expires_at })
            }
            Fact::ApprovalGranted { approval, passkey, report, .. } => {
                self.approvals.retain(|request| request.id != approval);
                self.note_use(passkey, report, at);
            }
            Fact::ApprovalDeclined { approval } => self.approvals.retain(|request| request.id != approval),
            Fact::Registered { .. }
            | Fact::HandleChanged
            | Fact::SignedInToApp { .. }
            | Fact::PasskeyRenamed { .. }
            | Fact::SessionEnded { .. }
            | Fact::PasskeyRefused { .. }
            | Fact::CodeRefused { .. } => {}
        }
    }

    fn note_use(&mut self, passkey: PasskeyId, report: AuthenticatorReport, at: Timestamp) {
        if let Some(used) = self.passkeys.iter_mut().find(|live| live.id == passkey) {
            (used.report, used.last_used_at) = (report, Some(at));
        }
    }
}
