//! Every route and command is listed here, as one that may admit a customer or one that may not.
//! Before adding to the first list, read `docs/policy.md`: there is no third way in.

use std::collections::BTreeSet;

use keyledger::internals::{command_list, route_list};
use serde_json::json;

use crate::harness::{App, Backend, list, text};

/// These open a session, or give a customer something that later will.
const MAY_ADMIT: &[&str] = &[
    "POST /v1/signup",
    "POST /v1/signin",
    "POST /v1/recovery",
    "POST /v1/recovery/complete",
    "POST /v1/passkeys",
    "POST /v1/backup-codes",
];

const MAY_NOT_ADMIT: &[&str] = &[
    "POST /v1/signup/options",
    "POST /v1/signin/options",
    "POST /v1/passkeys/options",
    "PATCH /v1/passkeys/{id}",
    "DELETE /v1/passkeys/{id}",
    "POST /v1/backup-codes/confirm",
    "GET /v1/session",
    "GET /v1/forward-auth",
    "GET /v1/sessions",
    "DELETE /v1/sessions/{id}",
    "GET /v1/account",
    "PATCH /v1/account",
    "GET /v1/account/timeline",
    "GET /v1/customers",
    "GET /v1/customers/{id}",
    "GET /v1/customers/{id}/timeline",
    "GET /v1/customers/{id}/replay",
    "GET /v1/customers/{id}/export",
    "POST /v1/customers/{id}/approvals",
    "GET /v1/customers/{id}/approvals/{approval}",
    "POST /v1/approvals/{approval}/options",
    "POST /v1/approvals/{approval}",
    "POST /v1/approvals/{approval}/decline",
    "GET /approve/{id}",
    "GET /v1/overview",
    "GET /v1/activity",
    "GET /console/activity",
    "GET /console/operators",
    "GET /v1/events",
    "GET /v1/checkpoint",
    "GET /v1/log",
    "GET /",
    "GET /signup",
    "GET /signin",
    "GET /recover",
    "GET /account",
    "GET /continue",
    "GET /signout",
    "GET /reminder",
    "GET /language",
    "GET /assets/{name}",
    "GET /console",
    "GET /console/customers/{id}",
    "GET /console/customers/{id}/audit",
    "GET /console/customers/{id}/export",
    "GET /console/enroll",
    "POST /console/enroll/options",
    "POST /console/enroll",
    "POST /console/signin/options",
    "POST /console/signin",
    "DELETE /console/session",
    "POST /v1/session/token",
    "POST /v1/signup/tickets",
    "DELETE /v1/customers/{id}/sessions",
    "GET /.well-known/jwks.json",
    "GET /.well-known/webauthn",
    "GET /.well-known/passkey-endpoints",
    "GET /.well-known/assetlinks.json",
    "GET /.well-known/apple-app-site-association",
    "GET /.well-known/openid-configuration",
    "GET /oidc/jwks",
    "GET /oidc/authorize",
    "POST /oidc/authorize",
    "POST /oidc/token",
    "GET /oidc/userinfo",
    "POST /oidc/userinfo",
    "GET /oidc/logout",
    "POST /oidc/logout",
    "GET /openapi.json",
    "GET /healthz",
    "GET /readyz",
    "DELETE /v1/session",
    "DELETE /v1/account",
];

/// No command admits a customer.
const COMMANDS: &[&str] = &[
    "serve",
    "token create",
    "token list",
    "token revoke",
    "staff invite",
    "staff list",
    "staff revoke",
    "client create",
    "client list",
    "client replace-secret",
    "client revoke",
    "replay",
    "activity",
    "export",
    "verify",
    "watch",
    "checkpoint",
    "public-key",
    "rebuild",
    "close",
    "erase",
    "migrate",
    "rotate-secret",
    "backup",
    "copy",
];

fn set<T: ToString>(items: impl IntoIterator<Item = T>) -> BTreeSet<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

#[test]
fn every_route_and_command_is_listed() {
    assert_eq!(set(route_list()), set(MAY_ADMIT.iter().chain(MAY_NOT_ADMIT)));
    assert_eq!(set(command_list()), set(COMMANDS));
}

#[tokio::test(flavor = "multi_thread")]
async fn no_api_token_gets_into_an_account_by_any_route() {
    let app = App::start(Backend::Sqlite).await;
    let ada = app.active("ada").await;
    let body = json!({ "handle": "ada", "customer_id": ada.id, "bearer": true, "reauth": true });
    for token in ["app", "support", "compliance"].map(|role| app.api_token(role)) {
        for route in MAY_ADMIT.iter().chain(MAY_NOT_ADMIT) {
            let reply =
                app.send(&route.replace("{id}", &ada.id).replace("{approval}", &ada.id), &token, &body).await;
            let handed_over = format!("{:?} {}", reply.headers, reply.text);
            assert!(!handed_over.contains("kls_"), "{route}: {handed_over}");
            assert!(reply.status >= 400 || !MAY_ADMIT.contains(route), "{route}");
        }
    }
    let account = app.sign_in(&ada.devices[0]).await.is(200)["account"].take();
    assert_eq!((list(&account["passkeys"]).len(), text(&account["status"]).as_str()), (2, "active"));
    assert_eq!(app.db.count("sessions").await, 2);
}
