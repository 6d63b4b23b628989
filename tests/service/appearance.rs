//! A company's own look, languages and base path.

use std::{collections::BTreeSet, fs};

use serde_json::json;

use crate::harness::{App, Backend, Reply, list, text};

const LOGO: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><circle r="4"/></svg>"#;

impl App {
    /// Gives the file's path.
    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path.to_str().unwrap().to_owned()
    }

    async fn in_language(&self, route: &str, accepted: &str) -> Reply {
        Reply::to(self.request(route).header("accept-language", accepted)).await
    }

    /// What `serve` says before it stops for want of a database.
    fn said_at_start(&self, flags: &[&str]) -> String {
        self.cli(&[&["serve", "--listen=127.0.0.1:0", "--ledger=keyledger/0000000000000000"], flags].concat())
            .err
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_companys_files_are_served_under_the_same_strict_policy() {
    let (mut app, plain) = (App::stopped(Backend::Sqlite).await, App::start(Backend::Sqlite).await);
    let utf16: Vec<u8> =
        "\u{FEFF}h1::after { content: 'é' }".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let (logo, css) = (app.write("logo.png", format!("\u{FEFF}{LOGO}\r\n")), app.write("own.css", utf16));
    app.serve(&["--logo", &logo, "--stylesheet", &css, "--color=navy", "--help-url=mailto:help@example.com"])
        .await;

    let (page, policy) = (app.call("GET /signin", "").await, "content-security-policy");
    for part in
        ["/assets/logo", "/assets/colors.css", "/assets/extra.css", r#"href="mailto:help@example.com">Help"#]
    {
        assert!(page.text.contains(part), "{part}");
    }
    assert_eq!(page.headers[policy], plain.call("GET /signin", "").await.headers[policy]);
    let logo = app.call("GET /assets/logo", "").await;
    assert_eq!(logo.headers["content-type"], "image/svg+xml; charset=utf-8");
    assert!(logo.headers[policy].to_str().unwrap().ends_with("sandbox"));
    assert_eq!(app.call("GET /assets/extra.css", "").await.text, "h1::after { content: 'é' }");
    assert!(app.call("GET /assets/colors.css", "").await.text.contains("--accent: #000080"));
    plain.call("GET /assets/logo", "").await.is(404);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_bad_file_stops_the_start_and_a_faint_colour_gets_a_warning() {
    let app = App::stopped(Backend::Sqlite).await;
    let folder =
        |name: &str, content: &[u8]| app.write(&format!("{name}/en.ftl"), content).replace("/en.ftl", "");
    for (flag, value, cause) in [
        ("--logo", "missing.svg".into(), "--logo missing.svg"),
        ("--logo", app.write("empty", ""), "not an SVG, PNG"),
        ("--logo", app.write("page", "<html><svg></svg>"), "not an SVG, PNG"),
        ("--logo", app.write("cut", b"\x89PNG\r\n\x1a\n\0\0"), "cut short"),
        ("--logo", app.write("entity", LOGO.replace("<c", "&nbsp;<c")), "not well-formed XML"),
        ("--languages-dir", folder("dropped", b"sheet-name = Sheet { $number }"), "must show $time"),
        ("--favicon", app.write("large", vec![0; 300_000]), "larger than 256 KiB"),
        ("--stylesheet", app.write("rich", "{\\rtf1 h1 {}}"), "not CSS"),
        ("--color", "blue; } *{".into(), "opaque CSS colour"),
        ("--terms-url", "javascript:alert(1)".into(), "begins with https://"),
        ("--base-path", "/a b".into(), "such as /auth"),
        ("--languages", "en,ja".into(), "put ja.ftl in --languages-dir"),
        ("--languages-dir", folder("syntax", b"save = Keep\ncancel = { $"), "en.ftl: line 2"),
        ("--languages-dir", folder("variable", b"codes-left = { $cuont }"), "codes-left uses $cuont"),
        ("--languages-dir", folder("twice", b"save = a\nsave = b"), "save"),
    ] {
        let said = app.said_at_start(&[flag, &value]);
        assert!(said.contains(cause) && !said.contains("holds no ledger"), "{flag} {value}: {said}");
    }
    assert!(app.said_at_start(&["--color=#ffd400"]).contains("--color gives links a contrast of 1.3 to 1"));
    assert!(!app.said_at_start(&["--color=#0b5cad"]).contains("contrast"));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_folder_adds_and_overrides_languages_and_the_rest_falls_back() {
    let mut app = App::stopped(Backend::Sqlite).await;
    app.write("words/de.ftl", "\u{FEFF}sign-in-title = <b>Einloggen</b>\r\n");
    app.write("words/ar.ftl", "sign-in-title = تسجيل الدخول");
    app.serve(&["--languages=fr,de,ar", "--languages-dir", app.path("words").to_str().unwrap()]).await;
    for (accepted, parts) in [
        ("de-AT, fr;q=0.5", [r#"<html lang="de" dir="ltr">"#, "<h1>&lt;b&gt;Einloggen", "Neu hier?"]),
        ("ar", [r#"<html lang="ar" dir="rtl">"#, "<h1>تسجيل", r#"<bdi lang="fr">Première visite"#]),
        ("ja", [r#"<html lang="fr" dir="ltr">"#, "<h1>Se connecter", ">Deutsch</a>"]),
    ] {
        let page = app.in_language("GET /signin", accepted).await.text;
        assert!(parts.iter().all(|part| page.contains(part)), "{accepted}: {page}");
    }
    let refusal = app.in_language("GET /v1/account", "de").await.body;
    assert!(text(&refusal["message"]).starts_with("Sie wurden abgemeldet"), "{refusal}");
    assert_eq!(refusal["detail"], app.in_language("GET /v1/account", "fr").await.body["detail"]);

    let chosen = app.call("GET /language?lang=de&return_to=https://elsewhere.example/", "").await;
    assert_eq!(chosen.headers["location"], "/");
    assert!(chosen.headers["set-cookie"].to_str().unwrap().starts_with("keyledger_language=de;"));

    let plain = App::start(Backend::Sqlite).await.in_language("GET /signin", "de").await.text;
    assert!(plain.contains("<h1>Sign in") && !plain.contains("/language"));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_language_of_the_accepted_statement_is_recorded() {
    let app = App::start_with(Backend::Sqlite, &["--languages=en,de"]).await;
    let ada = app.pending("ada").await;
    let code = app.issue_codes(&ada.token).await.remove(0);
    let confirm = async |language: &str| {
        let body = json!({ "code": code, "accept_no_recovery": true, "language": language });
        app.send("POST /v1/backup-codes/confirm", &ada.token, &body).await
    };
    assert!(confirm("my own words").await.refused(400, "invalid_request").contains("language"));
    confirm("de").await.is(200);
    let export = app.export(&["--customer", "ada"]);
    assert!(
        export
            .lines()
            .any(|line| line.contains("backup_codes.confirmed") && line.contains(r#""language":"de""#))
    );
    app.verify_offline(export, &[]).ok();
}

/// A misspelt id would be shown as it is, and only on the rare page that has it.
#[test]
fn the_code_and_the_english_file_name_the_same_messages() {
    let english = fs::read_to_string("locales/en.ftl").unwrap();
    let ids: BTreeSet<_> = english.lines().filter_map(|line| Some(line.split_once(" = ")?.0)).collect();
    let folders = ["src/http", "src/http/pages", "src/http/console", "src/appearance"];
    let files = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let code: String = files.filter_map(|file| fs::read_to_string(file.unwrap().path()).ok()).collect();
    let words: BTreeSet<_> = code.split(|c: char| !c.is_ascii_alphabetic() && c != '-').collect();
    assert_eq!(ids.difference(&words).collect::<Vec<_>>(), [&""; 0]);

    let said = ["say!(visit, \"", "say!(words, \"", "visit.text(\"", "words.text(\""];
    for id in
        said.iter().flat_map(|call| code.split(call).skip(1)).map(|rest| rest.split('"').next().unwrap())
    {
        assert!(ids.contains(id), "{id}");
    }
    let texts = english.lines().filter_map(|line| Some(line.split_once(" = ")?.1.to_lowercase()));
    for term in ["handle", "ceremony", "credential", "session", "token", "ticket", "origin", "account name"] {
        assert!(texts.clone().all(|text| !text.contains(term)), "{term}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn every_address_that_is_given_out_is_under_the_base_path() {
    let origin = "https://example.com";
    let app = App::start_with(Backend::Sqlite, &["--base-path=auth/", "--origin", origin]).await;
    assert!(app.call("GET /signin", "").await.refused(404, "not_found").contains("under /auth"));
    for path in
        ["/auth", "/auth/signin", "/auth/console", "/healthz", "/auth/readyz", "/.well-known/webauthn"]
    {
        let page = app.call(&format!("GET {path}"), "").await;
        assert_eq!(page.status, 200, "{path}");
        for link in page.text.split("=\"/").skip(1) {
            assert!(link.starts_with("auth/"), "{path}: {link}");
        }
    }
    assert_eq!(app.call("GET /auth/account", "").await.headers["location"], "/auth/continue");
    let turned_away = Reply::to(app.request("GET /auth/v1/forward-auth").header("accept", "text/html")).await;
    let document = app.call("GET /auth/openapi.json", "").await.is(200);
    let ticket =
        app.send("POST /auth/v1/signup/tickets", &app.api_token("app"), &json!({ "handle": "ada" })).await;
    for address in [
        turned_away.headers["location"].to_str().unwrap().to_owned(),
        text(&list(&document["servers"])[0]["url"]),
        text(&ticket.is(201)["url"]),
        text(&app.call("GET /.well-known/passkey-endpoints", "").await.is(200)["manage"]),
        app.cli(&["staff", "invite", "--role=support", "--name=Support"]).ok(),
    ] {
        assert!(address.trim_start_matches(origin).starts_with("/auth"), "{address}");
    }
}
