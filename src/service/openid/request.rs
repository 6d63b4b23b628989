//! An authorization request: reading it, and deciding whether the visitor's session will do.

use jiff::{SignedDuration, Timestamp};
use keyledger_aggregates::customer::Scope;

use super::{Client, Parameters, addresses::with_parameters, grants::Scopes, refused, tokens::Hint};
use crate::{
    clock::{from_millis, later},
    error::Result,
    service::Caller,
};

/// These stand for `prompt`, `max_age` and `id_token_hint` on the way back from signing in. A visitor who alters them
/// gains only what altering those would have given, and the ID token says who signed in and when.
const SINCE: &str = "keyledger_since";
const SUBJECT: &str = "keyledger_sub";
const CHALLENGE_LENGTH: usize = 43;

pub struct Authorization<'a> {
    pub(super) client: &'a Client,
    pub(super) redirect_uri: &'a str,
    pub(super) scopes: Scopes,
    pub(super) nonce: Option<&'a str>,
    pub(super) code_challenge: Option<&'a str>,
    state: Option<&'a str>,
    login_hint: Option<&'a str>,
    prompts: Vec<&'a str>,
    /// The session must not have been opened before this.
    since: Timestamp,
    subject: Option<String>,
    is_returning: bool,
}

/// What must happen before there is a code.
pub enum Next<'a> {
    Nothing(&'a Caller),
    /// Whatever the session lacks: signing in, or finishing a signup or a recovery.
    Continue,
    StepUp,
    SignInAsAnyone,
    SignUp,
}

impl<'a> Authorization<'a> {
    /// `redirect_uri` has been checked, so a refusal may be sent there.
    pub fn read(
        given: &'a Parameters,
        client: &'a Client,
        redirect_uri: &'a str,
        now: Timestamp,
    ) -> Result<Self> {
        let require = |holds: bool, error, cause| holds.then_some(()).ok_or_else(|| refused(error, cause));
        require(!given.0.contains_key("request"), "request_not_supported", "send plain parameters")?;
        require(!given.0.contains_key("request_uri"), "request_uri_not_supported", "send plain parameters")?;
        require(
            given.require("response_type")? == "code",
            "unsupported_response_type",
            "response_type must be code",
        )?;
        require(
            given.get("response_mode")?.is_none_or(|mode| mode == "query"),
            "invalid_request",
            "response_mode must be query",
        )?;
        let words = |name| {
            given.get(name).map(|text| text.unwrap_or_default().split_whitespace().collect::<Vec<_>>())
        };
        let (scopes, prompts) = (words("scope")?, words("prompt")?);
        require(scopes.contains(&"openid"), "invalid_scope", "scope must include openid")?;
        require(
            !prompts.contains(&"none") || prompts.len() == 1,
            "invalid_request",
            "prompt=none must stand alone",
        )?;

        let code_challenge = given.get("code_challenge")?;
        let is_s256 = given.get("code_challenge_method")? == Some("S256");
        require(
            code_challenge.is_some() || client.terms.secret.is_some(),
            "invalid_request",
            "a public client must use PKCE",
        )?;
        let is_sound = code_challenge.is_none_or(|challenge| is_s256 && challenge.len() == CHALLENGE_LENGTH);
        require(
            is_sound,
            "invalid_request",
            "code_challenge must be 43 characters, with code_challenge_method=S256",
        )?;

        let number = |name| {
            let parsed = given.get(name)?.map(str::parse::<u64>).transpose();
            let whole =
                parsed.map_err(|_| refused("invalid_request", format!("{name} must be a whole number")));
            whole.map(|number| number.map(|number| i64::try_from(number).unwrap_or(i64::MAX)))
        };
        let (max_age, returned) =
            (if prompts.contains(&"login") { Some(0) } else { number("max_age")? }, number(SINCE)?);
        let oldest =
            max_age.map(|seconds| later(now, -SignedDuration::from_secs(seconds.min(now.as_second()))));
        let hint = given.get("id_token_hint")?.map(Hint::read).transpose()?;
        Ok(Self {
            client,
            redirect_uri,
            scopes: Scopes { profile: scopes.contains(&"profile"), email: scopes.contains(&"email") },
            nonce: given.get("nonce")?,
            code_challenge,
            state: given.get("state")?,
            login_hint: given.get("login_hint")?,
            prompts,
            since: oldest.unwrap_or_else(|| from_millis(returned.unwrap_or(0))),
            subject: hint.map(|hint| hint.sub).or(given.get(SUBJECT)?.map(str::to_owned)),
            is_returning: returned.is_some(),
        })
    }

    pub fn next<'c>(&self, caller: Option<&'c Caller>) -> Result<Next<'c>> {
        let is_another = |caller: &Caller| {
            self.subject.as_ref().is_some_and(|subject| *subject != caller.id().to_string())
        };
        let next = match caller {
            None if self.prompts.contains(&"create") => Next::SignUp,
            _ if self.prompts.contains(&"select_account") => Next::SignInAsAnyone,
            Some(caller) if is_another(caller) && self.is_returning => {
                return Err(refused(
                    "login_required",
                    "another customer signed in than the one in id_token_hint",
                ));
            }
            Some(caller) if is_another(caller) => Next::SignInAsAnyone,
            Some(caller) if caller.scope == Scope::Full && caller.session.opened_at < self.since => {
                Next::StepUp
            }
            Some(caller) if caller.scope == Scope::Full => return Ok(Next::Nothing(caller)),
            _ => Next::Continue,
        };
        if self.prompts.contains(&"none") {
            return Err(refused(
                "login_required",
                "the customer must sign in, or finish signing up or recovering",
            ));
        }
        Ok(next)
    }

    /// The same request at `endpoint`, for when the customer has done that.
    pub fn resumption(&self, endpoint: &str) -> String {
        let (client, since) = (self.client.id.to_string(), self.since.as_millisecond().to_string());
        with_parameters(
            endpoint,
            [
                ("client_id", Some(&*client)),
                ("redirect_uri", Some(self.redirect_uri)),
                ("response_type", Some("code")),
                ("scope", Some(&self.scopes.text())),
                ("state", self.state),
                ("nonce", self.nonce),
                ("code_challenge", self.code_challenge),
                ("code_challenge_method", self.code_challenge.and(Some("S256"))),
                ("login_hint", self.login_hint),
                (SUBJECT, self.subject.as_deref()),
                (SINCE, Some(&since)),
            ],
        )
    }
}
