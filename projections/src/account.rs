//! The account as the API and the pages show it.

use jiff::Timestamp;
use keyledger_aggregates::{
    CustomerId, PasskeyId,
    customer::{Missing, Status, Warning},
};
use serde::Serialize;
use utoipa::ToSchema;

use crate::{CustomerRecord, providers};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct Account {
    #[schema(value_type = String, format = "uuid")]
    pub id: CustomerId,
    /// Null once erased.
    pub handle: Option<String>,
    pub status: Status,
    pub passkeys: Vec<Passkey>,
    pub backup_codes: BackupCodes,
    /// Null unless a recovery is open.
    pub recovery: Option<OpenRecovery>,
    /// What stands between the account and `active`.
    pub missing: Vec<Missing>,
    /// The most urgent first.
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct Passkey {
    #[schema(value_type = String, format = "uuid")]
    pub id: PasskeyId,
    /// In base64url. Null in the replay of an erased account.
    pub credential_id: Option<String>,
    pub name: String,
    /// Who keeps it, as far as it says itself.
    pub provider: Option<&'static str>,
    pub synced: bool,
    /// Enrolled in the open recovery, and good for that alone until it completes.
    pub provisional: bool,
    #[schema(value_type = String, format = DateTime)]
    pub added_at: Timestamp,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub last_used_at: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct BackupCodes {
    pub remaining: u8,
    pub confirmed: bool,
    /// False for codes from before signed history. Their use can't be proved, so ask for new ones.
    pub signed: bool,
    /// The number on the sheet, from 1. Null if there are no codes.
    pub batch: Option<u32>,
    #[schema(value_type = Option<String>, format = DateTime)]
    pub issued_at: Option<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct OpenRecovery {
    #[schema(value_type = String, format = DateTime)]
    pub opened_at: Timestamp,
    /// It can't be completed before this. Null if there is no hold.
    #[schema(value_type = Option<String>, format = DateTime)]
    pub completes_at: Option<Timestamp>,
}

impl Account {
    pub fn new(id: CustomerId, record: &CustomerRecord) -> Self {
        let customer = &record.customer;
        let passkeys = customer.passkeys().iter().map(|passkey| Passkey {
            id: passkey.id,
            credential_id: record.credential(passkey.id).map(|credential| credential.id.clone()),
            name: record.passkey_name(passkey.id).unwrap_or_default(),
            provider: providers::name(passkey.aaguid),
            synced: passkey.report.backed_up,
            provisional: passkey.provisional,
            added_at: passkey.added_at,
            last_used_at: passkey.last_used_at,
        });
        let (remaining, confirmed) =
            customer.batch().map(|batch| (batch.remaining(), batch.confirmed)).unwrap_or_default();
        let (batch, issued_at) = customer.batch().map(|batch| (batch.number, batch.issued_at)).unzip();
        let signed = record.codes.as_ref().is_none_or(|batch| batch.digests.is_empty());
        Self {
            id,
            handle: record.handle.as_ref().map(|handle| handle.as_str().to_owned()),
            status: customer.status(),
            passkeys: passkeys.collect(),
            backup_codes: BackupCodes { remaining, confirmed, signed, batch, issued_at },
            recovery: customer
                .recovery()
                .map(|open| OpenRecovery { opened_at: open.opened_at, completes_at: open.held_until }),
            missing: customer.missing(),
            warnings: customer.warnings(),
        }
    }
}
