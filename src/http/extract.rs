//! Reading requests. Whatever is wrong with one becomes a problem that names the cause.

use std::{str::FromStr, time::Duration};

use axum::{
    extract::{FromRequest, FromRequestParts, Path, Query, Request},
    http::{HeaderMap, header, request::Parts},
};
use futures_util::StreamExt;
use hyper::body::Body as _;
use keyledger_aggregates::{Handle, InvalidText, Name};
use serde::de::DeserializeOwned;

use super::{App, Site, cookies::bearer};
use crate::{
    appearance::Words,
    error::{Error, Result},
    keys::token::{Token, TokenKind},
    service::{Caller, Reader},
    typed::trim,
};

const MAX_BODY: usize = 64 * 1024;
const BODY_WITHIN: Duration = Duration::from_secs(10);
const MAX_PAGE: u64 = 1000;
const DEFAULT_PAGE: u64 = 100;

/// A JSON object, whatever the content type says. No body at all reads as `{}`.
pub struct Body<T>(pub T);

pub struct Params<T>(pub T);

/// The id in a route's path. One that is malformed names nothing.
pub struct Id<T>(pub T);

pub struct Ids<A, B>(pub A, pub B);

impl<T: DeserializeOwned> FromRequest<App> for Body<T> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &App) -> Result<Self> {
        // `receive` has taken it in already.
        let bytes = axum::body::to_bytes(request.into_body(), MAX_BODY).await.map_err(|_| Error::TooLarge)?;
        let json = match bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes).trim_ascii() {
            [] => b"{}",
            json @ [b'{', ..] => json,
            _ => return Err(Error::invalid("the body", "must be a JSON object, in UTF-8")),
        };
        let mut parser = serde_json::Deserializer::from_slice(json);
        let wrong = |cause: &dyn std::fmt::Display| Error::invalid("the body is not as expected:", cause);
        let value = serde_path_to_error::deserialize(&mut parser).map_err(|cause| wrong(&cause))?;
        parser.end().map(|()| Self(value)).map_err(|cause| wrong(&cause))
    }
}

/// Takes the body in before any answer. One that is left unread makes hyper drop the connection without
/// saying so, which would fail the client's next request.
pub async fn receive(request: &mut Request) -> Result<()> {
    let slow = |_| Error::invalid("the body", "did not arrive within 10 seconds");
    let reading = read(std::mem::take(request.body_mut()));
    *request.body_mut() = tokio::time::timeout(BODY_WITHIN, reading).await.map_err(slow)??.into();
    Ok(())
}

async fn read(body: axum::body::Body) -> Result<Vec<u8>> {
    if body.size_hint().lower() > MAX_BODY as u64 {
        return Err(Error::TooLarge);
    }
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    while let Some(chunk) = chunks.next().await {
        bytes.extend_from_slice(&chunk.map_err(|_| Error::invalid("the body", "was cut short"))?);
        if bytes.len() > MAX_BODY {
            return Err(Error::TooLarge);
        }
    }
    Ok(bytes)
}

impl<T: DeserializeOwned> FromRequestParts<App> for Params<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &App) -> Result<Self> {
        Query::try_from_uri(&parts.uri).map(|Query(params)| Self(params)).map_err(|cause| {
            Error::Invalid(
                cause
                    .body_text()
                    .replace("Failed to deserialize query string:", "The address has a bad parameter,"),
            )
        })
    }
}

impl<T: FromStr> FromRequestParts<App> for Id<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let id = Path::<String>::from_request_parts(parts, app).await.ok().and_then(|text| text.parse().ok());
        id.map(Self).ok_or_else(no_such_id)
    }
}

impl<A: FromStr, B: FromStr> FromRequestParts<App> for Ids<A, B> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let Path((a, b)) =
            Path::<(String, String)>::from_request_parts(parts, app).await.map_err(|_| no_such_id())?;
        a.parse().ok().zip(b.parse().ok()).map(|(a, b)| Self(a, b)).ok_or_else(no_such_id)
    }
}

fn no_such_id() -> Error {
    Error::NotFound("nothing has that id".into())
}

impl Site {
    pub(super) fn words(&self, headers: &HeaderMap) -> &Words {
        let accepted = headers.get(header::ACCEPT_LANGUAGE).and_then(|value| value.to_str().ok());
        self.appearance
            .languages
            .choose(self.cookies.language.values(headers).next(), accepted.unwrap_or_default())
    }

    pub(super) async fn full_session(&self, headers: &HeaderMap) -> Result<Caller> {
        self.service.authenticate_full(&self.cookies.session_tokens(headers)).await
    }
}

impl FromRequestParts<App> for Caller {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        app.service.authenticate(&app.cookies.session_tokens(&parts.headers)).await
    }
}

impl FromRequestParts<App> for Reader {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let token = bearer(&parts.headers).and_then(|text| Token::parse(TokenKind::Api, text));
        app.service.authenticate_token(&token.ok_or(Error::Unauthenticated)?).await
    }
}

pub fn handle(typed: &str) -> Result<Handle> {
    Handle::parse(trim(typed)).map_err(|cause| Error::BadText("handle", cause))
}

pub fn name(typed: &str) -> Result<Name> {
    Name::parse(trim(typed)).map_err(|cause| Error::BadText("name", cause))
}

/// A blank name is none: refusing it would leave a passkey on the device that leads nowhere.
pub fn optional_name(typed: Option<&str>) -> Result<Option<Name>> {
    typed.filter(|typed| Name::parse(trim(typed)) != Err(InvalidText::Empty)).map(name).transpose()
}

pub fn page_size(limit: Option<u64>) -> Result<u64> {
    match limit.unwrap_or(DEFAULT_PAGE) {
        limit @ 1..=MAX_PAGE => Ok(limit),
        _ => Err(Error::invalid("limit", format!("must be from 1 to {MAX_PAGE}"))),
    }
}

/// A blank parameter, as a form sends it, is none.
pub fn one_of<T: Copy>(
    parameter: &str,
    given: Option<&str>,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<Option<T>> {
    let find = |given: &str| {
        let names = || all.iter().copied().map(name).collect::<Vec<_>>().join(", ");
        let found = all.iter().copied().find(|item| name(*item).eq_ignore_ascii_case(given));
        found.ok_or_else(|| Error::invalid(parameter, format!("must be one of {}", names())))
    };
    given.map(trim).filter(|given| !given.is_empty()).map(find).transpose()
}
