//! Enrolling, signing in and signing out of the console.

use axum::{
    Json,
    extract::State,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use maud::html;
use serde::Deserialize;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::show;
use crate::{
    error::Result,
    http::{App, client_address::Client, extract::Body, html::action},
    keys::token::Token,
    passkeys::{EnrollmentOptions, SigningOptions},
    service::{Answered, Member},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::default()
        .routes(routes!(invitation, enroll))
        .routes(routes!(enrollment_options))
        .routes(routes!(signin_options))
        .routes(routes!(sign_in))
        .routes(routes!(sign_out))
}

pub fn closed(app: &App, is_front_page: bool) -> Response {
    let content = html! {
        section.card {
            h1 { "Staff sign-in" }
            p { "Use your console passkey. If you have none, or have lost it, ask an operator for an invitation." }
            (action("sign-in", html! { button { "Sign in with a passkey" } }))
        }
    };
    let status = if is_front_page { StatusCode::OK } else { StatusCode::UNAUTHORIZED };
    (status, show(app, "Sign in", None, content)).into_response()
}

/// The invitation is in the fragment, which reaches no log.
#[utoipa::path(get, path = "/console/enroll")]
async fn invitation(State(app): State<App>) -> Response {
    let content = html! {
        section.card {
            h1 { "Join the console" }
            p { "Make the passkey that you will sign in with. This link works once." }
            p { "The console can read customers' histories, and records each one that you open. It can't change an account, or let anyone in." }
            (action("enroll", html! { button { "Create my console passkey" } }))
        }
    };
    show(&app, "Join", None, content)
}

fn hand_over(app: &App, token: &Token) -> Response {
    (StatusCode::NO_CONTENT, app.cookies.console.set(&token.expose(), app.service.lifetimes.absolute))
        .into_response()
}

#[derive(Deserialize)]
struct Invited {
    invitation: String,
}

#[utoipa::path(post, path = "/console/enroll/options")]
async fn enrollment_options(
    State(app): State<App>,
    Body(body): Body<Invited>,
) -> Result<Json<EnrollmentOptions>> {
    app.service.staff_enrollment_options(&body.invitation).await.map(Json)
}

#[utoipa::path(post, path = "/console/enroll")]
async fn enroll(
    State(app): State<App>,
    Client(source): Client,
    Body(body): Body<Answered>,
) -> Result<impl IntoResponse> {
    Ok(hand_over(&app, &app.service.enroll_staff(&body, source).await?))
}

#[utoipa::path(post, path = "/console/signin/options")]
async fn signin_options(State(app): State<App>) -> Result<Json<SigningOptions>> {
    app.service.staff_signin_options().map(Json)
}

#[utoipa::path(post, path = "/console/signin")]
async fn sign_in(
    State(app): State<App>,
    Client(source): Client,
    Body(body): Body<Answered>,
) -> Result<impl IntoResponse> {
    Ok(hand_over(&app, &app.service.sign_in_staff(&body, source).await?))
}

#[utoipa::path(delete, path = "/console/session")]
async fn sign_out(State(app): State<App>, member: Member) -> Result<impl IntoResponse> {
    app.service.sign_out_staff(&member).await?;
    Ok((StatusCode::NO_CONTENT, app.cookies.console.clear()))
}
