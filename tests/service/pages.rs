//! What customers' pages say, where no browser is needed to see it.

use crate::harness::{App, Backend, DAY, HOUR, Reply};

async fn page(app: &App, path: &str, cookies: &str) -> Reply {
    Reply::to(app.request(&format!("GET {path}")).header("cookie", format!("keyledger_session={cookies}")))
        .await
}

#[tokio::test(flavor = "multi_thread")]
async fn an_ended_session_says_why() {
    let app = App::start(Backend::Sqlite).await;
    let told = async |token: &str, why: &str| {
        let said = page(&app, "/signin", token).await.text;
        let ending = said.split(r#"id="ending">"#).nth(1).unwrap().split('<').next().unwrap();
        assert!(ending.contains(why), "{ending}");
    };
    let mut ada = app.active("ada").await;
    app.add_device(&mut ada).await;
    let spare = app.sign_in(&ada.devices[2]).await.token();
    let id = app.passkey_id(&ada.token, &ada.devices[2]).await;
    app.call(&format!("DELETE /v1/passkeys/{id}"), &ada.token).await.is(204);
    told(&spare, "the passkey that you used no longer works").await;

    let replaced = app.recover("ada", &ada.codes[0]).await.token();
    let (recovery, [device, _]) = app.begin_recovery("ada", &ada.codes[1]).await;
    told(&replaced, "This recovery was cancelled").await;
    let recovered = app.complete(&recovery).await.token();
    told(&ada.token, "recovered with a backup code").await;
    app.pass(2 * HOUR);
    told(&recovered, "without activity").await;
    let last = app.sign_in(&device).await.token();
    app.call(&format!("DELETE /v1/customers/{}/sessions", ada.id), &app.api_token("app")).await.is(204);
    told(&last, "by the app").await;
    assert!(!app.call("GET /signin", "").await.text.contains(r#"id="ending""#));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_reminder_comes_once_and_never_keeps_anyone_from_the_app() {
    let app = App::start(Backend::Sqlite).await;
    let (ada, path) = (app.active("ada").await, format!("/reminder?return_to={}/shop", app.origin));
    assert_eq!(page(&app, &path, &ada.token).await.status, 303);

    let codes = app.issue_codes(&ada.token).await;
    let first = page(&app, &path, &ada.token).await;
    assert!(
        first.text.contains("Have you saved your newest codes?") && first.text.contains("Sheet 2, made on")
    );
    let seen = first.headers["set-cookie"].to_str().unwrap().split(';').next().unwrap();
    let cookies = format!("{}; {seen}", ada.token);
    assert_eq!(page(&app, &path, &cookies).await.status, 303);
    let onward = page(&app, &path.replace("reminder", "continue"), &ada.token).await;
    assert_eq!(onward.headers["location"], format!("{}/shop", app.origin));

    // Another matter is another reminder.
    app.confirm(&ada.token, &codes[0]).await.is(200);
    for code in &codes[..6] {
        app.recover("ada", code).await.is(200);
    }
    let token = app.complete(&app.begin_recovery("ada", &codes[6]).await.0).await.token();
    assert!(page(&app, &path, &format!("{token}; {seen}")).await.text.contains("You have 3 left"));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_history_names_the_browser_and_a_spare_shows_its_age() {
    let app = App::start(Backend::Sqlite).await;
    let ada = app.active("ada").await;
    app.pass(200 * DAY);
    let answer = ada.devices[0].get(&app.options("signin", "", serde_json::json!({})).await);
    let agent =
        "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/537.36 Chrome/140.0.0.0 Safari/537.36";
    let token =
        Reply::to(app.request("POST /v1/signin").header("user-agent", agent).body(answer.to_string()))
            .await
            .token();
    let said = page(&app, "/account", &token).await.text;
    let history = said.split(r#"id="history""#).nth(1).unwrap();
    assert!(history.contains("<bdi>Chrome</bdi> on <bdi>macOS</bdi> · <bdi>127.0.0.1</bdi>"), "{history}");
    assert_eq!(said.matches("Not used for over 6 months").count(), 1);
}
