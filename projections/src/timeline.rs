//! Events as plain sentences, for customers and support. They show no key, digest or address, and
//! nothing of what an approval is for.

use keyledger_aggregates::{
    PasskeyFault, PasskeyId,
    customer::{Actor, CancelReason, CloseReason, CodeFault, Event, Fact, RevokeReason},
};

use crate::{CustomerRecord, HistoryRow, providers};

/// How to speak of the passkey that a fact is about: `“Work laptop” (1Password)`. Or its handle.
pub(crate) fn subject(record: &CustomerRecord, fact: &Fact) -> Option<String> {
    if *fact == Fact::HandleChanged {
        return record.handle.as_ref().map(|handle| handle.as_str().to_owned());
    }
    let id = passkey_of(fact)?;
    let name = record.passkey_name(id)?;
    Some(match providers::name(record.customer.passkey(id)?.aaguid) {
        Some(provider) if provider != name => format!("“{name}” ({provider})"),
        _ => format!("“{name}”"),
    })
}

/// The passkey that a fact is about.
pub fn passkey_of(fact: &Fact) -> Option<PasskeyId> {
    match *fact {
        Fact::PasskeyAdded { passkey, .. }
        | Fact::PasskeyRenamed { passkey }
        | Fact::PasskeyRevoked { passkey, .. }
        | Fact::ApprovalGranted { passkey, .. }
        | Fact::SignedIn { passkey, .. } => Some(passkey),
        Fact::PasskeyRefused { passkey, .. } => passkey,
        _ => None,
    }
}

/// `record` is the state after the event, and `before` its [`subject`] in the state before.
pub(crate) fn entry(record: &CustomerRecord, event: &Event, before: Option<String>) -> HistoryRow {
    let key = before.or_else(|| subject(record, &event.fact)).unwrap_or_default();
    let remaining = record.customer.batch().map_or(0, |batch| batch.remaining());
    let signs_out = |ended| matches!(event.by, Actor::Session(own) if own.id == ended);
    let routine = match event.fact {
        Fact::SignedIn { passkey, counter_stalled, flags_changed, .. } => {
            !counter_stalled
                && !flags_changed
                && record.customer.passkey(passkey).is_some_and(|key| !key.provisional)
        }
        Fact::SessionEnded { session } => signs_out(session),
        Fact::ApprovalRequested { .. } | Fact::SignedInToApp { .. } => true,
        _ => false,
    };
    let summary = match event.fact {
        Fact::Registered { .. } => "Started signing up".into(),
        Fact::Activated => "The account became active: it has two passkeys and saved backup codes".into(),
        Fact::Restricted if remaining == 0 => "The account was restricted: no backup code is left".into(),
        Fact::Restricted => "The account was restricted: only one passkey is left".into(),
        Fact::HandleChanged => match &record.handle {
            Some(new) => format!("Changed the user name from “{key}” to “{}”", new.as_str()),
            _ => "Changed the user name".into(),
        },
        Fact::Closed { reason } => closed(event.by, reason),
        Fact::Erased { reason } => {
            format!("The operator erased the account's personal details {}", because(reason))
        }

        Fact::PasskeyAdded { provisional: true, .. } => format!("Added the passkey {key} during a recovery"),
        Fact::PasskeyAdded { .. } => format!("Added the passkey {key}"),
        Fact::PasskeyRenamed { passkey } => {
            format!("Renamed the passkey {key} to “{}”", record.passkey_name(passkey).unwrap_or_default())
        }
        Fact::PasskeyRevoked { reason, .. } => revoked(&key, reason),
        Fact::PasskeyRefused { cause, .. } => refused(&key, cause),

        Fact::SignedIn { passkey, .. } => signed_in(record, event.by, passkey, &key) + &habits(&event.fact),
        Fact::SignedInToApp { .. } if key.is_empty() => "Signed in to an app".into(),
        Fact::SignedInToApp { .. } => format!("Signed in to {key}"),
        Fact::SessionEnded { session } if signs_out(session) => "Signed out".into(),
        Fact::SessionEnded { .. } => "Ended another session".into(),
        Fact::SessionsEnded => "The app ended every session, except those of a recovery".into(),

        Fact::CodesIssued { .. } => "Was given ten backup codes".into(),
        Fact::CodesRegenerated { .. } => {
            "Made ten new backup codes; all earlier codes stopped working".into()
        }
        Fact::CodesConfirmed { .. } => {
            "Saved the backup codes, and accepted that there is no other way back in".into()
        }
        Fact::CodeUsed { .. } => format!("Used a backup code to start a recovery ({remaining} left)"),
        Fact::CodeRefused { cause: CodeFault::Spent } => "Refused a backup code that was used before".into(),
        Fact::CodeRefused { cause: CodeFault::NeverActive } => {
            "Refused a backup code: signup is not finished".into()
        }
        Fact::CodeRefused { .. } => "Refused a wrong backup code".into(),

        Fact::RecoveryHeld { until } => {
            format!("The recovery can't be finished before {}", until.strftime("%F %T UTC"))
        }
        Fact::RecoveryCompleted { .. } => {
            "Completed the recovery; the new passkeys replace all earlier ones".into()
        }
        Fact::RecoveryCancelled { reason } => cancelled(reason).into(),

        Fact::ApprovalRequested { .. } => "The app asked for an approval".into(),
        Fact::ApprovalGranted { .. } => {
            format!("Approved a request with the passkey {key}{}", habits(&event.fact))
        }
        Fact::ApprovalDeclined { .. } => "Declined a request".into(),
        _ => event.fact.name().into(),
    };
    HistoryRow::Timeline { summary, routine }
}

