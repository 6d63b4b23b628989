//! Fetches pages of `GET /v1/log`. Nothing in them is believed yet.

use std::time::Duration;

use keyledger_proofs::log_page::LogPage;
use reqwest::Client;
use url::Url;

use crate::{
    error::{Doing, Error, Result},
    outbound,
};

const LEAVES: u64 = 1000;
const MAX_BYTES: usize = 16 << 20;
const ANSWER_WITHIN: Duration = Duration::from_secs(60);

pub struct LogClient {
    url: String,
    token: String,
    client: Client,
}

impl LogClient {
    pub fn new(url: &str, token: String) -> Result<Self> {
        let url = outbound::address(url).filter(|url| url.query().is_none());
        let url: Url = url.ok_or_else(|| {
            Error::invalid("the URL", "must be keyledger's own, such as https://login.example.com")
        })?;
        let client = outbound::client(&url, ANSWER_WITHIN).doing("prepare to read the log")?;
        Ok(Self {
            url: format!("{}/v1/log", url.as_str().trim_end_matches('/').trim_end_matches("/v1/log")),
            token,
            client,
        })
    }

    pub(super) async fn page(&self, from: u64) -> Result<LogPage> {
        const READ: &str = "read the log";
        let request =
            self.client.get(format!("{}?from={from}&limit={LEAVES}", self.url)).bearer_auth(&self.token);
        let mut response = request.send().await.map_err(outbound::cause).doing(READ)?;
        match response.status() {
            status if status.is_success() => {}
            status if [401, 403].contains(&status.as_u16()) => {
                return Err(format!(
                    "the server answered {status}; KEYLEDGER_TOKEN must be a `compliance` token"
                ))
                .doing(READ);
            }
            status => return Err(format!("the server answered {status}")).doing(READ),
        }
        let mut body = vec![];
        while let Some(chunk) = response.chunk().await.map_err(outbound::cause).doing(READ)? {
            body.extend_from_slice(&chunk);
            if body.len() > MAX_BYTES {
                return Err("the answer is larger than 16 MiB").doing(READ);
            }
        }
        let page: LogPage = serde_json::from_slice(&body).doing(READ)?;
        if page.leaves.len() as u64 > LEAVES {
            Err("the answer has more leaves than were asked for").doing(READ)
        } else {
            Ok(page)
        }
    }
}
