//! Random answers, sound and flawed, get the verdict that webauthn-rs gives them, but for the listed differences.

use std::collections::{BTreeMap, HashMap};

use p256::ecdsa::{Signature, SigningKey, signature::Signer};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use serde_cbor_2::Value as Cbor;
use serde_json::{Value, json};
use webauthn_rs_core::proto::{
    self, AttestationFormat, AuthenticatorAssertionResponseRaw, COSEKey, PublicKeyCredential,
    UserVerificationPolicy,
};

use keyledger_proofs::encoding::from_base64url;
use sha2::{Digest, Sha256};

use super::*;
use crate::passkeys::{
    Origins, Subject,
    enrollment::{HAS_EXTENSIONS, state},
};

const HAS_CREDENTIAL: u8 = 0x40;
const CASES: usize = 3000;
const WEB: &str = "https://login.example.com";
const APP: &str = "android:apk-key-hash:abc";

/// Every way in which we mean to differ from the library, on an ES256 sign-in. It also takes no Ed25519
/// key, and RSA of one size only: `tests/service/devices.rs` has those.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Difference {
    // We accept these, and the library refuses them.
    ByteOrderMark,
    NotUtf8,
    OddTokenBinding,
    CrossOriginAsText,
    AnnouncedDataIsMissing,
    NeedlessZeroInDer,
    PaddedDer,
    BareSignature,
    // We refuse this, and the library ignores it.
    TopOrigin,
}

const DIFFERENCES: [Difference; 9] = {
    use Difference::*;
    [
        ByteOrderMark,
        NotUtf8,
        OddTokenBinding,
        CrossOriginAsText,
        AnnouncedDataIsMissing,
        NeedlessZeroInDer,
        PaddedDer,
        BareSignature,
        TopOrigin,
    ]
};

struct Dice(StdRng);

impl Dice {
    /// The first, five times in six.
    fn mostly<T: Clone>(&mut self, usual: T, others: &[T]) -> T {
        if self.0.random_ratio(5, 6) { usual } else { others[self.0.random_range(0..others.len())].clone() }
    }

    /// Now and then one bit flipped, the end cut off or a byte added.
    fn mar(&mut self, mut bytes: Vec<u8>) -> Vec<u8> {
        let at = self.0.random_range(0..bytes.len());
        match self.0.random_range(0..40) {
            0 | 1 => bytes[at] ^= 1 << self.0.random_range(0..8),
            2 => bytes.truncate(at),
            3 => bytes.push(1),
            _ => {}
        }
        bytes
    }

    fn client_data(&mut self, challenge: &[u8]) -> Vec<u8> {
        let origins = [
            APP,
            "android:apk-key-hash:abd",
            "https://login.example.com:443",
            "https://login.example.com:8443",
            "http://login.example.com",
            "https://example.com",
            "https://a.login.example.com",
            "https://login.example.com.example",
            "null",
        ];
        let client_data = json!({
            "type": self.mostly("webauthn.get", &["webauthn.create", "payment.get", ""]),
            "challenge": base64url(self.mostly(challenge, &[&challenge[1..], &challenge[..31], &[0; 32], &[]])),
            "origin": self.mostly(WEB, &origins),
            "crossOrigin": self.mostly(json!(false), &[Value::Null]),
        });
        self.mar(client_data.to_string().into_bytes())
    }

    fn authenticator_data(&mut self) -> Vec<u8> {
        let rp_id = self.mostly("example.com", &["login.example.com", ""]);
        let any = self.0.random::<u8>() & !(HAS_CREDENTIAL | HAS_EXTENSIONS);
        let flags = self.mostly(0x05, &[0x00, 0x01, 0x04, 0x0D, 0x15, 0x1D, any]);
        let extensions = self.mostly(&[][..], &[&[0xA0], &[0xA1, 0x61, b'x', 0x01]]);
        let flags = if extensions.is_empty() { flags } else { flags | HAS_EXTENSIONS };
        let counter = self.mostly(0, &[1, u32::MAX]).to_be_bytes();
        [&self.mar(Sha256::digest(rp_id).to_vec())[..], &[flags], &counter, extensions].concat()
    }

