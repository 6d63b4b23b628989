//! Real devices' habits. A wrongful refusal can cost an account for good.

use std::collections::BTreeMap;

use base64::{Engine, engine::general_purpose::STANDARD};
use serde_cbor_2::Value as Cbor;
use serde_json::{Value, json};

use crate::harness::{
    App, Backend, Device,
    device::{Key, b64, map, unb64},
    eventually, list, text,
};

const ANDROID: &str = "android:apk-key-hash:Pq7-xK_9zLm0AbCdEfGhIjKlMnOpQrStUvWxYz01234";

type Habit = fn(&mut Device);
type Rewrite = fn(&mut Value);

on_both_stores!(
    unusual_devices_enroll_and_sign_in,
    unusual_clients_enroll_and_sign_in,
    a_counter_that_stalls_is_refused_only_on_a_device_bound_key,
    backup_flags_may_change_either_way,
    unsafe_ceremonies_are_refused,
);

async fn unusual_devices_enroll_and_sign_in(backend: Backend) {
    let app = App::start_with(backend, &["--origin", ANDROID]).await;
    let habits: &[Habit] = &[
        |device| device.key = Key::rs256(2048),
        |device| device.key = Key::ed25519(),
        |device| (device.key, device.spell_key) = (Key::rs256(2048), with_sign_bytes),
        |device| device.spell_key = with_sign_bytes,
        |device| device.spell_key = |key| drop(key.insert((-1).into(), "P-256".to_owned().into())),
        // This key's `x` begins with a zero byte.
        |device| (device.key, device.spell_key) = (Key::es256(&padded(379)), without_leading_zeros),
        |device| device.spell_signature = with_needless_zero,
        |device| device.spell_signature = |der| der.resize(80, 0),
        |device| device.spell_client_data = |json| drop(json.splice(..0, "\u{FEFF}".bytes())),
        |device| device.spell_client_data = |json| drop(json.splice(1..1, *b"\"app\":\"caf\xE9\",")),
        |device| device.client_data["tokenBinding"] = "unused".into(),
        |device| device.client_data["tokenBinding"] = json!({ "status": "not-supported" }),
        |device| device.id = vec![7; 1023],
        |device| device.id = vec![8; 16],
        |device| {
            device.extensions =
                Some(map([("credProtect".to_owned(), 2.into()), ("new".to_owned(), Cbor::Null)]))
        },
        |device| device.format = "android-safetynet",
        |device| device.client_data["other_keys_can_be_added_here"] = json!({ "do": ["not", "compare"] }),
        |device| device.client_data["crossOrigin"] = Value::Null,
        |device| device.client_data["origin"] = ANDROID.into(),
    ];
    for (n, habit) in habits.iter().enumerate() {
        let mut device = app.device();
        habit(&mut device);
        app.sign_up(&format!("habit {n}"), &mut device).await.is(201);
        for _ in 0..2 {
            app.sign_in(&device).await.is(200);
        }
    }
    app.assert_honest();
}

fn padded(secret: u128) -> Vec<u8> {
    [[0; 16], secret.to_be_bytes()].concat()
}

fn integers(key: &mut BTreeMap<Cbor, Cbor>) -> impl Iterator<Item = &mut Vec<u8>> {
    key.values_mut().filter_map(|value| if let Cbor::Bytes(bytes) = value { Some(bytes) } else { None })
}

fn with_sign_bytes(key: &mut BTreeMap<Cbor, Cbor>) {
    integers(key).for_each(|integer| integer.insert(0, 0));
}

fn without_leading_zeros(key: &mut BTreeMap<Cbor, Cbor>) {
    assert_eq!(integers(key).find(|integer| integer[0] == 0).map(|integer| integer.remove(0)), Some(0));
}

