//! OpenID Connect, for the company's own apps. It is no way in: only a `full` session gets a code.
//!
//! | File | Holds |
//! |---|---|
//! | `clients`, `addresses` | A client and its secret; which addresses it may have, and when one matches |
//! | `request` | Reading an authorization request, and what it needs of the session |
//! | `grants` | From a code to tokens, and from an access token to claims |
//! | `logout` | Logout that an app starts, and the apps of an expired or replaced session |
//! | `tokens` | Signing ID tokens and logout tokens, and reading a hint |

pub mod addresses;
mod clients;
mod grants;
mod logout;
mod request;
mod tokens;

use std::collections::HashMap;

use serde::Serialize;
use utoipa::ToSchema;

pub use self::{
    clients::Client,
    grants::{Tokens, UserInfo},
    request::{Authorization, Next},
    tokens::IdTokenKeys,
};
use crate::error::Error;

/// A refusal in OAuth's own words.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct OAuthError {
    /// A code of RFC 6749 or of OpenID Connect, such as `invalid_grant`.
    pub error: &'static str,
    pub error_description: String,
}

impl OAuthError {
    pub fn new(error: &'static str, description: impl Into<String>) -> Self {
        // RFC 6749 allows only these.
        let is_plain = |c: &char| matches!(c, ' '..='~') && !matches!(c, '"' | '\\');
        Self { error, error_description: description.into().chars().filter(is_plain).collect() }
    }
}

fn refused(error: &'static str, description: impl Into<String>) -> Error {
    let OAuthError { error, error_description } = OAuthError::new(error, description);
    Error::OAuth(error, error_description)
}

/// A query or a form, as OAuth reads it: an empty parameter is none, and an unknown one is ignored.
#[derive(Default)]
pub struct Parameters(HashMap<String, Vec<String>>);

impl Parameters {
    /// In bytes.
    const LIMITS: [(&str, usize); 4] =
        [("state", 2048), ("redirect_uri", 1024), ("id_token_hint", 8192), ("code", 4096)];
    const USUAL_LIMIT: usize = 512;

    pub fn read(encoded: &[u8]) -> Self {
        let mut all = Self::default();
        for (name, value) in url::form_urlencoded::parse(encoded).filter(|(_, value)| !value.is_empty()) {
            all.0.entry(name.into()).or_default().push(value.into());
        }
        all
    }

    pub fn get(&self, name: &str) -> Result<Option<&str>, Error> {
        let limit = Self::LIMITS
            .iter()
            .find(|(long, _)| name.ends_with(long))
            .map_or(Self::USUAL_LIMIT, |(_, limit)| *limit);
        match self.0.get(name).map(Vec::as_slice) {
            Some([value]) if value.len() <= limit => Ok(Some(value)),
            Some([_]) => Err(refused("invalid_request", format!("{name} is longer than {limit} bytes"))),
            Some(_) => Err(refused("invalid_request", format!("{name} is given more than once"))),
            None => Ok(None),
        }
    }

    pub fn require(&self, name: &str) -> Result<&str, Error> {
        self.get(name)?.ok_or_else(|| refused("invalid_request", format!("{name} is missing")))
    }
}