    fn signature(&mut self, key: &SigningKey, message: &[u8]) -> Vec<u8> {
        let [own, strangers]: [Signature; 2] = [key, &signing_key(9)].map(|key| key.sign(message));
        // Devices give either of the two values of `s` that hold.
        let mirrored = Signature::from_scalars(own.r(), -own.s()).unwrap();
        let der = |signature: Signature| signature.to_der().to_bytes().to_vec();
        let signature = self.mostly(der(own), &[der(mirrored), der(strangers)]);
        self.mar(signature)
    }
}

fn signing_key(byte: u8) -> SigningKey {
    SigningKey::from_slice(&[byte; 32]).unwrap()
}

fn credential(key: &SigningKey) -> Credential {
    let point = key.verifying_key().to_sec1_point(false);
    let [x, y] = [1..33, 33..65].map(|part| Cbor::Bytes(point.as_bytes()[part].to_vec()));
    let cose = BTreeMap::from([(1, 2.into()), (3, (-7).into()), (-1, 1.into()), (-2, x), (-3, y)]);
    Credential { id: "AA".into(), public_key: base64url(serde_cbor_2::to_vec(&cose).unwrap()) }
}

/// Against a credential that it finds no fault with for its counter or flags.
fn librarys_verdict(
    party: &RelyingParty,
    challenge: &[u8],
    assertion: &Assertion,
    credential: &Credential,
) -> Option<AuthenticatorReport> {
    let policy = UserVerificationPolicy::Required;
    let fitted = proto::Credential {
        cred_id: vec![0],
        cred: COSEKey::try_from(
            &serde_cbor_2::from_slice::<Cbor>(&from_base64url(&credential.public_key).unwrap()).unwrap(),
        )
        .unwrap(),
        counter: 0,
        transports: None,
        user_verified: true,
        backup_eligible: assertion.authenticator_data.get(32)? & 0x08 != 0,
        backup_state: false,
        registration_policy: policy,
        extensions: Default::default(),
        attestation: Default::default(),
        attestation_format: AttestationFormat::None,
    };
    let response = AuthenticatorAssertionResponseRaw {
        authenticator_data: assertion.authenticator_data.clone(),
        client_data_json: assertion.client_data.clone(),
        signature: assertion.signature.clone(),
        user_handle: None,
    };
    let (id, type_) = (String::new(), "public-key".into());
    let answer = PublicKeyCredential { id, raw_id: vec![0], response, extensions: Default::default(), type_ };
    let asked = json!({ "credentials": [], "policy": policy, "challenge": base64url(challenge), "allow_backup_eligible_upgrade": false });
    let result = party.core.authenticate_single_credential(&answer, &state(asked).unwrap(), &fitted).ok()?;
    Some(AuthenticatorReport {
        counter: result.counter(),
        backup_eligible: result.backup_eligible(),
        backed_up: result.backup_state(),
    })
}

fn our_verdict(
    party: &RelyingParty,
    ceremony: &Ceremony,
    assertion: &Assertion,
    credential: &Credential,
) -> Result<AuthenticatorReport, PasskeyFault> {
    let answer =
        SignIn { credential_id: credential.id.clone(), assertion: assertion.clone(), user_handle: None };
    party.verify_sign_in(ceremony, &answer, (Uuid::nil(), credential))
}

fn party() -> RelyingParty {
    let origins = Origins::new(&[WEB, APP].map(|origin| origin.parse().unwrap()), Some("example.com"), 0);
    RelyingParty::new("test", origins.unwrap())
}

