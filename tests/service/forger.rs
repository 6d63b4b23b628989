//! Someone with the database, the server secret and this project's own code tries to add a way in.

use keyledger::internals::PrivateKey;
use keyledger::internals::{Token, TokenKind};
use keyledger_proofs::signatures::{Message, challenge};
use serde_json::{Value, json};

use crate::harness::{App, Backend, Customer, Device, device::b64, text};

on_both_stores!(
    no_way_in_passes_without_its_own_evidence,
    no_old_or_borrowed_key_helps,
    no_approval_passes_without_the_passkey_and_the_session,
    the_mark_cannot_be_doubled_or_dropped,
    an_erasure_hides_the_evidence_but_not_that_it_is_gone,
);

const NO_EVIDENCE: &str = "it changes the ways into the account, and has no readable evidence";
const BAD_SIGNATURE: &str = "its signature is not by the key that must sign it";
const NOT_VOUCHED: &str = "its passkey did not vouch for its session key";
const REUSED: &str = "its session key has opened a session before";
const WAYS_IN: [&str; 8] = [
    "signed_in",
    "backup_code.used",
    "recovery.completed",
    "passkey.added",
    "backup_codes.regenerated",
    "passkey.revoked",
    "handle.changed",
    "closed",
];

fn key_of(token: &str) -> PrivateKey {
    Token::parse(TokenKind::Session, token).unwrap().secret.signing_key().unwrap()
}

fn own_key() -> PrivateKey {
    PrivateKey::of_session(&rand::random::<[u8; 32]>()).unwrap()
}

fn signed(key: &PrivateKey, message: Message) -> Value {
    json!({ "event_signature": key.sign(&message) })
}

/// Signed by the session that it opens, for which this device vouches.
fn opening(key: &PrivateKey, device: &Device, message: Message) -> Value {
    let (session_key, nonce) = (key.public_key(), [7; 32]);
    let options = json!({ "publicKey": { "rpId": "localhost", "challenge": b64(challenge(&nonce, &key.public_bytes())) } });
    let response = &device.get(&options)["credential"]["response"];
    json!({
        "event_signature": key.sign(&Message { session_key: Some(&session_key), ..message }),
        "session_key": session_key,
        "nonce": b64(nonce),
        "authenticator_data": response["authenticatorData"],
        "client_data": response["clientDataJSON"],
        "signature": response["signature"],
    })
}

fn credential(device: &Device) -> Option<Value> {
    Some(json!({ "credential": { "id": b64(&device.id), "public_key": b64(device.key.cose()) } }))
}

/// An event that the rules allow next, with its verifier.
async fn way_in(app: &App, victim: &Customer, kind: &str) -> (Value, Option<Value>) {
    let (added, visitor) = (app.payload(&victim.id, 3).await, json!({ "kind": "visitor" }));
    let (mut by, mut verifier) = (added["by"].clone(), None);
    let mut payload = match kind {
        "signed_in" => {
            by = visitor;
            json!({ "passkey": added["passkey"], "report": added["report"], "counter_stalled": false, "flags_changed": false })
        }
        "backup_code.used" => {
            by = visitor;
            json!({ "code": { "batch": 1, "index": 3 } })
        }
        "recovery.completed" => {
            let token = app.recover(&victim.handle, &victim.codes[0]).await.token();
            for _ in 0..2 {
                app.add_passkey(&token, &mut app.device()).await.is(201);
            }
            let newest = app.payload(&victim.id, 9).await;
            by = newest["by"].clone();
            json!({ "passkey": newest["passkey"] })
        }
        "passkey.added" => {
            verifier = credential(&app.device());
            json!({ "passkey": uuid::Uuid::new_v4(), "aaguid": added["aaguid"], "report": added["report"], "provisional": false, "started_at": added["at"] })
        }
        "backup_codes.regenerated" => {
            let keys = vec![own_key().public_key(); 10];
            verifier = Some(
                json!({ "codes": { "key": 1, "memory_kib": 8, "passes": 1, "salt": "", "public_keys": keys } }),
            );
            json!({ "batch": 2 })
        }
        "passkey.revoked" => json!({ "passkey": added["passkey"], "reason": "lost" }),
        "handle.changed" => json!({}),
        _ => json!({ "reason": "customer_request" }),
    };
    (payload["type"], payload["by"]) = (format!("customer.{kind}").into(), by);
    (payload, verifier)
}

