//! One delivery, to the Standard Webhooks specification.

use std::time::Duration;

use base64::{Engine, engine::general_purpose::STANDARD};
use jiff::{Timestamp, fmt::rfc2822::DateTimeParser};
use keyledger_proofs::event::StoredEvent;
use reqwest::{Client, Response, header::RETRY_AFTER};
use serde_json::{Map, Value, json};
use standardwebhooks::Webhook;
use url::Url;

use crate::{
    error::{Doing, Error, Result},
    outbound,
    settings::secret_variable,
};

/// The specification advises 15 to 30 seconds.
const ANSWER_WITHIN: Duration = Duration::from_secs(20);
const MAX_RETRY_AFTER_SECONDS: f64 = 3600.0;
const SECRET: &str = "KEYLEDGER_WEBHOOK_SECRET";
const MIN_SECRET_BYTES: usize = 24;

pub struct Receiver {
    url: Url,
    /// Several while a secret is being replaced.
    signers: Vec<Webhook>,
    client: Client,
}

impl Receiver {
    pub fn new(url: &str) -> Result<Self> {
        let url = outbound::address(url)
            .ok_or_else(|| Error::invalid("--webhook-url", "must be an http:// or https:// address"))?;
        let signers = signers(&secret_variable(SECRET).unwrap_or_default()).ok_or_else(|| {
            Error::invalid(SECRET, "must be set for webhooks, to whsec_ and 24 or more bytes in base64: whsec_$(openssl rand -base64 32). Put a space between several")
        })?;
        Ok(Self { client: outbound::client(&url, ANSWER_WITHIN).doing("prepare webhooks")?, url, signers })
    }

    pub(super) async fn deliver(
        &self,
        position: u64,
        event: &StoredEvent,
        now: Timestamp,
    ) -> Result<Response> {
        // The hash, and not the position, which a restored log would give to another event.
        let (id, body) = (format!("evt_{}", hex::encode(event.hash())), body(position, event)?);
        let signatures = self.signers.iter().map(|signer| signer.sign(&id, now.as_second(), body.as_bytes()));
        let signatures = signatures.collect::<Result<Vec<_>, _>>().doing("sign a webhook")?;
        let request = self
            .client
            .post(self.url.clone())
            .header("content-type", "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", now.as_second())
            .header("webhook-signature", signatures.join(" "));
        request.body(body).send().await.map_err(outbound::cause).doing("reach the receiver")
    }
}

/// How long the receiver asks us to wait, in seconds or until a date.
pub(super) fn retry_after(response: &Response, now: Timestamp) -> Option<Duration> {
    let text = response.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    let until = || Some(DateTimeParser::new().parse_timestamp(text).ok()?.duration_since(now).as_secs_f64());
    let seconds = text.parse().ok().filter(|seconds: &f64| seconds.is_finite()).or_else(until)?;
    Some(Duration::from_secs_f64(seconds.clamp(1.0, MAX_RETRY_AFTER_SECONDS)))
}

fn signers(secrets: &str) -> Option<Vec<Webhook>> {
    let signer = |text: &str| {
        let bytes = STANDARD.decode(text.strip_prefix("whsec_").unwrap_or(text)).ok()?;
        (bytes.len() >= MIN_SECRET_BYTES).then(|| Webhook::from_bytes(bytes).ok())?
    };
    let each = secrets.split(|c: char| c == ',' || c.is_whitespace()).filter(|text| !text.is_empty());
    each.map(signer).collect::<Option<Vec<_>>>().filter(|signers| !signers.is_empty())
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