/// A sound answer, with at most this one difference.
fn answer(key: &SigningKey, challenge: &[u8], difference: Option<Difference>) -> Assertion {
    use Difference::*;
    let mut client = json!({ "type": "webauthn.get", "challenge": base64url(challenge), "origin": WEB });
    let (mut mark, mut flags) = ("", 0x05);
    match difference {
        Some(ByteOrderMark) => mark = "\u{FEFF}",
        Some(OddTokenBinding) => client["tokenBinding"] = "unused".into(),
        Some(CrossOriginAsText) => client["crossOrigin"] = "false".into(),
        Some(TopOrigin) => client["topOrigin"] = "https://elsewhere.example".into(),
        Some(AnnouncedDataIsMissing) => flags |= HAS_CREDENTIAL | HAS_EXTENSIONS,
        _ => {}
    }
    let mut client_data = format!("{mark}{client}").into_bytes();
    if difference == Some(NotUtf8) {
        client_data.splice(1..1, *b"\"app\":\"caf\xE9\",");
    }
    let authenticator_data = [&Sha256::digest("example.com")[..], &[flags, 0, 0, 0, 0]].concat();
    let signature: Signature = key.sign(&[&authenticator_data[..], &Sha256::digest(&client_data)].concat());
    let der = signature.to_der().to_bytes();
    let signature = match difference {
        Some(NeedlessZeroInDer) => [&[der[0], der[1] + 1, der[2], der[3] + 1, 0], &der[4..]].concat(),
        Some(PaddedDer) => [&der[..], &[0; 2]].concat(),
        Some(BareSignature) => signature.to_vec(),
        _ => der.to_vec(),
    };
    Assertion { client_data, authenticator_data, signature }
}

#[test]
fn each_listed_difference_is_one() {
    let (party, key) = (party(), signing_key(1));
    let (ceremony, credential) = (Ceremony::begin(Subject::SignIn, Default::default()), credential(&key));
    for difference in DIFFERENCES.map(Some).into_iter().chain([None]) {
        let assertion = answer(&key, &ceremony.nonce.bytes, difference);
        let ours = our_verdict(&party, &ceremony, &assertion, &credential).is_ok();
        let theirs = librarys_verdict(&party, &ceremony.nonce.bytes, &assertion, &credential).is_some();
        let is_framed = difference == Some(Difference::TopOrigin);
        assert_eq!((ours, theirs), (!is_framed, is_framed || difference.is_none()), "{difference:?}");

        let stranger = Assertion {
            signature: answer(&signing_key(2), &ceremony.nonce.bytes, difference).signature,
            ..assertion
        };
        assert!(our_verdict(&party, &ceremony, &stranger, &credential).is_err());
    }
}

#[test]
fn otherwise_the_library_admits_exactly_the_same_answers() {
    let party = party();
    let (mut dice, mut verdicts) = (Dice(StdRng::seed_from_u64(1)), HashMap::<_, usize>::new());
    for case in 0..CASES {
        let mut ceremony = Ceremony::begin(Subject::SignIn, Default::default());
        ceremony.nonce.bytes = dice.0.random();
        let key = signing_key(1 + (case % 8) as u8);
        let (client_data, authenticator_data) =
            (dice.client_data(&ceremony.nonce.bytes), dice.authenticator_data());
        let signature =
            dice.signature(&key, &[&authenticator_data[..], &Sha256::digest(&client_data)].concat());
        // And now and then, what was signed is changed on the way.
        let [client_data, authenticator_data] = [client_data, authenticator_data]
            .map(|signed| if signed.is_empty() { signed } else { dice.mar(signed) });
        let credential = credential(&key);
        let assertion = Assertion { client_data, authenticator_data, signature };

        let ours = our_verdict(&party, &ceremony, &assertion, &credential);
        assert_eq!(
            ours.ok(),
            librarys_verdict(&party, &ceremony.nonce.bytes, &assertion, &credential),
            "case {case}: {ours:?}"
        );
        *verdicts.entry(format!("{:?}", ours.err())).or_default() += 1;
    }
    assert!(verdicts.len() == 5 && verdicts.values().all(|count| *count >= 10), "{verdicts:?}");
}