fn with_needless_zero(der: &mut Vec<u8>) {
    der.insert(4, 0);
    (der[1], der[3]) = (der[1] + 1, der[3] + 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn rsa_keys_are_taken_within_the_stated_sizes() {
    let app = App::start(Backend::Sqlite).await;
    let ada = app.pending("ada").await;
    for bits in [3072, 4096] {
        let mut device = Device { key: Key::rs256(bits), ..app.device() };
        app.add_passkey(&ada.token, &mut device).await.is(201);
        app.sign_in(&device).await.is(200);
    }
    let mut device = Device { key: Key::rs256(2040), ..app.device() };
    let too_large = |key: &mut BTreeMap<_, _>| drop(key.insert((-1).into(), Cbor::Bytes(vec![0xFF; 1025])));
    for spell_key in [with_sign_bytes, too_large] {
        device.spell_key = spell_key;
        let detail = app.add_passkey(&ada.token, &mut device).await.refused(422, "passkey_rejected");
        assert!(detail.contains("from 2,048 to 8,192 bits"), "{detail}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn native_apps_are_named_and_admitted() {
    let fingerprint = ["AB"; 32].join(":");
    let origins = format!("--origin=https://example.com,android:apk-key-hash:{fingerprint}");
    let flags = [&origins, "--android-app=com.example.bank", "--apple-app=ABCDE12345.com.example.bank"];
    let app = App::start_with(Backend::Sqlite, &flags).await;
    let mut phone = Device::new(&format!("android:apk-key-hash:{}", b64([0xAB; 32])));
    app.sign_up("ada", &mut phone).await.is(201);
    app.sign_in(&phone).await.is(200);

    let file = async |name: &str| app.call(&format!("GET /.well-known/{name}"), "").await.is(200);
    assert_eq!(
        file("assetlinks.json").await[0]["target"],
        json!({ "namespace": "android_app", "package_name": "com.example.bank", "sha256_cert_fingerprints": [fingerprint] })
    );
    assert_eq!(
        file("apple-app-site-association").await["webcredentials"]["apps"][0],
        "ABCDE12345.com.example.bank"
    );
    assert_eq!(file("passkey-endpoints").await["manage"], "https://example.com/account");

    app.cli(&["serve", "--listen=127.0.0.1:0", flags[1]]).fails(2, "signing certificate");
    app.cli(&["serve", "--listen=127.0.0.1:0", flags[2]]).fails(2, "--origin https://localhost");
}

fn in_standard_base64(value: &mut Value) {
    match value {
        Value::String(text) if text != "public-key" => *text = STANDARD.encode(unb64(text)),
        Value::Object(members) => members.values_mut().for_each(in_standard_base64),
        _ => {}
    }
}

async fn unusual_clients_enroll_and_sign_in(backend: Backend) {
    let app = App::start(backend).await;
    let rewrites: [Rewrite; 8] = [
        in_standard_base64,
        |credential| credential["response"]["transports"] = json!(["cable", "telepathy"]),
        |credential| credential["response"]["transports"] = Value::Null,
        |credential| credential["response"]["userHandle"] = "".into(),
        |credential| drop(credential["response"].as_object_mut().unwrap().remove("userHandle")),
        |credential| {
            credential["clientExtensionResults"] = json!({ "credProps": {}, "prf": 1, "appid": "yes" })
        },
        |credential| {
            (credential["clientExtensionResults"], credential["authenticatorAttachment"]) =
                (Value::Null, Value::Null)
        },
        |credential| credential["rawId"] = Value::Null,
    ];
    for (n, rewrite) in rewrites.into_iter().enumerate() {
        let mut device = app.device();
        let mut signup =
            device.create(&app.options("signup", "", json!({ "handle": format!("client {n}") })).await);
        rewrite(&mut signup["credential"]);
        app.send("POST /v1/signup", "", &signup).await.is(201);
        let mut signin = device.get(&app.options("signin", "", json!({})).await);
        rewrite(&mut signin["credential"]);
        app.send("POST /v1/signin", "", &signin).await.is(200);
    }
    app.assert_honest();
}

async fn newest_summary(app: &App, token: &str) -> String {
    text(&list(&app.call("GET /v1/account/timeline", token).await.is(200)["entries"])[0]["summary"])
}

async fn a_counter_that_stalls_is_refused_only_on_a_device_bound_key(backend: Backend) {
    let app = App::start(backend).await;
    let mut synced = Device { counter: 5, eligible: true, backed_up: true, ..app.device() };
    let token = app.sign_up("synced", &mut synced).await.token();
    for counter in [5, 2] {
        app.sign_in(&Device { counter, ..synced.clone() }).await.is(200);
        assert!(newest_summary(&app, &token).await.contains("counter did not rise"));
    }

    let mut bound = Device { counter: 5, ..app.device() };
    let token = app.sign_up("bound", &mut bound).await.token();
    for counter in [5, 2, 0] {
        app.sign_in(&Device { counter, ..bound.clone() }).await.refused(401, "invalid_passkey");
    }
    eventually("the refusal shows", async || {
        newest_summary(&app, &token).await.contains("may have been copied")
    })
    .await;
    app.sign_in(&Device { counter: 6, ..bound }).await.is(200);
}

async fn backup_flags_may_change_either_way(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    for (eligible, backed_up) in [(true, true), (true, false), (false, false)] {
        let opened = app.sign_in(&Device { eligible, backed_up, ..ada.devices[0].clone() }).await.is(200);
        assert_eq!(opened["account"]["passkeys"][0]["synced"], backed_up);
        assert!(newest_summary(&app, &ada.token).await.contains("synced"));
    }
}

async fn unsafe_ceremonies_are_refused(backend: Backend) {
    let app = App::start(backend).await;
    let (ada, bob) = (app.pending("ada").await, app.pending("bob").await);
    let habits: [Habit; 6] = [
        |device| device.client_data["topOrigin"] = "https://elsewhere.example".into(),
        |device| device.verified = false,
        |device| device.backed_up = true,
        |device| device.client_data["crossOrigin"] = true.into(),
        |device| device.client_data["origin"] = "http://localhost:1".into(),
        |device| device.client_data["origin"] = ANDROID.into(),
    ];
    for habit in habits {
        let (mut new, mut known) = (app.device(), ada.devices[0].clone());
        habit(&mut new);
        habit(&mut known);
        app.add_passkey(&ada.token, &mut new).await.refused(422, "passkey_rejected");
        app.sign_in(&known).await.refused(401, "invalid_passkey");
    }

    let known = || ada.devices[0].clone();
    for wrong in
        [Device { key: app.device().key, ..known() }, Device { user: bob.devices[0].user.clone(), ..known() }]
    {
        app.sign_in(&wrong).await.refused(401, "invalid_passkey");
    }
    let mut rsa = Device { key: Key::rs256(2048), ..app.device() };
    app.add_passkey(&bob.token, &mut rsa).await.is(201);
    let mut forged = rsa.get(&app.options("signin", "", json!({})).await);
    let earlier = rsa.get(&app.options("signin", "", json!({})).await);
    forged["credential"]["response"]["signature"] = earlier["credential"]["response"]["signature"].clone();
    app.send("POST /v1/signin", "", &forged).await.refused(401, "invalid_passkey");

    let mut body = app.device().create(&app.options("passkeys", &ada.token, json!({})).await);
    body["credential"]["clientExtensionResults"] = json!({ "credProps": { "rk": false } });
    app.send("POST /v1/passkeys", &ada.token, &body).await.refused(422, "passkey_rejected");

    let options = app.options("passkeys", &ada.token, json!({})).await["publicKey"].take();
    assert_eq!(
        options["excludeCredentials"],
        json!([{ "type": "public-key", "id": b64(&ada.devices[0].id) }])
    );
    assert_eq!(
        list(&options["pubKeyCredParams"]).iter().map(|param| &param["alg"]).collect::<Vec<_>>(),
        [-7, -8, -257]
    );
}
