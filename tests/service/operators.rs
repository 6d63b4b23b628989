//! Every act of an operator is on the record.

use serde_json::Value;

use crate::harness::{App, Backend, Database, Ran, text};

on_both_stores!(
    each_act_is_recorded_once_under_its_operators_name,
    a_read_goes_on_unrecorded_where_nothing_can_be_written
);

impl App {
    /// Each as `NAME: ACT SUBJECT`, in the log's order. The export that reads them is left out.
    fn acts(&self) -> Vec<String> {
        let export = self.export(&["--operator=auditor"]);
        self.verify_offline(&export, &[]).ok();
        let entries = export.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["entry"].take());
        let mut acts: Vec<_> =
            entries.filter(|entry| entry["event"]["event_type"] == "staff.operator.acted").collect();
        acts.sort_by_key(|entry| entry["position"].as_u64());
        let plain = |entry: &Value| {
            let payload = &entry["event"]["payload"];
            let name = text(&entry["identity"]["value"]["name"]);
            format!("{name}: {} {}", text(&payload["act"]), payload["subject"].as_str().unwrap_or("-"))
        };
        acts.iter().map(plain).filter(|act| !act.starts_with("auditor")).collect()
    }
}

async fn each_act_is_recorded_once_under_its_operators_name(backend: Backend) {
    let mut app = App::start(backend).await;
    let ada = app.active("ada").await.id;
    app.shut_down().await;
    let by_sudo = |arguments: &str| {
        Ran::of(app.command(&arguments.split(' ').collect::<Vec<_>>()).env("SUDO_USER", "ops"))
    };
    by_sudo("token create --role app --name shop").ok();
    let token = by_sudo("token revoke shop").ok().trim().replace("Revoked ", "");
    by_sudo("staff invite --role support --name desk").ok();
    let desk = by_sudo("staff revoke desk").ok().trim().replace("Revoked ", "");
    by_sudo(&format!("erase {ada} --reason fraud")).fails(1, "not closed");
    for command in [
        "replay ada",
        "activity",
        "export --customer ada --out -",
        "verify",
        "token list",
        "checkpoint",
        "rotate-secret",
    ] {
        by_sudo(command).ok();
    }
    by_sudo(&format!("close {ada} --reason fraud --operator night-shift")).ok();
    by_sudo(&format!("erase {ada} --reason fraud")).ok();
    app.cli(&["replay", &ada]).ok();

    let user = Ran::of(std::process::Command::new("id").arg("-un")).out;
    let expected = format!(
        "ops: token_create {token}\nops: token_revoke {token}\nops: staff_invite {desk}\nops: staff_revoke {desk}\nops: replay {ada}\n\
         ops: activity -\nops: export {ada}\nops: rotate_secret -\nnight-shift: close {ada}\nops: erase {ada}\n{}: replay {ada}",
        user.trim()
    );
    assert_eq!(app.acts().join("\n"), expected);
    app.cli(&["replay", &ada, "--operator", "a\nb"]).fails(2, "--operator");
    app.cli(&["verify"]).ok();
}

async fn a_read_goes_on_unrecorded_where_nothing_can_be_written(backend: Backend) {
    let mut app = App::start(backend).await;
    app.active("ada").await;
    app.shut_down().await;
    // This leaves an event that is not sealed.
    app.cli(&["replay", "ada"]).ok();
    let name = app.db.url.rsplit('/').next().unwrap();
    let standby = format!("ALTER DATABASE {name} SET default_transaction_read_only = on");
    app.db.run(if backend == Backend::Postgres { &standby } else { "DELETE FROM key_fence" }).await;
    for command in [&["replay", "ada"][..], &["activity"], &["export", "--customer=ada", "--out=-"]] {
        let ran = app.cli(command);
        assert!(ran.err.contains("this command went unrecorded"), "{ran:?}");
        assert!(ran.ok().contains("ada"));
    }
    assert_eq!(app.cli(&["token", "create", "--role=app", "--name=shop"]).code, 1);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn a_backup_and_a_move_carry_their_own_record() {
    let (mut app, postgres) =
        (App::start(Backend::Sqlite).await, Database::create(Backend::Postgres, "".as_ref()).await);
    app.active("ada").await;
    app.shut_down().await;
    app.cli(&["backup", "--out=kept.db", "--operator=cron"]).ok();
    app.cli(&["copy", "--move", "--to", &postgres.url, "--operator=dba"]).ok();
    app.db = postgres;
    assert_eq!(app.acts(), ["cron: backup -", "dba: move -"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn reading_a_backup_forks_no_log() {
    let mut app = App::start(Backend::Sqlite).await;
    app.active("ada").await;
    app.shut_down().await;
    app.cli(&["backup", "--out=kept.db"]).ok();
    let live = app.cli(&["checkpoint"]).ok();
    std::fs::rename(app.path("kept.db"), app.path("data/keyledger.db")).unwrap();
    for command in [&["replay", "ada"][..], &["activity"], &["export", "--out=-"]] {
        let ran = app.cli(command);
        assert!(ran.code == 0 && ran.err.contains("unrecorded: this is a backup"), "{ran:?}");
    }
    assert_eq!(app.cli(&["checkpoint"]).ok(), live);
    let changed = app.cli(&["token", "create", "--role=app", "--name=shop"]);
    assert!(changed.code == 0 && changed.err.contains("this change forks the log"), "{changed:?}");

    app.serve(&[]).await;
    app.cli(&["replay", "ada", "--operator=ops"]).ok();
    assert!(app.acts().last().unwrap().starts_with("ops: replay"));
}
