//! Which sentence of `locales/` tells a customer about an error.

use keyledger_aggregates::{InvalidText, customer::Refusal};

use crate::{
    appearance::Words,
    error::{Conflict, Error},
    typed::Malformed,
};

/// A message's id, and its `$count`.
#[derive(Clone, Copy)]
pub struct Wording(&'static str, u64);

impl Wording {
    pub fn of(error: &Error) -> Option<Self> {
        let counted = |id, count: usize| Some(Self(id, count as u64));
        let id = match *error {
            Error::Refused(refusal) => refused(refusal)?,
            Error::MalformedCode(_, Malformed::Length(length)) => {
                return counted("error-code-length", length);
            }
            Error::MalformedCode(_, Malformed::Script) => "error-code-script",
            Error::MalformedCode(_, Malformed::Several) => "error-code-several",
            Error::BadText(_, InvalidText::TooLong(limit)) => return counted("error-text-long", limit),
            Error::BadText(_, InvalidText::Empty) => "error-text-empty",
            Error::BadText(..) => "error-text-hidden",
            Error::BadTicket(_) => "error-link",
            Error::InvalidCeremony(_) | Error::Conflict(Conflict::Spent) => "error-too-slow",
            Error::Unauthenticated => "error-signed-out",
            Error::PasskeyRejected(_) => "error-unsuitable",
            Error::RateLimited(seconds) => return Some(Self("error-too-many", seconds)),
            Error::Conflict(Conflict::Handle) => "error-name-taken",
            Error::Conflict(Conflict::Credential) => "error-already-enrolled",
            Error::Conflict(Conflict::Race)
            | Error::Overloaded(_)
            | Error::Database(_)
            | Error::Damaged(_)
            | Error::Failed(_) => "error-unavailable",
            Error::StaffRefused(_)
            | Error::Invalid(_)
            | Error::OAuth(..)
            | Error::Forbidden(_)
            | Error::NotFound(_)
            | Error::TooLarge => return None,
        };
        Some(Self(id, 0))
    }

    pub fn tell(self, words: &Words) -> String {
        words.plain(self.0, &[("count", self.1.into())])
    }
}

fn refused(refusal: Refusal) -> Option<&'static str> {
    Some(match refusal {
        Refusal::SessionEnded => "error-signed-out",
        Refusal::Passkey(_) => "error-passkey",
        Refusal::Code(_) => "error-code",
        Refusal::CodeMismatch => "error-code-mismatch",
        Refusal::AcceptanceRequired => "error-acceptance",
        Refusal::EnrollmentRequired | Refusal::RecoveryRequired => "error-unfinished",
        Refusal::ReauthRequired => "error-unconfirmed",
        Refusal::PasskeyExists => "error-already-enrolled",
        Refusal::ImpossiblePasskey => "error-unsuitable",
        Refusal::MinPasskeys => "error-few-passkeys",
        Refusal::MaxPasskeys => "error-many-passkeys",
        Refusal::PasskeyInUse => "error-passkey-in-use",
        Refusal::NoSuchPasskey | Refusal::NoSuchSession => "error-gone",
        Refusal::RecoveryHeld(_) => "error-held",
        Refusal::ApprovalEnded => "error-answered",
        _ => return None,
    })
}
