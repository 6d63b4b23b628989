//! A software authenticator with one discoverable passkey. Its fields are a device's habits.

use std::collections::BTreeMap;

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use p256::ecdsa::{DerSignature, signature::Signer};
use rsa::{RsaPrivateKey, signature::SignatureEncoding, traits::PublicKeyParts};
use serde_cbor_2::Value as Cbor;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

#[derive(Clone)]
pub struct Device {
    pub key: Key,
    pub id: Vec<u8>,
    pub aaguid: u128,
    pub counter: u32,
    pub verified: bool,
    pub eligible: bool,
    pub backed_up: bool,
    /// What it adds to the client data, or changes in it.
    pub client_data: Value,
    pub extensions: Option<Cbor>,
    pub format: &'static str,
    pub user: Value,
    /// How it writes its client data, its COSE key and its signatures.
    pub spell_client_data: Spelling<Vec<u8>>,
    pub spell_key: Spelling<BTreeMap<Cbor, Cbor>>,
    pub spell_signature: Spelling<Vec<u8>>,
}

type Spelling<T> = fn(&mut T);

#[derive(Clone)]
pub enum Key {
    Es256(p256::ecdsa::SigningKey),
    Ed25519(Box<ed25519_dalek::SigningKey>),
    Rs256(Box<RsaPrivateKey>),
}

pub fn b64(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

pub fn unb64(text: &str) -> Vec<u8> {
    URL_SAFE_NO_PAD.decode(text).unwrap()
}

pub fn map(pairs: impl IntoIterator<Item = (impl Into<Cbor>, Cbor)>) -> Cbor {
    Cbor::Map(pairs.into_iter().map(|(key, value)| (key.into(), value)).collect())
}

impl Key {
    pub fn es256(secret: &[u8]) -> Self {
        Self::Es256(p256::ecdsa::SigningKey::from_slice(secret).unwrap())
    }

    pub fn ed25519() -> Self {
        Self::Ed25519(Box::new(rand::random::<[u8; 32]>().into()))
    }

    pub fn rs256(bits: usize) -> Self {
        Self::Rs256(Box::new(RsaPrivateKey::new(&mut rand::rng(), bits).unwrap()))
    }

    pub fn cose(&self) -> Vec<u8> {
        let bytes = |bytes: &[u8]| Cbor::Bytes(bytes.to_vec());
        let key = match self {
            Self::Es256(key) => {
                let point = key.verifying_key().to_sec1_point(false);
                let (x, y) = point.as_bytes()[1..].split_at(32);
                map([(1, 2.into()), (3, (-7).into()), (-1, 1.into()), (-2, bytes(x)), (-3, bytes(y))])
            }
            Self::Ed25519(key) => map([
                (1, 1.into()),
                (3, (-8).into()),
                (-1, 6.into()),
                (-2, bytes(key.verifying_key().as_bytes())),
            ]),
            Self::Rs256(key) => map([
                (1, 3.into()),
                (3, (-257).into()),
                (-1, bytes(&key.n_bytes())),
                (-2, bytes(&key.e_bytes())),
            ]),
        };
        serde_cbor_2::to_vec(&key).unwrap()
    }

    fn sign(&self, message: &[u8]) -> Vec<u8> {
        match self {
            Self::Es256(key) => Signer::<DerSignature>::sign(key, message).to_vec(),
            Self::Ed25519(key) => ed25519_dalek::Signer::sign(&**key, message).to_vec(),
            Self::Rs256(key) => {
                rsa::pkcs1v15::SigningKey::<Sha256>::new((**key).clone()).sign(message).to_vec()
            }
        }
    }
}

impl Device {
    pub fn new(origin: &str) -> Self {
        Self {
            key: Key::es256(&rand::random::<[u8; 32]>()),
            id: rand::random::<[u8; 32]>().to_vec(),
            aaguid: 0,
            counter: 0,
            verified: true,
            eligible: false,
            backed_up: false,
            client_data: json!({ "origin": origin, "crossOrigin": false }),
            extensions: None,
            format: "none",
            user: Value::Null,
            spell_client_data: |_| {},
            spell_key: |_| {},
            spell_signature: |_| {},
        }
    }

    /// The body that finishes an enrollment.
    pub fn create(&mut self, options: &Value) -> Value {
        let asked = &options["publicKey"];
        self.user = asked["user"]["id"].clone();
        let length = (self.id.len() as u16).to_be_bytes();
        let mut key = serde_cbor_2::from_slice(&self.key.cose()).unwrap();
        (self.spell_key)(&mut key);
        let key = serde_cbor_2::to_vec(&key).unwrap();
        let attested = [&self.aaguid.to_be_bytes()[..], &length, &self.id, &key].concat();
        let object = map([
            ("fmt".to_owned(), self.format.to_owned().into()),
            ("attStmt".to_owned(), Cbor::Map(Default::default())),
            ("authData".to_owned(), Cbor::Bytes(self.authenticator_data(&asked["rp"]["id"], &attested))),
        ]);
        let response = json!({
            "clientDataJSON": b64(self.collected("webauthn.create", asked)),
            "attestationObject": b64(serde_cbor_2::to_vec(&object).unwrap()),
            "transports": ["internal"],
        });
        self.answer(options, response)
    }

    /// The body that finishes a sign-in.
    pub fn get(&self, options: &Value) -> Value {
        let asked = &options["publicKey"];
        let (data, client_data) =
            (self.authenticator_data(&asked["rpId"], &[]), self.collected("webauthn.get", asked));
        let mut signature = self.key.sign(&[&data[..], &Sha256::digest(&client_data)].concat());
        (self.spell_signature)(&mut signature);
        let response = json!({
            "clientDataJSON": b64(&client_data),
            "authenticatorData": b64(&data),
            "signature": b64(signature),
            "userHandle": self.user,
        });
        self.answer(options, response)
    }

    fn answer(&self, options: &Value, response: Value) -> Value {
        let id = b64(&self.id);
        let credential = json!({ "id": id, "rawId": id, "type": "public-key", "response": response });
        json!({ "ceremony": options["ceremony"], "credential": credential, "bearer": true })
    }

    fn authenticator_data(&self, rp_id: &Value, attested: &[u8]) -> Vec<u8> {
        let flags = [
            true,
            false,
            self.verified,
            self.eligible,
            self.backed_up,
            false,
            !attested.is_empty(),
            self.extensions.is_some(),
        ];
        let flags = flags.iter().rev().fold(0, |byte, flag| byte << 1 | u8::from(*flag));
        let extensions =
            self.extensions.as_ref().map(|data| serde_cbor_2::to_vec(data).unwrap()).unwrap_or_default();
        [
            &Sha256::digest(rp_id.as_str().unwrap())[..],
            &[flags],
            &self.counter.to_be_bytes(),
            attested,
            &extensions,
        ]
        .concat()
    }

    fn collected(&self, kind: &str, asked: &Value) -> Vec<u8> {
        let mut data = self.client_data.clone();
        (data["type"], data["challenge"]) = (kind.into(), asked["challenge"].clone());
        let mut written = data.to_string().into_bytes();
        (self.spell_client_data)(&mut written);
        written
    }
}
