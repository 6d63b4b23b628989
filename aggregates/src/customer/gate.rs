//! The one gate to `active`, and the warnings beside it.

use serde::{Deserialize, Serialize};

use super::{Batch, Customer, FEW_CODES, MIN_PASSKEYS};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Has never passed the gate.
    #[default]
    Pending,
    Active,
    /// Was active, and fell to one passkey or to no unused code.
    Restricted,
    Closed,
}

/// Something that stands between an account and `active`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Missing {
    SecondPasskey,
    BackupCodes,
    BackupCodesConfirmation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Warning {
    RecoveryOpen,
    BackupCodesUnconfirmed,
    FewBackupCodes,
    SingleProvider,
}

impl Warning {
    pub const ALL: &[Self] =
        &[Self::RecoveryOpen, Self::BackupCodesUnconfirmed, Self::FewBackupCodes, Self::SingleProvider];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::RecoveryOpen => "recovery_open",
            Self::BackupCodesUnconfirmed => "backup_codes_unconfirmed",
            Self::FewBackupCodes => "few_backup_codes",
            Self::SingleProvider => "single_provider",
        }
    }
}

impl Status {
    pub const ALL: &[Self] = &[Self::Active, Self::Pending, Self::Restricted, Self::Closed];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Pending => "pending",
            Self::Active => "active",
            Self::Restricted => "restricted",
            Self::Closed => "closed",
        }
    }
}

impl Customer {
    /// The gate, for signup and for leaving `restricted` alike. It is passed when nothing is missing.
    pub fn missing(&self) -> Vec<Missing> {
        if matches!(self.status, Status::Active | Status::Closed) {
            return vec![];
        }
        let codes = self.usable_batch();
        those([
            (Missing::SecondPasskey, self.established().count() < MIN_PASSKEYS),
            (Missing::BackupCodes, codes.is_none()),
            (Missing::BackupCodesConfirmation, !codes.is_some_and(|batch| batch.confirmed)),
        ])
    }

    /// What it takes to stay active. Confirmation is not part of it: regenerating must never shut anyone out.
    pub(super) fn holds_minimum(&self) -> bool {
        self.established().count() >= MIN_PASSKEYS && self.usable_batch().is_some()
    }

    /// The most urgent first.
    pub fn warnings(&self) -> Vec<Warning> {
        those([
            (Warning::RecoveryOpen, self.recovery.is_some()),
            (Warning::BackupCodesUnconfirmed, self.batch().is_some_and(|batch| !batch.confirmed)),
            (Warning::FewBackupCodes, self.batch().is_some_and(|batch| batch.remaining() <= FEW_CODES)),
            (Warning::SingleProvider, self.syncs_through_one_provider()),
        ])
    }

    fn usable_batch(&self) -> Option<&Batch> {
        self.batch().filter(|batch| batch.remaining() > 0)
    }

    /// A provider that does not name itself may be any, so it raises no warning.
    fn syncs_through_one_provider(&self) -> bool {
        self.established().next().is_some_and(|first| {
            !first.aaguid.is_nil()
                && self.established().all(|key| key.report.backed_up && key.aaguid == first.aaguid)
        })
    }
}

fn those<T>(candidates: impl IntoIterator<Item = (T, bool)>) -> Vec<T> {
    candidates.into_iter().filter_map(|(item, holds)| holds.then_some(item)).collect()
}
