//! Everything that is known of a customer now. Its stored form is the snapshot.

use cqrs_es::Aggregate;
use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::{
    Customer, Handle, Name, PasskeyId, SessionId,
    customer::{Actor, Event, Fact, MIN_PASSKEYS, Scope, Session, Status},
};
use keyledger_proofs::{
    details::{CodeBatch, Credential, Details, Identity, Verifier},
    signatures::Signer,
};
use serde::{Deserialize, Serialize};

use crate::{AppEffect, Effects, HistoryRow, Listing, Lookups, Milestone, Projection, Supplied, timeline};

/// A snapshot is bounded. Past this, the oldest and the newest are kept.
const EARLIER_HANDLES: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CustomerRecord {
    pub customer: Customer,
    pub handle: Option<Handle>,
    /// The handle that the current codes were issued under, once it has changed. It is on their sheet, so it
    /// stays reserved and works for recovery.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sheet_handle: Option<Handle>,
    /// Oldest first, for support to search by.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier_handles: Vec<Handle>,
    pub codes: Option<CodeBatch>,
    passkeys: Vec<PasskeyDetails>,
    passkeys_ever: u32,
    /// The first event that has evidence. Every session from there on has a key in the log.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub signed_from: Option<u64>,
    /// When the last recovery was completed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recovered_at: Option<Timestamp>,
    /// Whether the host app's ticket vouched for today's handle.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_vouched: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_apps: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct PasskeyDetails {
    id: PasskeyId,
    /// Tells passkeys apart where they have no name, or it was erased.
    number: u32,
    name: Option<Name>,
    credential: Option<Credential>,
}

/// What to call a passkey. One with no name goes by its number.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PasskeyLabel {
    pub name: Option<Name>,
    pub number: u32,
}

impl CustomerRecord {
    pub fn passkey_label(&self, passkey: PasskeyId) -> Option<PasskeyLabel> {
        self.details(passkey)
            .map(|details| PasskeyLabel { name: details.name.clone(), number: details.number })
    }

    pub fn credential(&self, passkey: PasskeyId) -> Option<&Credential> {
        self.details(passkey)?.credential.as_ref()
    }

    /// The live passkey with this credential id.
    pub fn find_credential(&self, id: &str) -> Option<(PasskeyId, &Credential)> {
        self.credentials().find(|(_, credential)| credential.id == id)
    }

    /// False for a session from before the mark.
    pub fn knows_key_of(&self, session: SessionId) -> bool {
        self.signed_from.is_some_and(|first| session.0 >= first)
    }

    pub fn passkey_name(&self, passkey: PasskeyId) -> Option<String> {
        let PasskeyDetails { name, number, .. } = self.details(passkey)?;
        Some(name.as_ref().map_or_else(|| format!("Passkey {number}"), |name| name.as_str().to_owned()))
    }

    fn details(&self, passkey: PasskeyId) -> Option<&PasskeyDetails> {
        self.passkeys.iter().find(|details| details.id == passkey)
    }

    fn credentials(&self) -> impl Iterator<Item = (PasskeyId, &Credential)> {
        self.passkeys.iter().filter_map(|details| Some((details.id, details.credential.as_ref()?)))
    }

    fn take_handle(&mut self, new: &Handle) {
        let (old, differs) = (self.handle.replace(new.clone()), |other: &Handle| other.key() != new.key());
        self.earlier_handles.extend(old.clone());
        self.earlier_handles.retain(differs);
        if self.earlier_handles.len() > EARLIER_HANDLES {
            self.earlier_handles.remove(EARLIER_HANDLES / 2);
        }
        let printed = old.filter(|_| self.customer.batch().is_some());
        self.sheet_handle = self.sheet_handle.take().or(printed).filter(differs);
    }

    fn absorb(&mut self, fact: &Fact, details: &Details) {
        if details.context.as_ref().is_some_and(|context| context.evidence.is_some()) {
            self.signed_from.get_or_insert(self.customer.sequence());
        }
        match *fact {
            Fact::Registered { .. } | Fact::HandleChanged => {
                if let Some(Identity::Handle(new)) = &details.identity {
                    self.take_handle(new);
                    self.is_vouched = details.context.as_ref().is_some_and(|context| context.vouched);
                }
            }
            Fact::SignedInToApp { .. } => self.has_apps = true,
            Fact::PasskeyAdded { passkey: id, .. } => {
                self.passkeys_ever += 1;
                let (name, credential) = (details.name(), details.credential());
                self.passkeys.push(PasskeyDetails { id, number: self.passkeys_ever, name, credential });
            }
            Fact::PasskeyRenamed { passkey } => {
                self.passkeys
                    .iter_mut()
                    .filter(|key| key.id == passkey)
                    .for_each(|key| key.name = details.name());
            }
            Fact::PasskeyRevoked { passkey, .. } => self.passkeys.retain(|key| key.id != passkey),
            Fact::CodesIssued { .. } | Fact::CodesRegenerated { .. } | Fact::Closed { .. } => {
                self.sheet_handle = None;
                self.codes = if let Some(Verifier::Codes(codes)) = &details.verifier {
                    Some(codes.clone())
                } else {
                    None
                };
            }
            Fact::RecoveryCompleted { .. } => self.recovered_at = Some(self.customer.last_event_at()),
            Fact::Erased { .. } => {
                (self.handle, self.earlier_handles, self.signed_from, self.is_vouched) =
                    (None, vec![], None, false)
            }
            _ => {}
        }
    }
}

