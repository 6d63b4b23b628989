//! Everything that is known of a member of staff, an API token, a client or an operator's act.

use cqrs_es::Aggregate;
use jiff::Timestamp;
use keyledger_aggregates::{
    Name, SessionId, Staff,
    customer::Session,
    staff::{Event, Fact},
};
use keyledger_proofs::details::{ClientTerms, Credential, Details, Identity, Verifier};
use serde::{Deserialize, Serialize};

use crate::{Effects, HistoryRow, Lookups, Projection, Supplied};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct StaffRecord {
    pub staff: Staff,
    pub name: Option<Name>,
    /// The MAC of the API token, or of the invitation while it is unused.
    pub token: Option<String>,
    pub credential: Option<Credential>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub client: Option<Box<ClientTerms>>,
    /// The MAC of a client's secret before, and until when that works.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub old_secret: Option<(String, Timestamp)>,
}

impl Projection for StaffRecord {
    type Aggregate = Staff;

    fn aggregate(&self) -> &Staff {
        &self.staff
    }

    fn last_event_at(&self) -> Timestamp {
        self.staff.last_event_at()
    }

    fn apply(&mut self, event: &Event, details: &Details) -> Option<HistoryRow> {
        self.staff.apply(event.clone());
        match event.fact {
            Fact::TokenCreated { .. } | Fact::Invited { .. } => {
                self.name = details.name();
                self.token =
                    if let Some(Verifier::Token(mac)) = &details.verifier { Some(mac.clone()) } else { None };
            }
            Fact::ClientCreated => {
                self.name = details.name();
                self.client = if let Some(Verifier::Client(terms)) = &details.verifier {
                    Some(terms.clone())
                } else {
                    None
                };
            }
            Fact::SecretReplaced { old_until } => match (&mut self.client, &details.verifier) {
                (Some(terms), Some(Verifier::Token(mac))) => {
                    self.old_secret = terms.secret.replace(mac.clone()).zip(Some(old_until))
                }
                // Deleting a detail must not bring the old secret back.
                _ => self.client = None,
            },
            Fact::Enrolled { .. } | Fact::Revoked => {
                (self.token, self.credential) = (None, details.credential())
            }
            Fact::Read { customer, what } => {
                return Some(HistoryRow::Read { customer: Some(customer), what });
            }
            Fact::ReadAcross { what } => return Some(HistoryRow::Read { customer: None, what }),
            Fact::Operated { act, subject } => {
                self.name = details.name();
                return Some(HistoryRow::Act { act, subject });
            }
            _ => {}
        }
        None
    }

    fn lookups(&self) -> Lookups<'_> {
        Lookups {
            credentials: self.credential.iter().map(|key| key.id.as_str()).collect(),
            ..Lookups::default()
        }
    }

    /// Each staff command gives one event, which carries all that came with it.
    fn details_for(_: &Event, supplied: &Supplied) -> Details {
        let Supplied { name, verifier, context, .. } = supplied.clone();
        Details { identity: name.map(Identity::Name), verifier, context }
    }

    fn effects(&Event { at, ref fact }: &Event, sequence: u64) -> Effects {
        let opens = matches!(fact, Fact::Enrolled { .. } | Fact::SignedIn { .. });
        Effects {
            at,
            opens: opens.then_some(Session { id: SessionId(sequence), opened_at: at, passkey: None }),
            ends: if let Fact::SignedOut { session } = *fact { Some(session) } else { None },
            erases: false,
            signer: None,
            milestone: None,
            apps: None,
        }
    }
}
