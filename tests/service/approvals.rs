//! The app asks, and the customer answers once.

use futures_util::future::join_all;
use jiff::SignedDuration;
use serde_json::{Value, json};

use crate::harness::{App, Backend, Customer, MINUTE, Reply, eventually, payment, text, time};

on_both_stores!(
    an_approval_is_asked_answered_and_read_by_those_entitled,
    a_pending_reference_gives_the_same_approval_and_ten_may_be_pending,
    an_answer_serves_no_other_approval_customer_or_sign_in,
    a_grant_that_races_a_decline_a_revocation_or_a_recovery_has_one_outcome,
    an_expiry_that_was_reported_is_final_on_every_node,
    an_old_approval_is_found_and_the_snapshot_does_not_grow,
    a_writer_to_the_database_changes_no_approval,
);

async fn start(backend: Backend) -> (App, String, Customer) {
    let app = App::start(backend).await;
    let (shop, ada) = (app.api_token("app"), app.active("ada").await);
    (app, shop, ada)
}

async fn status(app: &App, shop: &str, customer: &Customer, id: &str) -> String {
    text(&app.approval(shop, customer, id).await.is(200)["status"])
}

async fn an_approval_is_asked_answered_and_read_by_those_entitled(backend: Backend) {
    let (app, shop, ada) = start(backend).await;
    let (support, compliance) = (app.api_token("support"), app.api_token("compliance"));
    let mut body = payment("order 1");
    (body["return_to"], body["title"]) =
        (format!("{}/paid?a=1", app.origin).into(), "<b>Pay</b>  now".into());
    for other in [&support, &compliance] {
        app.request_approval(other, &ada, &body).await.refused(403, "forbidden");
    }
    let asked = app.request_approval(&shop, &ada, &body).await.is(201);
    let id = text(&asked["id"]);
    assert_eq!(
        (text(&asked["url"]), &asked["status"]),
        (format!("{}/approve/{id}", app.origin), &json!("pending"))
    );
    assert_eq!(app.approval(&shop, &ada, &id).await.is(200), asked);
    assert_eq!(app.options(&format!("approvals/{id}"), &ada.token, json!({})).await["approval"], asked);
    let page = app.call(&format!("GET /approve/{id}"), &ada.token).await.text;
    assert!(
        ["&lt;b&gt;Pay&lt;/b&gt;  now", "€120.00", "order 1"].iter().all(|words| page.contains(words)),
        "{page}"
    );
    let onward = app.call(&format!("GET /approve/{id}"), "").await;
    assert!(onward.headers["location"].to_str().unwrap().ends_with(&format!("%2Fapprove%2F{id}")));

    let granted = app.approve(&ada.token, &id, &ada.devices[1]).await;
    assert!(!granted.headers.contains_key("set-cookie") && app.db.count("sessions").await == 1);
    assert_eq!(granted.is(200), json!({ "id": id, "status": "granted" }));
    app.decline(&ada.token, &id).await.refused(409, "approval_ended");
    let declined = app.ask(&shop, &ada, "order 2").await;
    app.decline(&ada.token, &declined).await.is(200);
    let read = app.approval(&shop, &ada, &declined).await.is(200);
    assert_eq!((&read["status"], read.get("receipt")), (&json!("declined"), None));

    app.approval(&support, &ada, &id).await.refused(403, "forbidden");
    assert!(app.approval(&compliance, &ada, &id).await.is(200)["receipt"]["statement"].is_string());
    assert_eq!(app.db.column("SELECT what FROM reads WHERE sequence > 1").await, ["approval"]);
    app.cli(&["checkpoint"]).ok();
    let timeline = format!("GET /v1/customers/{}/timeline", ada.id);
    for (route, token) in [(&*timeline, &support), ("GET /v1/events", &shop), ("GET /v1/log", &compliance)] {
        let seen = app.call(route, token).await.text;
        assert!(
            seen.contains("approval.granted") && !seen.contains("Bakery") && !seen.contains("order 1"),
            "{seen}"
        );
    }
    app.assert_honest();

    let pending = app.ask(&shop, &ada, "order 3").await;
    app.call("DELETE /v1/account", &ada.token).await.is(204);
    assert_eq!(
        [status(&app, &shop, &ada, &pending).await, status(&app, &shop, &ada, &id).await],
        ["expired", "granted"]
    );
    app.request_approval(&shop, &ada, &body).await.refused(403, "forbidden");
    app.cli(&["erase", &ada.id, "--reason", "retention"]).ok();
    assert!(app.approval(&shop, &ada, &id).await.refused(404, "not_found").contains("erased"));
    assert!(!app.export(&["--signatures"]).contains("Bakery"));
    app.cli(&["verify"]).ok();
}

