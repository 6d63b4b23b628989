//! Reading across accounts: the overview, its lists and activity.

use futures_util::future::join_all;
use serde_json::{Value, json};

use crate::harness::{App, Backend, Customer, DAY, list, text};

on_both_stores!(
    each_count_has_its_list_and_an_erasure_leaves_both,
    activity_is_by_type_and_period_in_pages_and_as_csv,
    each_role_gets_only_its_own_and_each_query_is_one_event,
    damage_to_terms_and_counts_is_found_and_mended,
    an_upgrade_counts_a_released_ledger,
);

impl App {
    /// Once it has been held against every account, and against each of its lists.
    async fn checked_overview(&self, token: &str) -> Value {
        let (overview, mut accounts) = (self.call("GET /v1/overview", token).await.is(200), vec![]);
        for listed in list(&self.call("GET /v1/customers", token).await.is(200)["customers"]) {
            accounts.push(
                self.call(&format!("GET /v1/customers/{}/replay", text(&listed["id"])), token).await.is(200)
                    ["account"]
                    .take(),
            );
        }
        for (group, parameter) in [("statuses", "status"), ("warnings", "warning")] {
            for (name, count) in overview[group].as_object().unwrap() {
                let has_it = |account: &&Value| {
                    account["status"] == *name || list(&account["warnings"]).contains(&json!(name))
                };
                let mut expected: Vec<_> =
                    accounts.iter().filter(has_it).map(|account| account["id"].clone()).collect();
                expected.sort_by_key(text);
                let listed =
                    self.all_pages(&format!("/v1/customers?{parameter}={name}"), "customers", token).await;
                assert_eq!(
                    listed.iter().map(|row| row["id"].clone()).collect::<Vec<_>>(),
                    expected,
                    "{name}"
                );
                assert_eq!(*count, expected.len(), "{name}");
            }
        }
        self.cli(&["verify"]).ok();
        overview
    }

    async fn all_pages(&self, path: &str, member: &str, token: &str) -> Vec<Value> {
        let (mut rows, mut next) = (vec![], json!(""));
        while let Some(cursor) = next.as_str() {
            let mut page = self.call(&format!("GET {path}&limit=2&cursor={cursor}"), token).await.is(200);
            rows.extend_from_slice(list(&page[member]));
            next = page["next"].take();
        }
        rows
    }

    async fn lose_a_passkey(&self, customer: &Customer) {
        let id = self.passkey_id(&customer.token, &customer.devices[1]).await;
        self.call(&format!("DELETE /v1/passkeys/{id}?reason=lost"), &customer.token).await.is(204);
    }
}

async fn each_count_has_its_list_and_an_erasure_leaves_both(backend: Backend) {
    let app = App::start(backend).await;
    let (token, other) = (app.api_token("compliance"), app.node(&["--rate-limit=off"]).await);
    let names: Vec<_> = (0..20).map(|n| format!("new {n}")).collect();
    join_all(names.iter().zip([&app, &other].into_iter().cycle()).map(|(name, node)| node.pending(name)))
        .await;
    let (ada, bob, cleo) = (app.active("ada").await, app.active("bob").await, app.active("cleo").await);
    app.recover("ada", &ada.codes[0]).await.is(200);
    app.lose_a_passkey(&bob).await;
    app.lose_a_passkey(&cleo).await;
    app.issue_codes(&bob.token).await;
    app.call("DELETE /v1/account", &cleo.token).await.is(204);
    let mut expected = json!({
        "statuses": { "active": 1, "pending": 20, "restricted": 1, "closed": 1 },
        "warnings": { "recovery_open": 1, "backup_codes_unconfirmed": 1, "few_backup_codes": 0, "single_provider": 0 },
    });
    assert_eq!(app.checked_overview(&token).await, expected);
    for (query, found) in [
        ("status=active&warning=recovery_open", 1),
        ("status=pending&warning=recovery_open", 0),
        ("q=b&status=restricted", 1),
        ("q=b&status=active", 0),
    ] {
        assert_eq!(
            app.all_pages(&format!("/v1/customers?{query}"), "customers", &token).await.len(),
            found,
            "{query}"
        );
    }

    app.cli(&["erase", &cleo.id, "--reason=retention"]).ok();
    expected["statuses"]["closed"] = 0.into();
    assert_eq!(app.checked_overview(&token).await, expected);
    assert_eq!(app.db.count(&format!("terms WHERE stream_id = '{}'", cleo.id)).await, 0);
    assert!(!app.call("GET /v1/activity?format=csv", &token).await.text.contains(&cleo.id));
}

