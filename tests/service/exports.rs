//! One file and a public key, on a laptop with nothing else.

use std::{fs, process::Command};

use serde_json::{Value, json};

use crate::harness::{App, Backend, Ran};

on_both_stores!(
    every_tampering_with_a_file_is_caught,
    a_file_passed_on_by_windows_or_mail_verifies_the_same,
    an_export_reaches_back_to_an_earlier_checkpoint,
    the_spreadsheet_keeps_users_text_as_text,
    a_failed_export_leaves_the_file_behind_a_link_alone,
    a_handle_that_changed_hands_names_its_earlier_accounts,
    the_rest_of_a_damaged_log_is_exported_and_cannot_pass_for_whole,
);

impl App {
    /// `what` is `--customer X`, or nothing for the whole log.
    pub fn export(&self, what: &[&str]) -> String {
        self.cli(&[&["export", "--out", "export.jsonl"], what].concat()).ok();
        fs::read_to_string(self.path("export.jsonl")).unwrap()
    }

    /// In an empty folder, with no settings.
    pub fn verify_offline(&self, file: impl AsRef<[u8]>, more: &[&str]) -> Ran {
        let (laptop, key) = (tempfile::tempdir().unwrap(), self.cli(&["public-key"]).ok());
        fs::write(laptop.path().join("file"), file).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_keyledger"));
        let ran = Ran::of(
            command.env_clear().current_dir(&laptop).args(["verify", "file", "--key", &key]).args(more),
        );
        assert_eq!(fs::read_dir(&laptop).unwrap().count(), 1);
        ran
    }

    /// Gives the path of a file with today's checkpoint.
    pub fn keep_checkpoint(&self, name: &str) -> String {
        fs::write(self.path(name), self.cli(&["checkpoint"]).ok()).unwrap();
        self.path(name).display().to_string()
    }
}

fn edit(line: &mut String, change: impl FnOnce(&mut Value)) {
    let mut value: Value = serde_json::from_str(line).unwrap();
    change(&mut value);
    *line = value.to_string();
}

type Tampering<'a> = (&'a str, &'a dyn Fn(&mut Vec<String>));

