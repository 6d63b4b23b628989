//! Writes events behind the server's back, following `docs/formats.md`.

use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305,
    aead::{Aead, Payload},
};
use hmac::{Hmac, Mac};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{App, Backend, device::b64};

pub enum Forger {
    /// Gets the chain and the commitments right, but can only borrow a MAC.
    WithoutTheSecret,
    /// Has the first key for events.
    Insider([u8; 32]),
}

fn canonical(value: &Value) -> String {
    serde_json_canonicalizer::to_string(value).unwrap()
}

impl App {
    pub async fn insider(&self) -> Forger {
        let secret = hex::decode(std::fs::read_to_string(self.path("data/secret")).unwrap().trim()).unwrap();
        let mut wrapping = [0; 32];
        hkdf::Hkdf::<Sha256>::new(None, &secret).expand(b"keyledger key wrapping", &mut wrapping).unwrap();
        let column =
            if self.db.backend == Backend::Postgres { "encode(wrapped, 'hex')" } else { "hex(wrapped)" };
        let wrapped =
            hex::decode(self.db.value(&format!("SELECT {column} FROM keys WHERE purpose = 'events'")).await)
                .unwrap();
        let (nonce, msg) = wrapped.split_first_chunk::<24>().unwrap();
        let key = XChaCha20Poly1305::new(&wrapping.into())
            .decrypt(&(*nonce).into(), Payload { msg, aad: b"events/1" });
        Forger::Insider(key.unwrap().try_into().unwrap())
    }

    pub async fn payload(&self, id: &str, sequence: usize) -> Value {
        let sql = format!(
            "SELECT CAST(payload AS text) FROM events WHERE aggregate_id = '{id}' AND sequence = {sequence}"
        );
        serde_json::from_str(&self.db.value(&sql).await).unwrap()
    }

    /// Appends an event to a customer's stream, and queues it for the tree.
    pub async fn forge(&self, forger: &Forger, id: &str, mut payload: Value, verifier: Option<Value>) {
        let last = self.events(id).await.len();
        let column = async |name: &str| {
            self.db.value(&format!("SELECT CAST({name} AS text) FROM events WHERE aggregate_id = '{id}' AND sequence = {last}")).await
        };
        let hash = |sequence: usize, payload: &Value, metadata: &Value| {
            Sha256::digest(canonical(&json!({
                "aggregate_id": id, "aggregate_type": "customer", "event_type": payload["type"], "event_version": "1",
                "metadata": metadata, "payload": payload, "sequence": sequence,
            })))
        };
        let (before, sequence) = (self.payload(id, last).await, last + 1);
        payload["at"] = before["at"].clone();
        let previous = hash(last, &before, &serde_json::from_str(&column("metadata").await).unwrap());
        let mut metadata = json!({ "previous": hex::encode(previous) });
        if let Some(value) = verifier {
            let salted = canonical(&json!({ "salt": "", "value": value }));
            metadata["verifier"] = hex::encode(Sha256::digest(&salted)).into();
            self.db
                .run(&format!("INSERT INTO details VALUES ('{id}', {sequence}, NULL, '{salted}', NULL)"))
                .await;
        }
        let mac = match forger {
            Forger::WithoutTheSecret => column("mac").await,
            Forger::Insider(key) => {
                let mac = Hmac::<Sha256>::new_from_slice(key).unwrap().chain_update(32_u64.to_be_bytes());
                format!(
                    "1.{}",
                    b64(mac.chain_update(hash(sequence, &payload, &metadata)).finalize().into_bytes())
                )
            }
        };
        let (name, payload, metadata) =
            (payload["type"].as_str().unwrap(), canonical(&payload), canonical(&metadata));
        let sql = format!(
            "INSERT INTO events VALUES ('customer', '{id}', {sequence}, '{name}', '1', '{payload}', '{metadata}', '{mac}');
             INSERT INTO log_queue VALUES ({}, '{id}', {sequence}, {sequence}, 'customer', NULL)",
            i64::MAX / 2
        );
        self.db.run(&sql).await;
    }
}
