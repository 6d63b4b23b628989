//! The OpenAPI document. Each handler describes itself; what they all share is added here.

use utoipa::openapi::{
    ContentBuilder, InfoBuilder, LicenseBuilder, OpenApi, Ref, ResponseBuilder, Server,
    path::Operation,
    security::{ApiKey, ApiKeyValue, HttpAuthScheme, HttpBuilder, SecurityScheme},
};

use super::{api, openid, payloads, problem::Problem};
use crate::service::openid::OAuthError;

const PROBLEMS: [(&str, &str); 3] = [
    ("4XX", "Refused. `code` is stable, and `detail` says what to do."),
    ("429", "Rate limit reached for this IP address. Wait for `Retry-After` seconds."),
    ("503", "Unavailable. Wait for `Retry-After` seconds. A change may or may not have been made."),
];

#[derive(utoipa::OpenApi)]
#[openapi(components(schemas(Problem, OAuthError)))]
struct Shared;

pub fn document(base_path: &str) -> serde_json::Value {
    let mut document = api::routes().into_openapi();
    document.servers = (!base_path.is_empty()).then(|| vec![Server::new(base_path)]);
    document.merge(<Shared as utoipa::OpenApi>::openapi());
    document.info = InfoBuilder::new()
        .title("keyledger")
        .version(env!("CARGO_PKG_VERSION"))
        .description(Some(env!("CARGO_PKG_DESCRIPTION")))
        .license(Some(LicenseBuilder::new().name(env!("CARGO_PKG_LICENSE")).build()))
        .build();

    let bearer = |about| {
        SecurityScheme::Http(
            HttpBuilder::new().scheme(HttpAuthScheme::Bearer).description(Some(about)).build(),
        )
    };
    let cookie = ApiKeyValue::with_description(
        "keyledger_session",
        "On HTTPS its name begins with `__Host-` or `__Secure-`.",
    );
    document.components.get_or_insert_default().add_security_schemes_from_iter([
        ("session", bearer("A customer's session token.")),
        ("cookie", SecurityScheme::ApiKey(ApiKey::Cookie(cookie))),
        ("token", bearer("An API token, from `keyledger token create`.")),
        ("access", bearer("An access token, from `/oidc/token`.")),
        (
            "client",
            SecurityScheme::Http(
                HttpBuilder::new()
                    .scheme(HttpAuthScheme::Basic)
                    .description(Some("A client's id and secret."))
                    .build(),
            ),
        ),
    ]);

    for (_, path, operation) in operations(&mut document) {
        for (status, about) in PROBLEMS {
            let (kind, schema, about) = match path {
                _ if openid::is_public(path) => {
                    ("application/json", Some("OAuthError"), "Refused or unavailable, in OAuth's words.")
                }
                _ if openid::serves(path) => ("text/html", None, "A page that names the cause."),
                _ => ("application/problem+json", Some("Problem"), about),
            };
            let content = ContentBuilder::new().schema(schema.map(Ref::from_schema_name)).build();
            operation.responses.responses.insert(
                status.into(),
                ResponseBuilder::new().description(about).content(kind, content).into(),
            );
        }
    }
    let mut document = serde_json::json!(document);
    payloads::add_to(&mut document);
    document
}

pub fn operations(document: &mut OpenApi) -> impl Iterator<Item = (&'static str, &String, &mut Operation)> {
    document.paths.paths.iter_mut().flat_map(|(path, item)| {
        let all = [
            ("GET", &mut item.get),
            ("HEAD", &mut item.head),
            ("POST", &mut item.post),
            ("PUT", &mut item.put),
            ("PATCH", &mut item.patch),
            ("DELETE", &mut item.delete),
            ("OPTIONS", &mut item.options),
            ("TRACE", &mut item.trace),
        ];
        all.into_iter().filter_map(move |(method, operation)| Some((method, path, operation.as_mut()?)))
    })
}
