//! Where an app sends a customer's browser.

use axum::{
    body::Bytes,
    extract::{RawQuery, State},
    http::{HeaderMap, StatusCode},
    response::{IntoResponse, Redirect, Response},
};
use url::form_urlencoded;

use super::{AUTHORIZE, LOGOUT};
use crate::{
    error::{Error, Result},
    http::{App, client_address::Client as Source, frame, problem::Problem, return_to::ReturnTo},
    service::{
        Caller,
        openid::{Authorization, Client, Next, OAuthError, Parameters, addresses::with_parameters},
    },
};

const MAX_FORM: usize = 12 * 1024;

/// Sign a customer in to an app
///
/// It takes the parameters of OpenID Connect's code flow.
#[utoipa::path(get, path = "/oidc/authorize", tag = "OpenID Connect",
    params(("client_id" = String, Query), ("redirect_uri" = String, Query), ("response_type" = String, Query), ("scope" = String, Query),
        ("state" = Option<String>, Query), ("nonce" = Option<String>, Query), ("code_challenge" = Option<String>, Query),
        ("code_challenge_method" = Option<String>, Query), ("prompt" = Option<String>, Query), ("max_age" = Option<u32>, Query),
        ("id_token_hint" = Option<String>, Query), ("login_hint" = Option<String>, Query), ("ui_locales" = Option<String>, Query)),
    responses((status = 303, description = "To the app, with a code or an error, or else to a page of ours")))]
pub async fn authorize(State(app): State<App>, headers: HeaderMap, RawQuery(query): RawQuery) -> Response {
    let given = Parameters::read(query.unwrap_or_default().as_bytes());
    let checked = async {
        let (client, address) =
            (app.service.client(given.require("client_id")?).await?, given.require("redirect_uri")?);
        client.require_redirect_uri(address).map(|()| (client, address))
    };
    // Until the address is known to be the client's, nobody is sent there.
    let (client, address) = match checked.await {
        Ok(checked) => checked,
        Err(error) => return refusal_page(&app, &headers, error),
    };
    let (issuer, state) = (app.service.issuer(), given.get("state").unwrap_or_default());
    let answer = |members: &[_]| {
        with_parameters(address, members.iter().copied().chain([("state", state), ("iss", Some(&*issuer))]))
    };
    let onward = match decide(&app, &headers, &given, (&client, address)).await {
        Ok(Outcome::Code(code)) => answer(&[("code", Some(&code))]),
        Ok(Outcome::Page(page)) => {
            return (app.remember_language(given.get("ui_locales").unwrap_or_default()), Redirect::to(&page))
                .into_response();
        }
        Err(error) => {
            let problem = Problem::from(error);
            let OAuthError { error, error_description } =
                OAuthError::new(problem.oauth_code(), problem.detail);
            answer(&[("error", Some(error)), ("error_description", Some(&error_description))])
        }
    };
    Redirect::to(&onward).into_response()
}

enum Outcome {
    Code(String),
    Page(String),
}

async fn decide(
    app: &App,
    headers: &HeaderMap,
    given: &Parameters,
    (client, address): (&Client, &str),
) -> Result<Outcome> {
    let (request, caller) =
        (Authorization::read(given, client, address, app.service.now())?, caller(app, headers).await?);
    let page = match request.next(caller.as_ref())? {
        Next::Nothing(caller) => return app.service.issue_code(caller, &request).map(Outcome::Code),
        Next::Continue => "/continue",
        Next::StepUp => "/signin?again=yes",
        Next::SignInAsAnyone => "/signin",
        Next::SignUp => "/signup",
    };
    by_way_of(app, page, &request.resumption(&app.path(AUTHORIZE))).map(Outcome::Page)
}

/// Sign a customer out, for an app
///
/// It takes the parameters of RP-Initiated Logout. A live session ends unasked only with an `id_token_hint` of its own.
#[utoipa::path(get, path = "/oidc/logout", tag = "OpenID Connect",
    params(("id_token_hint" = Option<String>, Query), ("client_id" = Option<String>, Query),
        ("post_logout_redirect_uri" = Option<String>, Query), ("state" = Option<String>, Query)),
    responses((status = 303, description = "To `post_logout_redirect_uri`, or to a page of ours")))]
pub async fn logout(
    State(app): State<App>,
    headers: HeaderMap,
    Source(source): Source,
    RawQuery(query): RawQuery,
) -> Response {
    let query = query.unwrap_or_default();
    let leaving = async {
        let (given, caller) = (Parameters::read(query.as_bytes()), caller(&app, &headers).await?);
        let (onward, is_proved) = app.service.begin_logout(&given, caller.as_ref()).await?;
        if caller.is_some() && !is_proved {
            return Ok(Redirect::to(&by_way_of(&app, "/signout", &format!("{}?{query}", app.path(LOGOUT)))?)
                .into_response());
        }
        match app.service.sign_out(&app.cookies.session_tokens(&headers), source).await {
            Ok(()) | Err(Error::Unauthenticated) => Ok((
                is_proved.then(|| app.cookies.customer.clear()),
                Redirect::to(&onward.unwrap_or_else(|| app.path("/"))),
            )
                .into_response()),
            Err(error) => Err(error),
        }
    };
    leaving.await.unwrap_or_else(|error| refusal_page(&app, &headers, error))
}

/// Sign a customer in to an app, by POST
#[utoipa::path(post, path = "/oidc/authorize", tag = "OpenID Connect", responses((status = 303, description = "To the same by GET")))]
pub async fn authorize_by_form(State(app): State<App>, headers: HeaderMap, form: Bytes) -> Response {
    again_by_get(&app, &headers, AUTHORIZE, &form)
}

/// Sign a customer out, by POST
#[utoipa::path(post, path = "/oidc/logout", tag = "OpenID Connect", responses((status = 303, description = "To the same by GET")))]
pub async fn logout_by_form(State(app): State<App>, headers: HeaderMap, form: Bytes) -> Response {
    again_by_get(&app, &headers, LOGOUT, &form)
}

/// A browser sends no session cookie with a POST from another site, but does with the GET that follows.
fn again_by_get(app: &App, headers: &HeaderMap, path: &str, form: &[u8]) -> Response {
    if form.len() > MAX_FORM {
        return refusal_page(app, headers, Error::invalid("the form", "is larger than 12 KiB"));
    }
    let query =
        form_urlencoded::Serializer::new(String::new()).extend_pairs(form_urlencoded::parse(form)).finish();
    Redirect::to(&format!("{}?{query}", app.path(path))).into_response()
}

async fn caller(app: &App, headers: &HeaderMap) -> Result<Option<Caller>> {
    match app.service.authenticate(&app.cookies.session_tokens(headers)).await {
        Err(Error::Unauthenticated) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// One of our pages, which will lead back to `then`.
fn by_way_of(app: &App, page: &str, then: &str) -> Result<String> {
    let back = ReturnTo::check(then, &app.service.party.origins);
    back.0
        .as_ref()
        .ok_or_else(|| Error::invalid("the parameters", "are longer than 4,096 bytes together"))?;
    Ok(back.onto(&app.path(page)))
}

fn refusal_page(app: &App, headers: &HeaderMap, error: Error) -> Response {
    let problem = Problem::from(error);
    let status = StatusCode::from_u16(problem.status).unwrap_or(StatusCode::BAD_REQUEST);
    (status, frame::error_page(app, app.words(headers), AUTHORIZE, &problem)).into_response()
}
