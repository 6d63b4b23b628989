//! One delivery, to the Standard Webhooks specification.

use std::time::Duration;

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::Timestamp;
use reqwest::{Client, redirect};
use serde_json::{Map, Value, json};
use standardwebhooks::Webhook;
use url::Url;

use crate::{
    error::{Doing, Error, Result},
    settings::secret_variable,
    store::StoredEvent,
};

pub(super) const ANSWER_WITHIN: Duration = Duration::from_secs(10);
const SECRET: &str = "KEYLEDGER_WEBHOOK_SECRET";
const MIN_SECRET_BYTES: usize = 24;

pub struct Receiver {
    url: Url,
    signer: Webhook,
    client: Client,
}

impl Receiver {
    pub fn new(url: &str) -> Result<Self> {
        let url = Url::parse(url.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url =
            url.ok_or_else(|| Error::invalid("--webhook-url", "must be an http:// or https:// address"))?;
        let secret = secret_variable(SECRET)
            .and_then(|text| STANDARD.decode(text.strip_prefix("whsec_").unwrap_or(&text)).ok());
        let secret = secret.filter(|bytes| bytes.len() >= MIN_SECRET_BYTES).ok_or_else(|| {
            Error::invalid(SECRET, "must be set for webhooks, to whsec_ and 24 or more bytes in base64: whsec_$(openssl rand -base64 32)")
        })?;

        choose_tls_provider();
        let client = Client::builder()
            .timeout(ANSWER_WITHIN)
            .redirect(redirect::Policy::none())
            .user_agent("keyledger");
        // Plain HTTP must also work on a machine that has no root certificates.
        let client = if url.scheme() == "http" { client.tls_certs_only([]) } else { client };
        Ok(Self {
            url,
            signer: Webhook::from_bytes(secret).doing("use the webhook secret")?,
            client: client.build().doing("prepare webhooks")?,
        })
    }

    pub(super) async fn deliver(&self, position: u64, event: &StoredEvent, now: Timestamp) -> Result<()> {
        // The hash, and not the position, which a restored log would give to another event.
        let (id, body) = (format!("evt_{}", hex::encode(event.hash())), body(position, event)?);
        let signature = self.signer.sign(&id, now.as_second(), body.as_bytes()).doing("sign a webhook")?;
        let request = self
            .client
            .post(self.url.clone())
            .header("content-type", "application/json")
            .header("webhook-id", id);
        let request =
            request.header("webhook-timestamp", now.as_second()).header("webhook-signature", signature);
        // The address may hold a secret, so the error goes without it.
        let sent = request.body(body).send().await.map_err(|error| root_cause(&error.without_url()));
        match sent.doing("reach the receiver")?.status() {
            status if status.is_success() => Ok(()),
            status => Err(Error::Failed(format!("the receiver answered {status}"))),
        }
    }
}

/// The event's facts. Details are stored apart from these, so none can slip in.
fn body(position: u64, event: &StoredEvent) -> Result<String> {
    let mut data: Map<String, Value> =
        serde_json::from_str(&event.payload).map_err(|error| event.damage(error))?;
    let (name, at) = (data.remove("type"), data.remove("at"));
    let place = [
        ("customer_id", json!(event.stream)),
        ("sequence", json!(event.sequence)),
        ("position", json!(position)),
    ];
    data.extend(place.map(|(name, value)| (name.to_owned(), value)));
    Ok(json!({ "type": name, "timestamp": at, "data": data }).to_string())
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}

/// ring, which sqlx brings, so that the binary has one TLS stack. rustls frowns on it for having no
/// post-quantum key exchange.
#[allow(deprecated)]
pub fn choose_tls_provider() {
    let _ = rustls::crypto::ring::default_provider().install_default();
}
