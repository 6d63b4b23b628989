//! OpenID Connect, as a client sees it. Stock clients are in `tests/integration` and `tests/browser`.

mod authorization;
mod clients;
mod exchange;
mod logout;

use std::collections::HashMap;

use serde_json::Value;
use sha2::{Digest, Sha256};
use url::{Url, form_urlencoded};

use crate::harness::{
    App, Reply,
    device::{b64, unb64},
    text,
};

const CALLBACK: &str = "https://shop.example.com/callback";
const VERIFIER: &str = "a-verifier-of-at-least-forty-three-characters";

type Pairs<'a> = &'a [(&'a str, &'a str)];

struct Client {
    id: String,
    secret: String,
}

/// `usual`, less what `changes` names, and then those.
fn encode(usual: Pairs, changes: Pairs) -> String {
    let kept = usual.iter().filter(|(name, _)| changes.iter().all(|(changed, _)| changed != name));
    form_urlencoded::Serializer::new(String::new()).extend_pairs(kept.chain(changes)).finish()
}

fn challenge() -> String {
    b64(Sha256::digest(VERIFIER))
}

/// The header is part 0 of a JWT, and the claims are part 1.
fn part(token: &Value, n: usize) -> Value {
    serde_json::from_slice(&unb64(text(token).split('.').nth(n).unwrap())).unwrap()
}

impl App {
    /// With ES256, since drawing an RSA key is slow.
    fn client(&self, name: &str, flags: &[&str]) -> Client {
        self.create_client(&[&["--name", name, "--algorithm=ES256"], flags].concat())
    }

    fn create_client(&self, flags: &[&str]) -> Client {
        Client::printed(&self.cli(&[&["client", "create", "--redirect-uri", CALLBACK], flags].concat()).ok())
    }

    async fn visit(&self, address: &str, session: &str) -> Reply {
        let path = address.strip_prefix(&self.origin).unwrap_or(address);
        Reply::to(
            self.request(&format!("GET {path}")).header("cookie", format!("keyledger_session={session}")),
        )
        .await
    }

    async fn post_form(&self, path: &str, form: String) -> Reply {
        let request = self.request(&format!("POST {path}")).header("origin", "https://shop.example.com");
        Reply::to(request.header("content-type", "application/x-www-form-urlencoded").body(form)).await
    }

    async fn userinfo(&self, tokens: &Value) -> Reply {
        self.call("GET /oidc/userinfo", &text(&tokens["access_token"])).await
    }
}

impl Client {
    fn printed(json: &str) -> Self {
        let printed: Value = serde_json::from_str(json).unwrap();
        Self {
            id: text(&printed["client_id"]),
            secret: printed["client_secret"].as_str().unwrap_or("").into(),
        }
    }

    fn query(&self, changes: Pairs) -> String {
        let usual = [
            ("client_id", &*self.id),
            ("redirect_uri", CALLBACK),
            ("response_type", "code"),
            ("scope", "openid"),
        ];
        encode(&usual, changes)
    }

    async fn authorize(&self, app: &App, session: &str, changes: Pairs<'_>) -> Reply {
        app.visit(&format!("/oidc/authorize?{}", self.query(changes)), session).await
    }

    async fn code(&self, app: &App, session: &str, changes: Pairs<'_>) -> String {
        self.authorize(app, session, changes).await.parameter("code")
    }

    fn form(&self, code: &str, changes: Pairs) -> String {
        let grant = [("grant_type", "authorization_code"), ("code", code), ("redirect_uri", CALLBACK)];
        encode(&[&grant[..], &[("client_id", &self.id), ("client_secret", &self.secret)]].concat(), changes)
    }

    async fn exchange(&self, app: &App, code: &str, changes: Pairs<'_>) -> Reply {
        app.post_form("/oidc/token", self.form(code, changes)).await
    }

    /// The whole flow. Gives the tokens.
    async fn sign_in(&self, app: &App, session: &str, changes: Pairs<'_>) -> Value {
        self.exchange(app, &self.code(app, session, changes).await, &[]).await.is(200)
    }
}

impl Reply {
    #[track_caller]
    fn sent_to(&self) -> &str {
        assert_eq!(self.status, 303, "{}", self.text);
        self.headers["location"].to_str().unwrap()
    }

    #[track_caller]
    fn parameter(&self, name: &str) -> String {
        let url = Url::parse("http://localhost").unwrap().join(self.sent_to()).unwrap();
        let mut all: HashMap<_, _> = url.query_pairs().into_owned().collect();
        all.remove(name).unwrap_or_else(|| panic!("{url} has no {name}"))
    }

    /// Gives the description.
    #[track_caller]
    fn oauth_error(self, status: u16, error: &str) -> String {
        assert_eq!((self.status, self.body["error"].as_str()), (status, Some(error)), "{}", self.text);
        text(&self.body["error_description"])
    }

    #[track_caller]
    fn error_page(self, cause: &str) {
        assert!((400..500).contains(&self.status) && !self.headers.contains_key("location"), "{self:?}");
        assert!(self.text.starts_with("<!DOCTYPE html>") && self.text.contains(cause), "{}", self.text);
    }
}