fn signed_in(record: &CustomerRecord, by: Actor, passkey: PasskeyId, key: &str) -> String {
    match by {
        Actor::Session(_) => format!("Signed in again with the passkey {key}"),
        _ if record.customer.passkey(passkey).is_some_and(|key| key.provisional) => {
            format!("Went on with the recovery, using the passkey {key}")
        }
        _ => format!("Signed in with the passkey {key}"),
    }
}

/// What was unusual about a passkey's signature.
fn habits(fact: &Fact) -> String {
    let mut summary = String::new();
    let (Fact::SignedIn { report, counter_stalled, flags_changed, .. }
    | Fact::ApprovalGranted { report, counter_stalled, flags_changed, .. }) = *fact
    else {
        return summary;
    };
    if flags_changed {
        summary += if report.backed_up { "; it is now synced" } else { "; it is not synced now" };
    }
    if counter_stalled {
        summary += "; its counter did not rise, as can happen with a synced passkey";
    }
    summary
}

fn revoked(key: &str, reason: RevokeReason) -> String {
    match reason {
        RevokeReason::Lost => {
            format!("Reported the passkey {key} lost; it was revoked and all other sessions ended")
        }
        RevokeReason::RecoveryCompleted => format!("The passkey {key} was revoked by the completed recovery"),
        RevokeReason::RecoveryCancelled => {
            format!("The passkey {key} was revoked with the cancelled recovery")
        }
        RevokeReason::AccountClosed => format!("The passkey {key} was revoked as the account closed"),
        _ => format!("Removed the passkey {key}"),
    }
}

fn refused(key: &str, cause: PasskeyFault) -> String {
    let why = match cause {
        PasskeyFault::Unknown => {
            return "Refused a passkey that was removed, or was never this account's".into();
        }
        PasskeyFault::WrongOrigin => "it was used from another site",
        PasskeyFault::UserNotVerified => "no PIN, fingerprint or face was checked",
        PasskeyFault::ImpossibleFlags => "it contradicts itself about being backed up",
        PasskeyFault::PossibleClone => "its counter did not rise, so it may have been copied",
        _ => "its signature was not valid",
    };
    if key.is_empty() {
        format!("Refused a passkey: {why}")
    } else {
        format!("Refused the passkey {key}: {why}")
    }
}

fn cancelled(reason: CancelReason) -> &'static str {
    match reason {
        CancelReason::CodesRegenerated => "The open recovery was cancelled by making new backup codes",
        CancelReason::AnotherCodeUsed => {
            "The open recovery was cancelled, because another code started a new one"
        }
        _ => "The open recovery was cancelled as the account closed",
    }
}

fn closed(by: Actor, reason: CloseReason) -> String {
    match by {
        Actor::Session(_) => "Closed the account".into(),
        Actor::Operator => format!("The operator closed the account {}", because(reason)),
        _ => format!("The account was closed {}", because(reason)),
    }
}

fn because(reason: CloseReason) -> &'static str {
    match reason {
        CloseReason::CustomerRequest => "at the customer's request",
        CloseReason::LostAccess => "because every way in was lost",
        CloseReason::Fraud => "because of fraud",
        CloseReason::SignupExpired => "because its signup was untouched for 30 days",
        _ => "under the retention policy",
    }
}