async fn a_pending_reference_gives_the_same_approval_and_ten_may_be_pending(backend: Backend) {
    let (app, shop, ada) = start(backend).await;
    let (other, bob) = (app.node(&[]).await, app.active("bob").await);
    let ids = join_all([&app, &other].repeat(6).into_iter().map(|node| node.ask(&shop, &ada, "same"))).await;
    assert!(ids.iter().all(|id| *id == ids[0]) && app.ask(&shop, &bob, "same").await != ids[0]);
    for (member, value) in
        [("title", json!("Other")), ("fields", json!([])), ("return_to", json!(app.origin))]
    {
        let mut body = payment("same");
        body[member] = value;
        app.request_approval(&shop, &ada, &body).await.refused(409, "reference_in_use");
    }
    let bodies: Vec<_> = (0..12).map(|n| payment(&n.to_string())).collect();
    let replies = join_all(bodies.iter().map(|body| app.request_approval(&shop, &ada, body))).await;
    assert_eq!(replies.iter().filter(|reply| reply.body["code"] == "max_approvals").count(), 3);
    app.decline(&ada.token, &ids[0]).await.is(200);
    let second = app.ask(&shop, &ada, "same").await;
    app.pass(5 * MINUTE);
    assert!(second != ids[0] && second != app.ask(&shop, &ada, "same").await);
    assert_eq!(status(&app, &shop, &ada, &second).await, "expired");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_bad_request_names_its_field_and_the_largest_is_exported() {
    let (app, shop, ada) = start(Backend::Sqlite).await;
    let field = |label: &str, value: Value| json!([{ "label": "a", "value": "" }, { "label": label, "value": value }]);
    let mut cases = vec![
        ("title", json!(" "), "title must not be empty"),
        ("title", json!("é".repeat(201)), "title must be at most 200"),
        ("reference", json!("r".repeat(201)), "reference must be at most 200"),
        ("fields", json!(vec![json!({ "label": "a", "value": "b" }); 21]), "fields must have at most 20"),
        ("fields", Value::Null, "fields"),
        ("fields", field(&"l".repeat(65), json!("")), "fields[1].label must be at most 64"),
        ("fields", field("l", json!("v".repeat(257))), "fields[1].value must be at most 256"),
        ("fields", field("l", json!(120)), "fields[1].value: invalid type"),
        ("amount", json!("120"), "unknown field `amount`"),
        ("return_to", json!("https://evil.example"), "return_to must be"),
        ("return_to", json!("/done"), "return_to must be"),
        ("title", json!("Pay\u{200B}Pal"), "title"),
    ];
    for c in "\0\t\n\u{7F}\u{85}\u{61C}\u{200E}\u{200F}\u{2028}\u{202A}\u{202E}\u{2066}\u{2069}".chars() {
        cases.push((
            "fields",
            field("l", json!(format!("1{c}2"))),
            "fields[1].value must not contain control",
        ));
    }
    for (member, value, cause) in cases {
        let mut body = payment("r");
        body[member] = value;
        let detail = app.request_approval(&shop, &ada, &body).await.refused(400, "invalid_request");
        assert!(detail.contains(cause), "{detail}");
    }
    app.request_approval(&shop, &app.pending("new").await, &payment("r"))
        .await
        .refused(403, "enrollment_required");

    let wide = |length| "🔑".repeat(length);
    let fields = vec![json!({ "label": wide(64), "value": "\"".repeat(256) }); 20];
    let return_to = format!("{}/{}", app.origin, wide(1010));
    let body =
        json!({ "reference": wide(200), "title": wide(200), "fields": fields, "return_to": return_to });
    let id = text(&app.request_approval(&shop, &ada, &body).await.is(201)["id"]);
    app.approve(&ada.token, &id, &ada.devices[0]).await.is(200);
    app.verify_offline(app.export(&["--signatures", "--customer", "ada"]), &[]).ok();
}

async fn an_answer_serves_no_other_approval_customer_or_sign_in(backend: Backend) {
    let (app, shop, ada) = start(backend).await;
    let bob = app.active("bob").await;
    let (first, second, bobs) =
        (app.ask(&shop, &ada, "1").await, app.ask(&shop, &ada, "2").await, app.ask(&shop, &bob, "1").await);
    let answer = app.sign_approval(&ada.token, &first, &ada.devices[0]).await;
    let sign_in = ada.devices[0].get(&app.options("signin", "", json!({})).await);
    let under = |ceremony: &Value, answer: &Value| json!({ "ceremony": ceremony["ceremony"], "credential": answer["credential"] });

    for (customer, id) in [(&ada, &second), (&bob, &bobs)] {
        app.grant(&customer.token, id, &answer).await.refused(400, "invalid_ceremony");
        let own = app.sign_approval(&customer.token, id, &customer.devices[0]).await;
        app.grant(&customer.token, id, &under(&own, &answer)).await.refused(401, "invalid_passkey");
    }
    app.send("POST /v1/signin", "", &answer).await.refused(400, "invalid_ceremony");
    app.send("POST /v1/signin", "", &under(&sign_in, &answer)).await.refused(401, "invalid_passkey");
    app.grant(&ada.token, &first, &sign_in).await.refused(400, "invalid_ceremony");
    app.grant(&ada.token, &first, &under(&answer, &sign_in)).await.refused(401, "invalid_passkey");
    app.approve(&ada.token, &first, &bob.devices[0]).await.refused(401, "invalid_passkey");
    app.grant(&bob.token, &first, &answer).await.refused(404, "not_found");
    app.decline(&bob.token, &first).await.refused(404, "not_found");
    app.approval(&shop, &bob, &first).await.refused(404, "not_found");
    let page = app.call(&format!("GET /approve/{first}"), &bob.token).await;
    assert!(page.status == 404 && !page.text.contains("Bakery"));
    app.grant("", &first, &answer).await.refused(401, "unauthenticated");
    let mut careless = ada.devices[0].clone();
    careless.verified = false;
    app.approve(&ada.token, &first, &careless).await.refused(401, "invalid_passkey");
    let (recovery, provisional) = app.begin_recovery("ada", &ada.codes[0]).await;
    app.grant(&recovery, &first, &answer).await.refused(403, "recovery_required");
    app.approve(&ada.token, &first, &provisional[0]).await.refused(401, "invalid_passkey");

    let replies = join_all((0..10).map(|_| app.grant(&ada.token, &first, &answer))).await;
    assert_eq!(replies.iter().filter(|reply| reply.body["code"] == "approval_ended").count(), 9);
    assert_eq!(
        [status(&app, &shop, &ada, &first).await, status(&app, &shop, &ada, &second).await],
        ["granted", "pending"]
    );
    let refusals =
        async || app.events(&ada.id).await.iter().filter(|name| *name == "passkey.refused").count();
    eventually("each refused passkey is recorded", async || refusals().await == 6).await;
}

async fn a_grant_that_races_a_decline_a_revocation_or_a_recovery_has_one_outcome(backend: Backend) {
    let app = App::start(backend).await;
    let (shop, other) = (app.api_token("app"), app.node(&["--rate-limit", "off"]).await);
    for (round, rival) in
        ["approval.declined", "passkey.revoked", "recovery.completed"].repeat(3).into_iter().enumerate()
    {
        let mut ada = app.active(&format!("ada {round}")).await;
        app.add_device(&mut ada).await;
        let (recovery, id) =
            (app.begin_recovery(&ada.handle, &ada.codes[0]).await.0, app.ask(&shop, &ada, "1").await);
        let answer = app.sign_approval(&ada.token, &id, &ada.devices[2]).await;
        let revoke = format!("DELETE /v1/passkeys/{}", app.passkey_id(&ada.token, &ada.devices[2]).await);
        let against = async {
            tokio::time::sleep(std::time::Duration::from_millis(round as u64 / 3)).await;
            match rival {
                "approval.declined" => other.decline(&ada.token, &id).await,
                "passkey.revoked" => other.call(&revoke, &ada.token).await,
                _ => other.complete(&recovery).await,
            }
        };
        let (grant, against): (Reply, Reply) = tokio::join!(app.grant(&ada.token, &id, &answer), against);
        let mut events = app.events(&ada.id).await.into_iter();
        let is_granted = events.find(|name| name == rival || name == "approval.granted").unwrap() != rival;
        assert!(!events.any(|name| name == "approval.granted"));
        assert_eq!(grant.status == 200, is_granted, "{grant:?}");
        assert_eq!(against.status < 300, !(is_granted && round % 3 == 0), "{against:?}");
        let expected = if is_granted { "granted" } else { ["declined", "pending", "expired"][round % 3] };
        assert_eq!(status(&app, &shop, &ada, &id).await, expected);
    }
    app.assert_honest();
}

async fn an_expiry_that_was_reported_is_final_on_every_node(backend: Backend) {
    let (app, shop, ada) = start(backend).await;
    let ahead = app.node(&[]).await;
    for round in 0..6 {
        let asked = app.request_approval(&shop, &ada, &payment(&round.to_string())).await.is(201);
        let (id, end) = (text(&asked["id"]), time(&asked["expires_at"]));
        app.stop_clock_at(end - SignedDuration::from_millis(1));
        ahead.stop_clock_at(end);
        let answer = app.sign_approval(&ada.token, &id, &ada.devices[0]).await;
        if round == 2 {
            ahead.grant(&ada.token, &id, &answer).await.refused(409, "approval_ended");
        }
        let (granting, reading) = (app.grant(&ada.token, &id, &answer), status(&ahead, &shop, &ada, &id));
        let (told, grant) = match round {
            0 => (reading.await, granting.await),
            1 => {
                let grant = granting.await;
                (reading.await, grant)
            }
            _ => tokio::join!(reading, granting),
        };
        assert!(round > 2 || grant.status == [409, 200, 409][round], "{grant:?}");
        assert_eq!(told, if grant.status == 200 { "granted" } else { "expired" });
        assert_eq!(
            [status(&app, &shop, &ada, &id).await, status(&ahead, &shop, &ada, &id).await],
            [told.as_str(); 2]
        );
    }
}

async fn an_old_approval_is_found_and_the_snapshot_does_not_grow(backend: Backend) {
    let (mut app, shop, ada) = start(backend).await;
    let size = format!("SELECT state FROM snapshots WHERE stream_id = '{}'", ada.id);
    let (slow, mut sizes) = (app.ask(&shop, &ada, "slow").await, vec![]);
    for n in 0..40 {
        app.approve(&ada.token, &app.ask(&shop, &ada, &n.to_string()).await, &ada.devices[0]).await.is(200);
        sizes.push(app.db.value(&size).await.len());
    }
    assert!(sizes[39].abs_diff(sizes[0]) < 20, "{sizes:?}");
    app.approve(&ada.token, &slow, &ada.devices[1]).await.is(200);
    let (before, pending) =
        (app.approval(&shop, &ada, &slow).await.is(200), app.ask(&shop, &ada, "pending").await);

    app.shut_down().await;
    app.cli(&["rotate-secret"]).ok();
    app.serve(&["--origin", &app.origin.clone()]).await;
    app.complete(&app.begin_recovery("ada", &ada.codes[0]).await.0).await.is(200);
    assert_eq!(app.approval(&shop, &ada, &slow).await.is(200), before);
    assert_eq!(status(&app, &shop, &ada, &pending).await, "expired");
    for unknown in ["00000000-0000-8000-8000-000000000000", "ffffffff-ffff-8fff-bfff-ffffffffffff", "7"] {
        app.approval(&shop, &ada, unknown).await.refused(404, "not_found");
    }
}

async fn a_writer_to_the_database_changes_no_approval(backend: Backend) {
    let (app, shop, ada) = start(backend).await;
    let (reworded, hidden) = (app.ask(&shop, &ada, "1").await, app.ask(&shop, &ada, "2").await);
    app.approve(&ada.token, &hidden, &ada.devices[0]).await.is(200);
    app.sign_in(&ada.devices[0]).await.is(200);
    app.db.run("UPDATE details SET identity = replace(identity, '120.00', '1.20') WHERE sequence = 7").await;
    app.db.allow_rewriting_history().await;
    app.db.run("DELETE FROM events WHERE sequence = 9").await;
    for id in [&reworded, &hidden] {
        app.approval(&shop, &ada, id).await.refused(503, "unavailable");
        assert_eq!(app.call(&format!("GET /approve/{id}"), &ada.token).await.status, 503);
    }
}
