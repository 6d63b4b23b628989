//! The one place where errors become responses: RFC 9457 problems.

use axum::{
    Json,
    http::{HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use keyledger_aggregates::{customer::Refusal, staff};
use serde::Serialize;
use utoipa::ToSchema;

use super::wording::Wording;
use crate::{
    error::{Conflict, Error},
    typed::moment,
};

#[derive(Clone, Serialize, ToSchema)]
pub struct Problem {
    /// The status, in words.
    pub title: &'static str,
    pub status: u16,
    pub code: Code,
    /// What went wrong, and what to do. Its wording may change.
    pub detail: String,
    /// The same for a customer, in their language. Absent if only a developer can have caused it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    #[serde(skip)]
    pub(super) wording: Option<Wording>,
    #[serde(skip)]
    retry_after: Option<u64>,
    #[serde(skip)]
    oauth: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[schema(as = ProblemCode)]
#[serde(rename_all = "snake_case")]
#[expect(clippy::enum_variant_names, reason = "some problems are about backup codes")]
pub enum Code {
    InvalidRequest,
    InvalidCeremony,
    Unauthenticated,
    InvalidPasskey,
    InvalidCode,
    EnrollmentRequired,
    RecoveryRequired,
    ReauthRequired,
    Forbidden,
    NotFound,
    HandleTaken,
    PasskeyExists,
    MinPasskeys,
    MaxPasskeys,
    PasskeyInUse,
    RecoveryHeld,
    ReferenceInUse,
    MaxApprovals,
    ApprovalEnded,
    TooLarge,
    PasskeyRejected,
    CodeMismatch,
    AcceptanceRequired,
    RateLimited,
    Unavailable,
}

impl Code {
    fn status(self) -> StatusCode {
        match self {
            Self::InvalidRequest | Self::InvalidCeremony => StatusCode::BAD_REQUEST,
            Self::Unauthenticated | Self::InvalidPasskey | Self::InvalidCode => StatusCode::UNAUTHORIZED,
            Self::EnrollmentRequired | Self::RecoveryRequired | Self::ReauthRequired | Self::Forbidden => {
                StatusCode::FORBIDDEN
            }
            Self::NotFound => StatusCode::NOT_FOUND,
            Self::HandleTaken
            | Self::PasskeyExists
            | Self::MinPasskeys
            | Self::MaxPasskeys
            | Self::PasskeyInUse
            | Self::RecoveryHeld
            | Self::ReferenceInUse
            | Self::MaxApprovals
            | Self::ApprovalEnded => StatusCode::CONFLICT,
            Self::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            Self::PasskeyRejected | Self::CodeMismatch | Self::AcceptanceRequired => {
                StatusCode::UNPROCESSABLE_ENTITY
            }
            Self::RateLimited => StatusCode::TOO_MANY_REQUESTS,
            Self::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

const SIGN_IN: &str =
    "You are not signed in: the session or token is missing, has ended or is the wrong kind. Sign in again.";
const BAD_PASSKEY: &str =
    "That passkey can't sign in or approve. Try another one, or recover the account with a backup code.";
const ENROLLED: &str = "That passkey is enrolled already. Use another device or password manager.";

impl Problem {
    fn new(code: Code, detail: impl Into<String>) -> Self {
        Self {
            title: "",
            status: 0,
            code,
            detail: detail.into(),
            message: None,
            wording: None,
            retry_after: None,
            oauth: None,
        }
        .with_status(code.status())
    }

    fn with_status(self, status: StatusCode) -> Self {
        Self { title: status.canonical_reason().unwrap_or_default(), status: status.as_u16(), ..self }
    }

    pub(super) fn oauth_code(&self) -> &'static str {
        let is_passing = matches!(self.code, Code::Unavailable | Code::RateLimited);
        self.oauth.unwrap_or(if is_passing { "temporarily_unavailable" } else { "invalid_request" })
    }

    fn retry_after(self, seconds: u64) -> Self {
        Self { retry_after: Some(seconds), ..self }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        Self { wording: Wording::of(&error), ..Self::for_developers(error) }
    }
}

impl Problem {
    fn for_developers(error: Error) -> Self {
        let told = |code| Self::new(code, sentence(&error));
        match error {
            Error::Refused(refusal) => refused(refusal),
            Error::MalformedCode(refusal, _) => told(refused(refusal).code),
            Error::StaffRefused(staff::Refusal::Unknown) | Error::Unauthenticated => {
                Self::new(Code::Unauthenticated, SIGN_IN)
            }
            Error::StaffRefused(staff::Refusal::Passkey(_)) => {
                Self::new(Code::InvalidPasskey, "That passkey can't open the console.")
            }
            Error::StaffRefused(_) | Error::Forbidden(_) | Error::BadTicket(_) => told(Code::Forbidden),
            // It begins with a field's name, which must keep its case.
            Error::OAuth(code, _) => {
                Self { oauth: Some(code), ..Self::new(Code::InvalidRequest, error.to_string()) }
            }
            Error::Invalid(_) | Error::BadText(..) => Self::new(Code::InvalidRequest, error.to_string()),
            Error::InvalidCeremony(_) | Error::Conflict(Conflict::Spent) => told(Code::InvalidCeremony),
            Error::NotFound(_) => told(Code::NotFound),
            Error::PasskeyRejected(_) => told(Code::PasskeyRejected),
            Error::TooLarge => told(Code::TooLarge),
            Error::RateLimited(seconds) => told(Code::RateLimited).retry_after(seconds),
            Error::Conflict(Conflict::Handle) => Self::new(
                Code::HandleTaken,
                "That user name or email is taken. Sign in if it is yours, or choose another.",
            ),
            Error::Conflict(Conflict::Credential) => Self::new(Code::PasskeyExists, ENROLLED),
            Error::Conflict(Conflict::Race) | Error::Overloaded(_) => Self::new(
                Code::Unavailable,
                "The service is busy, and nothing was changed. Try again in a moment.",
            )
            .retry_after(1),
            // The cause is for the operator alone.
            Error::Database(_) | Error::Damaged(_) | Error::Failed(_) => {
                tracing::error!(%error, "a request failed");
                Self::new(Code::Unavailable, "The service is unavailable. Try again shortly.").retry_after(2)
            }
        }
    }
}

fn refused(refusal: Refusal) -> Problem {
    let (code, detail) = match refusal {
        Refusal::SessionEnded => (Code::Unauthenticated, SIGN_IN),
        Refusal::Passkey(_) => (Code::InvalidPasskey, BAD_PASSKEY),
        Refusal::Code(_) => {
            (Code::InvalidCode, "That user name and backup code don't match, or the code was already used.")
        }
        Refusal::EnrollmentRequired => (
            Code::EnrollmentRequired,
            "The account needs two passkeys and saved backup codes. Finish setting it up.",
        ),
        Refusal::RecoveryRequired => {
            (Code::RecoveryRequired, "Add two new passkeys and complete the recovery first.")
        }
        Refusal::ReauthRequired => {
            (Code::ReauthRequired, "This needs a sign-in from the last 5 minutes. Sign in again.")
        }
        Refusal::PasskeyExists => (Code::PasskeyExists, ENROLLED),
        Refusal::MinPasskeys => (Code::MinPasskeys, "An account needs two passkeys. Add another one first."),
        Refusal::MaxPasskeys => {
            (Code::MaxPasskeys, "An account holds at most 20 passkeys. Remove one first.")
        }
        Refusal::PasskeyInUse => (
            Code::PasskeyInUse,
            "You signed in with that passkey. Sign in with the one that you are keeping, and try again.",
        ),
        Refusal::CodeMismatch => {
            (Code::CodeMismatch, "That is not one of the newest unused codes. Check it and type it again.")
        }
        Refusal::AcceptanceRequired => (
            Code::AcceptanceRequired,
            "Accept that there is no way back in without a passkey or a backup code.",
        ),
        Refusal::RecoveryHeld(until) => {
            let detail = format!(
                "The recovery can't be finished before {}. Nobody can shorten the wait.",
                moment::show(until)
            );
            return Problem::new(Code::RecoveryHeld, detail);
        }
        Refusal::ReferencePending(id) => {
            return Problem::new(
                Code::ReferenceInUse,
                format!("The approval {id} is pending under that reference, with other content."),
            );
        }
        Refusal::MaxApprovals => (
            Code::MaxApprovals,
            "An account has at most 10 pending approvals. Wait until one is answered or expires.",
        ),
        Refusal::ApprovalEnded => (Code::ApprovalEnded, "This request was already answered, or has expired."),
        // Only a clock that jumped while it was being committed does this.
        Refusal::ImpossibleApproval => return Error::Conflict(Conflict::Race).into(),
        Refusal::NotEntitled => (Code::Forbidden, "This session can't do that."),
        Refusal::NoAccount | Refusal::NoSuchPasskey | Refusal::NoSuchSession => {
            return Problem::new(Code::NotFound, sentence(&refusal));
        }
        Refusal::ImpossiblePasskey => return Problem::new(Code::PasskeyRejected, sentence(&refusal)),
        _ => return Problem::new(Code::Forbidden, sentence(&refusal)),
    };
    Problem::new(code, detail)
}

fn sentence(cause: &impl ToString) -> String {
    let mut text = cause.to_string();
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    text + "."
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::SERVICE_UNAVAILABLE);
        let mut response =
            (status, [(header::CONTENT_TYPE, "application/problem+json")], Json(&self)).into_response();
        let headers = response.headers_mut();
        headers.extend(self.retry_after.map(|seconds| (header::RETRY_AFTER, HeaderValue::from(seconds))));
        if status == StatusCode::UNAUTHORIZED {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response.extensions_mut().insert(self);
        response
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        Problem::from(self).into_response()
    }
}

pub async fn no_route() -> Problem {
    Problem::new(Code::NotFound, "There is no such route.")
}

pub async fn wrong_method() -> Problem {
    let detail = "This route does not take that method. The Allow header lists those that it does.";
    Problem::new(Code::InvalidRequest, detail).with_status(StatusCode::METHOD_NOT_ALLOWED)
}