/// Each victim's newest event fails for that cause in the database, in an export, and at the watcher.
async fn all_are_caught(app: &App, victims: &[(Customer, &str)]) {
    let (database, alarms) =
        (app.cli(&["verify"]).fails(1, "does not verify"), app.watcher().alarms(app, &[]));
    for (victim, cause) in victims {
        let finding = format!("{}, sequence {}: {cause}", victim.id, app.events(&victim.id).await.len());
        assert!(database.contains(&finding), "{}: {finding} is not in {database}", victim.handle);
        assert!(
            alarms.iter().any(|alarm| alarm.starts_with(&format!("forgery {finding}"))),
            "{finding} is not in {alarms:?}"
        );
        app.verify_offline(app.export(&["--signatures", "--customer", &victim.id]), &[]).fails(1, &finding);
    }
    app.verify_offline(app.export(&["--signatures"]), &[]).fails(1, "sequence");
}

async fn no_way_in_passes_without_its_own_evidence(backend: Backend) {
    let app = App::start(backend).await;
    let (forger, eve, mut victims) = (app.insider().await, app.active("eve").await, vec![]);
    app.sign_in(&eve.devices[0]).await.is(200);
    let anothers = app.evidence(&eve.id, 7).await;
    for kind in WAYS_IN {
        let opens = WAYS_IN[..3].contains(&kind);
        for trick in ["none", "another event's", "another customer's", "the forger's own key"] {
            let victim = app.active(&format!("{kind} with {trick}")).await;
            let ((payload, verifier), earlier) =
                (way_in(&app, &victim, kind).await, app.evidence(&victim.id, 1).await);
            let evidence = |message: Message| match trick {
                "none" => None,
                "another event's" => Some(earlier),
                "another customer's" => Some(anothers.clone()),
                _ if opens => Some(opening(&own_key(), &app.device(), message)),
                _ => Some(signed(&own_key(), message)),
            };
            app.forge_signed(&forger, &victim.id, payload, verifier, evidence).await;
            let cause = match (trick, kind) {
                ("none", _) => NO_EVIDENCE,
                ("another event's", _) if opens => REUSED,
                ("the forger's own key", "signed_in") => NOT_VOUCHED,
                _ => BAD_SIGNATURE,
            };
            victims.push((victim, cause));
        }
    }
    all_are_caught(&app, &victims).await;
}