async fn activity_is_by_type_and_period_in_pages_and_as_csv(backend: Backend) {
    let app = App::start(backend).await;
    let token = app.api_token("compliance");
    app.stop_clock_at("2030-03-01T00:00:00Z".parse().unwrap());
    let ada = app.active("=cmd|ada, \"A\"").await;
    for (at, code) in ["01T00:00:00", "01T23:59:59.999", "01T23:59:59.999", "02T00:00:00", "03T12:00:00"]
        .iter()
        .zip(&ada.codes)
    {
        app.stop_clock_at(format!("2030-03-{at}Z").parse().unwrap());
        app.recover(&ada.handle, code).await.is(200);
    }
    app.sign_in(&ada.devices[0]).await.is(200);
    let used = async |period: &str| {
        let events = app
            .all_pages(&format!("/v1/activity?type=customer.backup_code.used&{period}"), "events", &token)
            .await;
        events.iter().map(|event| event["sequence"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(used("from=&to=").await, [15, 13, 11, 9, 7]);
    assert_eq!(used("from=2030-03-01&to=1+March+2030").await, [11, 9, 7]);
    assert_eq!(used("from=2030-03-02T01:00%2B01:00&to=2030-03-03+11:59").await, [13]);
    let all = app.all_pages("/v1/activity?type=", "events", &token).await;
    let newest = json!({ "customer_id": ada.id, "handle": ada.handle, "sequence": 15, "type": "customer.backup_code.used",
        "at": "2030-03-03T12:00:00Z", "summary": "Used a backup code to start a recovery (5 left)" });
    assert_eq!((all.len(), &all[0]), (15, &newest));

    let sheet = app.call("GET /v1/activity?type=Backup_Code.Used&format=csv&limit=1", &token).await.text;
    let rows: Vec<_> =
        csv::Reader::from_reader(sheet.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &rows[0][1]), (5, "'=cmd|ada, \"A\""));
    assert_eq!(app.cli(&["activity", "--type=backup_code.used", "--format=csv"]).ok(), sheet);
    assert_eq!(app.cli(&["activity", "--from=2030-03-03"]).ok().lines().count(), 2);

    for (query, cause) in [
        ("activity?type=login", "type: \"login\" can't be listed; give one of registered"),
        ("activity?type=erased", "type: \"erased\" can't be listed"),
        ("activity?from=03/04/2030", "from: 03/04/2030 could be 3 April or 4 March"),
        ("activity?to=soon", "to: that is not a date"),
        ("activity?from=2030-03-02&to=2030-03-01", "from is later than to"),
        ("activity?format=xlsx", "format must be one of json, csv"),
        ("activity?cursor=1.2", "the cursor"),
        ("customers?status=frozen", "status must be one of active"),
        ("customers?warning=%00", "warning must be one of recovery_open"),
    ] {
        let detail = app.call(&format!("GET /v1/{query}"), &token).await.refused(400, "invalid_request");
        assert!(detail.contains(cause), "{detail}");
    }
    app.cli(&["activity", "--to=soon"]).fails(2, "to: that is not a date");
}

async fn each_role_gets_only_its_own_and_each_query_is_one_event(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.active("ada").await;
    let routes =
        ["customers?status=active", "customers?q=ada", "overview", "activity", "activity?format=csv"];
    for (token, allowed, events) in [
        (ada.token, 0, 0),
        (app.api_token("app"), 2, 1),
        (app.api_token("support"), 3, 3),
        (app.api_token("compliance"), 5, 5),
    ] {
        let recorded = async || app.db.count("events WHERE event_type = 'staff.accounts.read'").await;
        let before = recorded().await;
        for (n, route) in routes.iter().enumerate() {
            app.call(&format!("GET /v1/{route}"), &token).await.is(if n < allowed {
                200
            } else if allowed == 0 {
                401
            } else {
                403
            });
        }
        assert_eq!(recorded().await - before, events);
    }
    app.assert_honest();
}

async fn damage_to_terms_and_counts_is_found_and_mended(backend: Backend) {
    let app = App::start(backend).await;
    let (token, ada) = (app.api_token("compliance"), app.active("ada").await);
    app.pass(-DAY);
    app.lose_a_passkey(&app.active("bob").await).await;
    let whole = app.checked_overview(&token).await;
    for (damage, table) in [
        ("DELETE FROM terms WHERE term = 'part:ada'".to_owned(), "`terms`"),
        (format!("INSERT INTO terms VALUES ('warning:recovery_open', '{}')", ada.id), "`terms`"),
        ("INSERT INTO terms VALUES ('part:x', 'ffffffff-0000-4000-8000-000000000000')".into(), "`terms`"),
        ("UPDATE counts SET total = total + 1 WHERE name = 'status:active'".into(), "`counts`"),
        ("DELETE FROM counts WHERE name = 'customer.passkey.revoked'".into(), "`counts`"),
        ("DELETE FROM counts; DELETE FROM terms".into(), "`terms`"),
    ] {
        app.db.run(&damage).await;
        app.cli(&["verify"]).fails(1, table);
        let rebuilds =
            [(); 2].map(|()| app.command(&["rebuild"]).stdout(std::process::Stdio::null()).spawn().unwrap());
        assert!(rebuilds.map(|mut rebuild| rebuild.wait().unwrap().success()) == [true; 2]);
        assert_eq!(app.checked_overview(&token).await, whole, "{damage}");
    }

    // No row of these stands between a customer and their account.
    app.db.run(&format!("INSERT INTO terms VALUES ('warning:recovery_open', '{}')", ada.id)).await;
    app.recover("ada", &ada.codes[0]).await.is(200);
}

async fn an_upgrade_counts_a_released_ledger(backend: Backend) {
    for is_migrated_first in [false, true] {
        let (mut app, _) = App::from_fixture(backend, "v1-open").await;
        assert!(app.cli(&["activity"]).err.contains("unrecorded: the ledger has not been upgraded"));
        if is_migrated_first {
            app.cli(&["migrate"]).ok();
            assert!(app.db.count("terms").await > 0);
        }
        app.serve(&[]).await;
        let token = app.api_token("compliance");
        crate::harness::eventually("it is counted", async || {
            app.call("GET /v1/overview", &token).await.status == 200
        })
        .await;
        assert_eq!(app.checked_overview(&token).await["warnings"]["recovery_open"], 2);

        app.db.run("DELETE FROM settings WHERE name = 'counted'").await;
        app.call("GET /v1/overview", &token).await.refused(503, "unavailable");
    }
}