async fn every_tampering_with_a_file_is_caught(backend: Backend) {
    let (app, other) = (App::start(backend).await, App::start(backend).await);
    let (ada, _) = (app.active("ada").await, app.active("bob").await);
    let foreign = other.cli(&["checkpoint"]).ok();
    app.api_token("app");

    // Line n is event n of the first stream, line 7 closes it, and the last line is the statement.
    let tamperings: [Tampering; 15] = [
        ("sequence 1: its identity details were changed", &|lines| {
            lines[1] = lines[1].replace(r#""identity":{"#, r#""identity":{"value":{"handle":"eve \\\":"},"#)
        }),
        ("sequence 2: the event was changed", &|lines| {
            lines[2] = lines[2].replace(r#""payload":{"#, r#""payload":{"by":"the board","#)
        }),
        ("sequence 3: the event was changed", &|lines| {
            lines[3] = lines[3].replace("\"counter\":0", "\"counter\":1")
        }),
        ("sequence 3: the event is missing", &|lines| drop(lines.remove(3))),
        ("sequence 3: the event is missing or out of place", &|lines| lines.swap(3, 4)),
        ("sequence 4: the event is missing or out of place", &|lines| lines.insert(3, lines[3].clone())),
        ("sequence 6: the event is missing", &|lines| drop(lines.remove(6))),
        ("sequence 4: the file is cut short", &|lines| lines.truncate(4)),
        ("not what was signed", &|lines| drop(lines.drain(1..8))),
        ("not what was signed", &|lines| {
            edit(&mut lines[0], |line| line["header"]["created_at"] = "2020-01-01T00:00:00Z".into())
        }),
        ("sequence 1: its identity details were changed", &|lines| {
            edit(&mut lines[1], |line| line["entry"]["identity"]["value"]["handle"] = "eve".into());
        }),
        ("sequence 2: its context details are missing", &|lines| {
            edit(&mut lines[2], |line| line["entry"]["context"] = Value::Null)
        }),
        ("sequence 2: ", &|lines| {
            edit(&mut lines[2], |line| line["entry"]["approved_by"] = "the board".into())
        }),
        ("tree", &|lines| edit(&mut lines[6], |line| line["entry"]["position"] = 13.into())),
        ("another log's", &|lines| {
            edit(&mut lines[0], |line| line["header"]["checkpoint"] = foreign.clone().into())
        }),
    ];
    for (what, subject) in [(&["--customer", "ada"][..], ada.id.as_str()), (&[], "the whole log")] {
        let file = app.export(what);
        assert!(app.verify_offline(&file, &[]).ok().contains(subject));
        assert!(!file.contains("public_key") && !file.contains("digests"));
        let lines: Vec<_> = file.lines().map(String::from).collect();
        for (cause, tamper) in tamperings {
            let mut lines = lines.clone();
            tamper(&mut lines);
            let report = app.verify_offline(lines.join("\n"), &[]).fails(1, cause);
            assert!(!cause.starts_with("sequence") || report.contains("customer "), "{report}");
        }
        for needed in 0..lines.len() {
            app.verify_offline([&lines[..needed], &lines[needed + 1..]].concat().join("\n"), &[])
                .fails(1, "error");
        }
        app.verify_offline(file.repeat(2), &[]).fails(1, "after the signed statement");
    }
}

async fn a_file_passed_on_by_windows_or_mail_verifies_the_same(backend: Backend) {
    let app = App::start(backend).await;
    let zoe = app.pending("Zoë 🔑").await;
    let file =
        app.call(&format!("GET /v1/customers/{}/export", zoe.id), &app.api_token("compliance")).await.text;
    let (key, checkpoint) = (app.cli(&["public-key"]).ok(), app.call("GET /v1/checkpoint", "").await.text);
    let manglings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', " \n\n").trim_end().into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.replace("\":", "\": ").replace('ë', "\\u00eb").into(),
    ];
    let verdicts = manglings.map(|mangle| {
        for (name, text) in [("file", &file), ("key", &key), ("since", &checkpoint)] {
            fs::write(app.path(name), mangle(text)).unwrap();
        }
        app.cli(&["verify", "file", "--key", "key", "--since", "since"]).ok()
    });
    assert!(verdicts.iter().all(|verdict| *verdict == verdicts[0]));

    app.verify_offline("", &[]).fails(1, "it is empty");
    app.verify_offline("{\"hello\": 1}", &[]).fails(1, "not a keyledger export");
    app.verify_offline("x".repeat(1 << 20), &[]).fails(1, "longer than 64 KiB");
    app.verify_offline(file.replace("\"version\":1", "\"version\":2"), &[]).fails(1, "version 2");
    app.cli(&["export", "--out", "data/secret"]).fails(2, "its secret");
}

async fn an_export_reaches_back_to_an_earlier_checkpoint(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("ada").await;
    let (old_file, earlier) = (app.export(&[]), app.keep_checkpoint("earlier"));
    app.sign_in(&ada.devices[0]).await.is(200);

    for what in [&[][..], &["--customer", "ada", "--since", &earlier]] {
        assert!(app.verify_offline(app.export(what), &["--since", &earlier]).ok().contains("extends"));
    }
    app.verify_offline(app.export(&["--customer", "ada"]), &["--since", &earlier]).fails(1, "export --since");
    app.verify_offline(old_file, &["--since", &app.keep_checkpoint("later")]).fails(1, "older copy");
}

async fn the_spreadsheet_keeps_users_text_as_text(backend: Backend) {
    let app = App::start(backend).await;
    let ada = app.pending("=HYPERLINK(\"x\",\"é\")").await;
    let rename = format!("PATCH /v1/passkeys/{}", app.passkey_id(&ada.token, &ada.devices[0]).await);
    app.send(&rename, &ada.token, &json!({ "name": "@home, \"old\"" })).await.is(200);

    let sheet = app.export(&["--format", "csv"]);
    let rows: Vec<_> =
        csv::Reader::from_reader(sheet.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &rows[2][7], &rows[2][8]), (5, "'=HYPERLINK(\"x\",\"é\")", "'@home, \"old\""));
    app.verify_offline(sheet, &[]).fails(1, "CSV form has no proofs");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs Go and golang.org/x/mod: run scripts/test"]
async fn gos_transparency_log_packages_accept_the_checkpoints_and_proofs() {
    let app = App::start(Backend::Sqlite).await;
    let checker = app.path("checker");
    let mut build = Command::new("go");
    build
        .envs([("GO111MODULE", "off"), ("CGO_ENABLED", "0")])
        .env("GOPATH", std::env::var("TEST_GOPATH").unwrap());
    Ran::of(
        build.env("GOCACHE", app.path("cache")).arg("build").arg("-o").arg(&checker).arg("tests/go/main.go"),
    )
    .ok();

    let (ada, key) = (app.pending("ada").await, app.cli(&["public-key"]).ok());
    let check = |earlier: &str| {
        Ran::of(Command::new(&checker).arg(key.trim()).arg(app.path("export.jsonl")).arg(earlier))
    };
    for round in 1..=6 {
        let earlier = app.keep_checkpoint("earlier");
        app.pending(&format!("other {round}")).await;
        app.sign_in(&ada.devices[0]).await.is(200);
        let file = app.export(&["--customer", "ada", "--since", &earlier]);
        let (events, size) = (2 + round, 3 + 4 * round);
        assert_eq!(
            check(&earlier).ok(),
            format!("{events} events are in a tree of {size}, which extends one of {}\n", size - 4)
        );

        fs::write(app.path("export.jsonl"), file.replace("\"counter\":0", "\"counter\":1")).unwrap();
        check(&earlier).fails(1, "invalid transparency proof");
    }
}

async fn a_failed_export_leaves_the_file_behind_a_link_alone(backend: Backend) {
    let app = App::start(backend).await;
    fs::write(app.path("kept"), "last month").unwrap();
    std::os::unix::fs::symlink("kept", app.path("link")).unwrap();
    app.cli(&["export", "--customer", "nobody", "--out", "link"]).fails(1, "no customer");
    assert_eq!(fs::read_to_string(app.path("kept")).unwrap(), "last month");
    app.cli(&["export", "--out", "link"]).ok();
    app.verify_offline(fs::read(app.path("kept")).unwrap(), &[]).ok();
}

async fn a_handle_that_changed_hands_names_its_earlier_accounts(backend: Backend) {
    let app = App::start(backend).await;
    let first = app.pending("ada").await;
    app.call("DELETE /v1/account", &first.token).await.is(204);
    let second = app.pending("Ada").await;
    for command in [&["replay", "ada"][..], &["export", "--customer", "ada", "--out", "-"]] {
        let ran = app.cli(command);
        assert!(ran.err.contains(&first.id) && ran.out.contains(&second.id), "{ran:?}");
    }
}

async fn the_rest_of_a_damaged_log_is_exported_and_cannot_pass_for_whole(backend: Backend) {
    let app = App::start(backend).await;
    let [changed, cut, gone, sound] =
        [app.active("a").await, app.active("b").await, app.active("c").await, app.active("d").await];
    app.verify_offline(app.export(&["--skip-damaged"]), &[]).ok();
    app.db.allow_rewriting_history().await;
    for (change, id, from) in [
        ("UPDATE events SET mac = ''", &changed.id, 6),
        ("DELETE FROM events", &cut.id, 5),
        ("DELETE FROM events", &gone.id, 1),
    ] {
        app.db.run(&format!("{change} WHERE aggregate_id = '{id}' AND sequence >= {from}")).await;
    }
    app.cli(&["export", "--out", "-"]).fails(1, "--skip-damaged");

    let file = app.export(&["--skip-damaged"]);
    assert_eq!(file.lines().filter(|line| line.contains(&sound.id)).count(), 7);
    let said = app
        .verify_offline(&file, &[])
        .fails(1, "partial: it lacks events or details of 3 of its 8 streams. The 19 events");
    for (id, sequence) in [(&changed.id, 6), (&cut.id, 5), (&gone.id, 1)] {
        assert!(said.contains(&format!("{id}, sequence {sequence}")), "{said}");
    }
    let disguised: Vec<_> = file.lines().filter(|line| !line.starts_with("{\"gap\"")).collect();
    assert_eq!(app.verify_offline(disguised.join("\n"), &[]).code, 1);
    assert_eq!(app.export(&["--skip-damaged", "--format", "csv"]).matches(",DAMAGED,").count(), 3);
}

#[tokio::test(flavor = "multi_thread")]
async fn verify_names_the_key_and_holds_the_header_to_its_spelling() {
    let app = App::stopped(Backend::Sqlite).await;
    app.api_token("app");
    let (file, old) = (app.export(&[]), app.cli(&["public-key"]).ok());
    assert!(app.verify_offline(&file, &[]).ok().contains(&format!("signed by the key {old}")));
    app.verify_offline(file.replacen("Z\",", "+00:00\",", 1), &[]).fails(1, "not what was signed");

    app.cli(&["rotate-secret"]).ok();
    fs::write(app.path("keys"), app.cli(&["public-key", "--all"]).ok().repeat(2)).unwrap();
    let said = app.cli(&["verify", "export.jsonl", "--key", "keys"]).ok();
    assert!(said.contains(&format!("{}, which is not the first key listed", old.trim())), "{said}");
}