/// Here the forger also has what a customer once had: a token, or a passkey.
async fn no_old_or_borrowed_key_helps(backend: Backend) {
    let app = App::start(backend).await;
    let (forger, mut victims) = (app.insider().await, vec![]);

    // With all of it, the forgery is what the customer would have done. So the others fail for their causes alone.
    let control = app.active("control").await;
    let ((add, key), (sign_in, _)) =
        (way_in(&app, &control, "passkey.added").await, way_in(&app, &control, "signed_in").await);
    app.forge_signed(&forger, &control.id, add, key, |message| {
        Some(signed(&key_of(&control.token), message))
    })
    .await;
    app.forge_signed(&forger, &control.id, sign_in, None, |message| {
        Some(opening(&own_key(), &control.devices[1], message))
    })
    .await;
    app.cli(&["rebuild"]).ok();
    app.assert_honest();

    for (trick, kind, cause) in [
        ("another log's", "passkey.added", BAD_SIGNATURE),
        ("a swapped public key", "passkey.added", BAD_SIGNATURE),
        ("an ended session", "passkey.added", "the policy was broken"),
        ("posing as an old recovery", "passkey.added", BAD_SIGNATURE),
        ("codes of the old kind", "backup_codes.regenerated", "it issues codes, and has not ten public keys"),
        ("a revoked passkey", "signed_in", "the policy was broken"),
        ("an old session's key again", "signed_in", REUSED),
        ("another counter", "signed_in", "its counter or backup flags are not"),
        ("no user verification", "signed_in", "its passkey signed with flags"),
        ("oversized evidence", "signed_in", NOT_VOUCHED),
        ("damaged evidence", "signed_in", NO_EVIDENCE),
    ] {
        let mut victim = app.active(trick).await;
        let (mut session, mut device) = (key_of(&victim.token), victim.devices[1].clone());
        let (payload, mut verifier) = way_in(&app, &victim, kind).await;
        match trick {
            "an ended session" => drop(app.call("DELETE /v1/session", &victim.token).await.is(204)),
            "a revoked passkey" => {
                app.add_device(&mut victim).await;
                app.call(&format!("DELETE /v1/passkeys/{}", text(&payload["passkey"])), &victim.token)
                    .await
                    .is(204);
            }
            "codes of the old kind" => verifier.as_mut().unwrap()["codes"]["digests"] = json!(["AA"]),
            "another counter" => device.counter = 9,
            "no user verification" => device.verified = false,
            "oversized evidence" => device.client_data["padding"] = "x".repeat(33_000).into(),
            _ => {}
        }
        if kind == "signed_in" && cause != REUSED || trick == "posing as an old recovery" {
            session = own_key();
        }
        let evidence = |message: Message| match trick {
            "another log's" => signed(&session, Message { log: "keyledger/0123456789abcdef", ..message }),
            "a swapped public key" => signed(&session, Message { committed: &Default::default(), ..message }),
            "posing as an old recovery" => {
                json!({ "event_signature": session.sign(&message), "signer_key": session.public_key() })
            }
            "damaged evidence" => json!({ "event_signature": [7] }),
            _ if kind == "signed_in" => opening(&session, &device, message),
            _ => signed(&session, message),
        };
        app.forge_signed(&forger, &victim.id, payload, verifier, |message| Some(evidence(message))).await;
        victims.push((victim, cause));
    }
    // A digest is never exported, so there the batch shows as missing.
    let (old_kind, cause) = victims.remove(4);
    app.cli(&["verify"]).fails(1, &format!("{}, sequence 7: {cause}", old_kind.id));
    app.verify_offline(app.export(&["--signatures", "--customer", &old_kind.id]), &[])
        .fails(1, "sequence 7: its verifier details are missing");
    assert!(
        app.watcher()
            .alarms(&app, &[])
            .iter()
            .any(|alarm| alarm.contains(&format!("{}, sequence 7: {cause}", old_kind.id)))
    );
    all_are_caught(&app, &victims).await;
}

async fn no_approval_passes_without_the_passkey_and_the_session(backend: Backend) {
    let app = App::start(backend).await;
    let (forger, shop, mut victims) = (app.insider().await, app.api_token("app"), vec![]);
    for (trick, cause) in [
        ("no evidence", "it grants an approval, and has no readable evidence"),
        ("the passkey without the session", BAD_SIGNATURE),
        ("an earlier approval's assertion", "its passkey did not sign the approval's statement"),
        ("the forger's passkey", "its passkey did not sign the approval's statement"),
        ("the forger's key in the receipt", "the key for its receipt is not its passkey's"),
        ("a request with no statement", "it asks for an approval, and has no statement"),
    ] {
        let (victim, own) = (app.active(trick).await, app.device());
        app.approve(&victim.token, &app.ask(&shop, &victim, "1").await, &victim.devices[0]).await.is(200);
        let (id, mut grant, mut evidence) = (
            app.ask(&shop, &victim, "2").await,
            app.payload(&victim.id, 8).await,
            app.evidence(&victim.id, 8).await,
        );
        (grant["approval"], grant["statement_hash"]) =
            (id.as_str().into(), app.payload(&victim.id, 9).await["statement_hash"].take());
        if trick != "an earlier approval's assertion" {
            let device = if trick == "the forger's passkey" { &own } else { &victim.devices[0] };
            let response = &app.sign_approval(&victim.token, &id, device).await["credential"]["response"];
            (evidence["client_data"], evidence["signature"]) =
                (response["clientDataJSON"].clone(), response["signature"].clone());
        }
        let key =
            credential(if trick == "the forger's key in the receipt" { &own } else { &victim.devices[0] });
        let session = if cause == BAD_SIGNATURE { own_key() } else { key_of(&victim.token) };
        if trick == "a request with no statement" {
            app.forge(&forger, &victim.id, app.payload(&victim.id, 7).await, None).await;
        } else {
            let evidence = |message: Message| {
                evidence["event_signature"] = session.sign(&message).into();
                (trick != "no evidence").then_some(evidence)
            };
            app.forge_signed(&forger, &victim.id, grant, key, evidence).await;
        }
        victims.push((victim, cause));
    }
    all_are_caught(&app, &victims).await;
    let (_, grants) = app.watcher().alarms_and_grants(&app, &[]);
    assert_eq!(grants.iter().map(|grant| &grant["sequence"]).collect::<Vec<_>>(), [8; 6]);
}