impl Projection for CustomerRecord {
    type Aggregate = Customer;

    fn aggregate(&self) -> &Customer {
        &self.customer
    }

    fn last_event_at(&self) -> Timestamp {
        self.customer.last_event_at()
    }

    /// It lacks `recovered_at`. A recovery would have revoked the passkeys of the signup.
    fn is_whole_in_format_1(&self) -> bool {
        self.passkeys.iter().any(|key| key.number as usize <= MIN_PASSKEYS)
    }

    fn extra_lifetime(&self, session: Session) -> SignedDuration {
        self.customer.extra_lifetime(session)
    }

    fn has_apps(&self) -> bool {
        self.has_apps
    }

    fn reaches_apps(&self, session: Session) -> bool {
        self.customer.scope(session) == Ok(Scope::Full)
    }

    fn apply(&mut self, event: &Event, details: &Details) -> Option<HistoryRow> {
        let before = match event.fact {
            Fact::SignedInToApp { .. } => details.name().map(|app| format!("“{}”", app.as_str())),
            _ => timeline::subject(self, &event.fact),
        };
        self.customer.apply(event.clone());
        self.absorb(&event.fact, details);
        Some(timeline::entry(self, event, before))
    }

    fn lookups(&self) -> Lookups<'_> {
        let (handle, status) = (self.handle.as_ref(), self.customer.status());
        let listed = self.customer.sequence() > 0 && !self.customer.is_erased();
        Lookups {
            handles: [handle.filter(|_| status != Status::Closed), self.sheet_handle.as_ref()],
            credentials: self.credentials().map(|(_, credential)| credential.id.as_str()).collect(),
            listing: listed.then(|| Listing {
                handle,
                earlier_handles: &self.earlier_handles,
                status,
                warnings: self.customer.warnings(),
                signup_expires_at: self.customer.signup_expires_at(),
            }),
        }
    }

    fn details_for(event: &Event, supplied: &Supplied) -> Details {
        let name = || supplied.name.clone().map(Identity::Name);
        let (identity, verifier) = match event.fact {
            Fact::Registered { .. } | Fact::HandleChanged => {
                (supplied.handle.clone().map(Identity::Handle), None)
            }
            Fact::PasskeyAdded { .. } => (name(), supplied.verifier.clone()),
            Fact::PasskeyRenamed { .. } | Fact::SignedInToApp { .. } => (name(), None),
            Fact::CodesIssued { .. } | Fact::CodesRegenerated { .. } | Fact::ApprovalGranted { .. } => {
                (None, supplied.verifier.clone())
            }
            Fact::ApprovalRequested { .. } => (supplied.approval.clone().map(Identity::Approval), None),
            _ => (None, None),
        };
        Details { identity, verifier, context: supplied.context.clone() }
    }

    fn effects(event: &Event, sequence: u64) -> Effects {
        let erases = matches!(event.fact, Fact::Erased { .. });
        Effects {
            at: event.at,
            opens: event.opens(sequence),
            ends: event.ends(),
            erases,
            signer: Signer::of(event),
            milestone: Milestone::of(&event.fact),
            apps: app_effect(event),
        }
    }
}

/// Only the commonest events are spared a look, so that no new one can end a session unnoticed.
fn app_effect(Event { by, fact, .. }: &Event) -> Option<AppEffect> {
    match (fact, *by) {
        (&Fact::SignedInToApp { client, sid }, Actor::Session(session)) => {
            Some(AppEffect::SignsIn { client, sid, session })
        }
        (Fact::SignedIn { .. }, Actor::Session(replaced)) => Some(AppEffect::Replaces(replaced.id)),
        (Fact::SignedIn { .. } | Fact::ApprovalRequested { .. } | Fact::ApprovalGranted { .. }, _) => None,
        _ => Some(AppEffect::MaySignOut),
    }
}
