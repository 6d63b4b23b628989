//! A credential: as JSON, or as the raw bytes of an attestation object or of authenticator data.
#![no_main]

use std::sync::LazyLock;

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use keyledger::internals::{Answer, Ceremony, Origins, RelyingParty, SignIn, Subject};
use keyledger_proofs::details::Credential;
use serde_json::json;

static PARTY: LazyLock<RelyingParty> =
    LazyLock::new(|| RelyingParty::new("fuzz", Origins::new(&[], None, 8080).unwrap()));

fn wrapped(kind: &str, data: &[u8]) -> Option<Answer> {
    let client_data = json!({ "type": kind, "challenge": URL_SAFE_NO_PAD.encode([0; 32]), "origin": "http://localhost:8080" });
    let (client_data, data) = (URL_SAFE_NO_PAD.encode(client_data.to_string()), URL_SAFE_NO_PAD.encode(data));
    let signature = "MAYCAQECAQE";
    let response = json!({ "clientDataJSON": client_data, "attestationObject": data, "authenticatorData": data, "signature": signature });
    serde_json::from_value(json!({ "id": "AA", "response": response })).ok()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut ceremony = Ceremony::begin(Subject::SignIn, Default::default());
    ceremony.nonce.bytes = [0; 32];
    let mut known =
        Credential { id: "AA".into(), public_key: include_str!("../seeds/public_key").trim().into() };
    for answer in
        [serde_json::from_slice(data).ok(), wrapped("webauthn.create", data), wrapped("webauthn.get", data)]
            .iter()
            .flatten()
    {
        // Whatever key is enrolled must also be safe to verify with.
        if let Ok((_, enrolled)) = PARTY.verify_enrollment(&ceremony, answer) {
            let seed = include_bytes!("../seeds/credential/authenticator_data");
            let assertion = SignIn::decode(&wrapped("webauthn.get", seed).unwrap()).unwrap();
            known.public_key = enrolled.public_key;
            assert!(PARTY.verify_sign_in(&ceremony, &assertion, (Default::default(), &known)).is_err());
        }
        if let Ok(assertion) = SignIn::decode(answer) {
            assert!(
                PARTY.verify_sign_in(&ceremony, &assertion, (Default::default(), &known)).is_err(),
                "a signature was forged"
            );
        }
    }
});
