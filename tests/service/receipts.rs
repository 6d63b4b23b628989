//! What outsiders can check of an approval: its receipt, and the watcher's line.

use std::fs;

use jiff::Timestamp;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::{
    App, Backend, Device, HOUR,
    device::{Key, b64, unb64},
    list, text, time,
};

on_both_stores!(
    a_receipt_verifies_alone_and_the_history_says_whose_it_is,
    the_watcher_says_which_passkeys_go_back_to_an_exception,
    the_watcher_withholds_a_grant_that_follows_an_alarm,
);

async fn a_receipt_verifies_alone_and_the_history_says_whose_it_is(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, ada, watcher) = (app.api_token("app"), app.active("ada").await, app.watcher());
    let (earlier, file) = (app.export(&["--signatures"]), app.path("receipt.json"));
    let flags = ["--receipt", file.to_str().unwrap()];
    let save = |json: &Value| fs::write(&file, format!("\u{FEFF}{json:#}\r\n")).unwrap();
    let check = |more: &[&str]| app.cli(&[&["verify"], &flags[..], more].concat());
    for key in [Key::ed25519(), Key::rs256(2048), app.device().key] {
        let (mut device, id) = (Device { key, ..app.device() }, app.ask(&shop, &ada, "order").await);
        save(&app.approval(&shop, &ada, &id).await.is(200));
        check(&[]).fails(1, "only a granted one has a receipt");
        app.add_passkey(&ada.token, &mut device).await.is(201);
        app.approve(&ada.token, &id, &device).await.is(200);
        let passkey = app.passkey_id(&ada.token, &device).await;
        app.call(&format!("DELETE /v1/passkeys/{passkey}"), &ada.token).await.is(204);

        let approval = app.approval(&shop, &ada, &id).await.is(200);
        let (receipt, statement) = (&approval["receipt"], text(&approval["receipt"]["statement"]));
        let (hash, sequence) = (Sha256::digest(&statement), app.events(&ada.id).await.len() - 1);
        let line = json!({ "customer_id": ada.id, "approval_id": id, "sequence": sequence, "passkey_id": passkey,
            "statement_hash": hex::encode(hash), "from_exception": false });
        assert_eq!(watcher.alarms_and_grants(&app, &[]), (vec![], vec![line]));
        let export = app.export(&["--signatures", "--customer", "ada"]);
        for file in [&approval, receipt] {
            save(file);
            let alone = check(&["--origin", &app.origin]).ok();
            assert!(alone.contains(r#""Amount": "€120.00""#) && alone.contains("NOT checked"), "{alone}");
        }
        assert!(
            app.verify_offline(&export, &flags).ok().contains(&format!("the customer's passkey {passkey}"))
        );
        check(&["--origin=https://example.com"]).fails(1, "another origin");
        app.verify_offline(&earlier, &flags).fails(1, "no such grant");
        app.verify_offline(app.export(&[]), &flags).fails(1, "without --signatures");

        for (member, value, cause) in [
            ("statement", statement.replace("120", "920"), "did not sign"),
            ("statement", statement.replacen('{', r#"{"title":"Another","#, 1), "not canonical"),
            ("public_key", b64(ada.devices[0].key.cose()), "did not sign"),
        ] {
            let mut changed = receipt.clone();
            changed[member] = value.into();
            save(&changed);
            check(&[]).fails(1, cause);
        }
        // Anyone can sign the statement with a key of their own. Only the history tells that apart.
        let (stranger, options) =
            (app.device(), json!({ "publicKey": { "rpId": "localhost", "challenge": b64(hash) } }));
        save(
            &json!({ "statement": statement, "credential": stranger.get(&options)["credential"], "public_key": b64(stranger.key.cose()) }),
        );
        check(&[]).ok();
        app.verify_offline(&export, &flags).fails(1, "its key or credential id is not");
    }
}

async fn the_watcher_says_which_passkeys_go_back_to_an_exception(backend: Backend) {
    let (mut app, known) = App::from_fixture(backend, "v1-open").await;
    app.pass(time(&known["made_at"]).duration_since(Timestamp::now()).as_secs() + 2);
    app.serve(&["--rate-limit", "off"]).await;
    let (shop, [signed_in, by_code, _, lost]) =
        (app.api_token("app"), list(&known["customers"]).first_chunk().unwrap());
    let ask = async |customer: &Value| {
        let route = format!("POST /v1/customers/{}/approvals", text(&customer["id"]));
        text(&app.send(&route, &shop, &crate::harness::payment("1")).await.is(201)["id"])
    };

    let key = Key::es256(&unb64(&text(&signed_in["private_key"])));
    let (old, id) =
        (Device { id: unb64(&text(&signed_in["credential_id"])), key, ..app.device() }, ask(signed_in).await);
    app.call(&format!("POST /v1/approvals/{id}/options"), &text(&signed_in["token"]))
        .await
        .refused(403, "reauth_required");
    app.approve(&app.step_up(&text(&signed_in["token"]), &old).await.token(), &id, &old).await.is(200);

    let (recovery, mut devices) = (text(&by_code["token"]), [app.device(), app.device()]);
    for device in &mut devices {
        app.add_passkey(&recovery, device).await.is(201);
    }
    app.approve(&app.complete(&recovery).await.token(), &ask(by_code).await, &devices[0]).await.is(200);

    // An old code, then a passkey and codes of that recovery's, then a recovery by one of those codes.
    let (handle, mut code) = (text(&lost["handle"]), text(&lost["code"]));
    for _ in 0..2 {
        let (token, mut added) =
            (app.complete(&app.begin_recovery(&handle, &code).await.0).await.token(), app.device());
        app.add_passkey(&token, &mut added).await.is(201);
        app.approve(&token, &ask(lost).await, &added).await.is(200);
        code = app.issue_codes(&token).await.remove(0);
    }
    let (_, grants) = app.watcher().alarms_and_grants(&app, &[]);
    assert_eq!(
        grants.iter().map(|grant| &grant["from_exception"]).collect::<Vec<_>>(),
        [false, true, true, true]
    );
}

async fn the_watcher_withholds_a_grant_that_follows_an_alarm(backend: Backend) {
    let app = App::start(backend).await;
    app.pass(-HOUR);
    let (shop, watcher) = (app.api_token("app"), app.watcher());
    let (mut backdated, hasty) = (app.active("backdated").await, app.active("hasty").await);
    assert_eq!(watcher.alarms(&app, &[]), [""; 0]);
    app.add_device(&mut backdated).await;
    app.pass(HOUR);
    let (recovery, [device, _]) = app.begin_recovery("hasty", &hasty.codes[0]).await;
    app.complete(&recovery).await.is(200);

    for (customer, device) in [(&backdated, &backdated.devices[2]), (&hasty, &device)] {
        app.approve(&app.sign_in(device).await.token(), &app.ask(&shop, customer, "1").await, device)
            .await
            .is(200);
    }
    let (alarms, grants) = watcher.alarms_and_grants(&app, &["--recovery-hold=1h"]);
    let kinds: Vec<_> = alarms.iter().filter_map(|alarm| alarm.split(' ').next()).collect();
    assert_eq!((kinds, grants), (vec!["misdated", "recovery_hold", "withheld", "withheld"], vec![]));
}