/// Whatever stands before the mark needs no signature, so a later mark would excuse a forgery.
async fn the_mark_cannot_be_doubled_or_dropped(backend: Backend) {
    let mut app = App::start(backend).await;
    let (forger, watcher, ada) = (app.insider().await, app.watcher(), app.active("ada").await);
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);
    let (kept, (payload, verifier)) =
        (app.keep_checkpoint("kept"), way_in(&app, &ada, "passkey.added").await);
    app.forge(&forger, &ada.id, payload, verifier).await;
    app.forge_mark(&forger, "ffffffff-0000-8000-8000-000000000001").await;
    let report = app.cli(&["verify"]).fails(1, "sequence 1: it is a second mark");
    assert!(report.contains(&format!("sequence 7: {NO_EVIDENCE}")), "{report}");
    app.verify_offline(app.export(&["--signatures"]), &[]).fails(1, NO_EVIDENCE);
    let alarms = watcher.alarms(&app, &[]).join("\n");
    assert!(alarms.contains(NO_EVIDENCE) && alarms.contains("a second mark"), "{alarms}");

    // The forger builds the tree again with no mark, and the next start puts one at its end.
    app.shut_down().await;
    app.db.allow_rewriting_history().await;
    let marks = "SELECT aggregate_id FROM events WHERE event_type = 'staff.signatures.required'";
    app.db
        .run(&format!(
            "DELETE FROM snapshots WHERE stream_id IN ({marks}); DELETE FROM events WHERE aggregate_id IN ({marks});
             DELETE FROM log; DELETE FROM log_head;
             INSERT INTO log_queue SELECT 0, aggregate_id, 1, max(sequence), aggregate_type, CAST(NULL AS bigint)
             FROM events GROUP BY aggregate_id, aggregate_type"
        ))
        .await;
    app.serve(&[]).await;
    let finding = format!("{}, sequence 1: it has evidence, but the log has no mark before it", ada.id);
    app.cli(&["verify", "--since", &kept]).fails(1, &finding);
    app.verify_offline(app.export(&["--signatures", "--customer", "ada"]), &[]).fails(1, &finding);
    assert!(app.watcher().alarms(&app, &[])[0].contains(&finding));
    assert!(watcher.alarms(&app, &[])[0].starts_with("fork"));
}

async fn an_erasure_hides_the_evidence_but_not_that_it_is_gone(backend: Backend) {
    let app = App::start(backend).await;
    let (forger, watcher) = (app.insider().await, app.watcher());
    let (bare, covered) = (app.active("bare").await, app.active("covered").await);
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);
    for victim in [&bare, &covered] {
        let (payload, verifier) = way_in(&app, victim, "passkey.added").await;
        let evidence = |message: Message| (victim.id == covered.id).then(|| signed(&own_key(), message));
        app.forge_signed(&forger, &victim.id, payload, verifier, evidence).await;
        app.cli(&["checkpoint"]).ok();
    }
    app.db.run(&format!("DELETE FROM details WHERE stream_id = '{}' AND sequence = 7", covered.id)).await;
    app.cli(&["verify"]).fails(
        1,
        &format!("{}, sequence 7: its verifier details are missing, and there was no erasure", covered.id),
    );

    for (command, victim) in
        ["close", "erase"].into_iter().flat_map(|command| [(command, &bare), (command, &covered)])
    {
        app.cli(&[command, &victim.id, "--reason", "fraud"]).ok();
    }
    app.cli(&["verify"]).fails(1, &format!("{}, sequence 7: {NO_EVIDENCE}", bare.id));
    let report = app.verify_offline(app.export(&["--signatures", "--customer", &covered.id]), &[]).ok();
    assert!(report.contains("erased customers, whose evidence is gone: 1"), "{report}");
    let expected = [
        format!("forgery {}, sequence 7: {NO_EVIDENCE}", bare.id),
        format!("erased {}, sequence 7: its evidence was erased before it was checked", covered.id),
    ];
    assert_eq!(watcher.alarms(&app, &[]), expected);
}
