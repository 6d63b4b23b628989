//! Writes events behind the server's back, following `docs/formats.md`.

use chacha20poly1305::{
    KeyInit, XChaCha20Poly1305,
    aead::{Aead, Payload},
};
use hmac::{Hmac, Mac};
use keyledger_proofs::{
    event::StoredEvent,
    parts::Parts,
    signatures::{Mark, Message},
};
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
        Forger::Insider(self.first_key("events").await)
    }

    pub async fn rewrite_snapshot(&self, id: &str, change: impl FnOnce(&mut Value)) {
        let (row, sequence) = (format!("WHERE stream_id = '{id}'"), self.events(id).await.len() as u64);
        let mut state =
            serde_json::from_str(&self.db.value(&format!("SELECT state FROM snapshots {row}")).await)
                .unwrap();
        change(&mut state);
        let (id, state) = (id.parse::<uuid::Uuid>().unwrap(), state.to_string());
        let parts = [b"customer", &id.as_bytes()[..], &sequence.to_be_bytes(), state.as_bytes()];
        let mac = mac(&self.first_key("snapshots").await, &parts);
        self.db.run(&format!("UPDATE snapshots SET state = '{state}', mac = '{mac}' {row}")).await;
    }

    async fn first_key(&self, purpose: &str) -> [u8; 32] {
        let secret = hex::decode(std::fs::read_to_string(self.path("data/secret")).unwrap().trim()).unwrap();
        let mut wrapping = [0; 32];
        hkdf::Hkdf::<Sha256>::new(None, &secret).expand(b"keyledger key wrapping", &mut wrapping).unwrap();
        let column =
            if self.db.backend == Backend::Postgres { "encode(wrapped, 'hex')" } else { "hex(wrapped)" };
        let wrapped = hex::decode(
            self.db.value(&format!("SELECT {column} FROM keys WHERE purpose = '{purpose}'")).await,
        )
        .unwrap();
        let (nonce, msg) = wrapped.split_first_chunk::<24>().unwrap();
        let key = XChaCha20Poly1305::new(&wrapping.into())
            .decrypt(&(*nonce).into(), Payload { msg, aad: format!("{purpose}/1").as_bytes() });
        key.unwrap().try_into().unwrap()
    }

    pub async fn payload(&self, id: &str, sequence: usize) -> Value {
        let sql = format!(
            "SELECT CAST(payload AS text) FROM events WHERE aggregate_id = '{id}' AND sequence = {sequence}"
        );
        serde_json::from_str(&self.db.value(&sql).await).unwrap()
    }

    /// Appends an event to a customer's stream, and queues it for the tree.
    pub async fn forge(&self, forger: &Forger, id: &str, payload: Value, verifier: Option<Value>) {
        self.forge_signed(forger, id, payload, verifier, |_| None).await;
    }

    pub async fn evidence(&self, id: &str, sequence: usize) -> Value {
        let context =
            self.db.contexts(&format!("stream_id = '{id}' AND sequence = {sequence}")).await.remove(0);
        serde_json::from_str::<Value>(&context).unwrap()["value"]["evidence"].take()
    }

    /// `evidence` is given what a signature would have to cover, less any session key.
    pub async fn forge_signed(
        &self,
        forger: &Forger,
        id: &str,
        mut payload: Value,
        verifier: Option<Value>,
        evidence: impl FnOnce(Message) -> Option<Value>,
    ) {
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
        let salted = |value| canonical(&json!({ "salt": "", "value": value }));
        let mut parts = Parts { verifier: verifier.map(salted), ..Parts::default() };
        let event = StoredEvent {
            kind: "customer".into(),
            stream: id.into(),
            sequence: sequence as u64,
            event_type: String::new(),
            version: String::new(),
            payload: canonical(&payload),
            metadata: String::new(),
        };
        let log = self.db.value("SELECT value FROM settings WHERE name = 'log_name'").await;
        let message = Message {
            log: &log,
            event: &event,
            previous: &previous.into(),
            committed: &parts.commitments(),
            session_key: None,
        };
        parts.context = evidence(message)
            .map(|evidence| salted(json!({ "address": "", "user_agent": null, "evidence": evidence })));
        let Parts { verifier, context, .. } = parts.commitments();
        metadata.as_object_mut().unwrap().extend(
            [("verifier", verifier), ("context", context)]
                .into_iter()
                .filter_map(|(name, hash)| Some((name.into(), hash?.into()))),
        );
        if !parts.is_empty() {
            let [verifier, context] = [parts.verifier, parts.context]
                .map(|part| part.map_or("NULL".into(), |text| format!("'{text}'")));
            self.db
                .run(&format!("INSERT INTO details (stream_id, sequence, identity, verifier, context) VALUES ('{id}', {sequence}, NULL, {verifier}, {context})"))
                .await;
        }
        let mac = match forger {
            Forger::WithoutTheSecret => column("mac").await,
            Forger::Insider(key) => mac(key, &[&hash(sequence, &payload, &metadata)]),
        };
        let (event_type, metadata) = (payload["type"].as_str().unwrap().into(), canonical(&metadata));
        self.append(StoredEvent { event_type, metadata, ..event }, &mac).await;
    }

    /// The real mark's event again, in another stream.
    pub async fn forge_mark(&self, forger: &Forger, stream: &str) {
        let Forger::Insider(key) = forger else { panic!("that takes the secret") };
        let event = StoredEvent {
            kind: "staff".into(),
            stream: stream.into(),
            sequence: 1,
            event_type: "staff.signatures.required".into(),
            version: "1".into(),
            payload: canonical(&self.payload(Mark::STREAM, 1).await),
            metadata: canonical(&json!({ "previous": "0".repeat(64) })),
        };
        self.append(event.clone(), &mac(key, &[&event.hash()])).await;
    }

    async fn append(&self, event: StoredEvent, mac: &str) {
        let StoredEvent { kind, stream, sequence, event_type, payload, metadata, .. } = event;
        let sql = format!(
            "INSERT INTO events VALUES ('{kind}', '{stream}', {sequence}, '{event_type}', '1', '{payload}', '{metadata}', '{mac}');
             INSERT INTO log_queue VALUES ({}, '{stream}', {sequence}, {sequence}, '{kind}', NULL)",
            i64::MAX / 2
        );
        self.db.run(&sql).await;
    }
}

fn mac(key: &[u8; 32], parts: &[&[u8]]) -> String {
    let mac = parts.iter().fold(Hmac::<Sha256>::new_from_slice(key).unwrap(), |mac, part| {
        mac.chain_update((part.len() as u64).to_be_bytes()).chain_update(part)
    });
    format!("1.{}", b64(mac.finalize().into_bytes()))
}
