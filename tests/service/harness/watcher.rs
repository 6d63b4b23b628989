//! `keyledger watch`, with a state file of its own and none of the server's settings.

use std::{fs, process::Command};

use serde_json::Value;
use tempfile::TempDir;

use super::{App, Ran};

pub struct Watcher {
    pub folder: TempDir,
    token: String,
}

impl App {
    pub fn watcher(&self) -> Watcher {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("key"), self.cli(&["public-key"]).ok()).unwrap();
        Watcher { folder, token: self.api_token("compliance") }
    }

    /// The database, a whole export and a new watcher all find every signature good.
    pub fn assert_honest(&self) {
        assert!(self.cli(&["verify"]).ok().contains("Signatures were checked"));
        assert!(
            self.verify_offline(self.export(&["--signatures"]), &[]).ok().contains("Signatures were checked")
        );
        assert_eq!(self.watcher().alarms(self, &[]), [""; 0]);
    }
}

impl Watcher {
    pub fn run(&self, url: &str, flags: &[&str]) -> Ran {
        let mut command = Command::new(env!("CARGO_BIN_EXE_keyledger"));
        command.env_clear().env("KEYLEDGER_TOKEN", &self.token).current_dir(&self.folder);
        Ran::of(command.args(["watch", url, "--key", "key", "--state", "state", "--once"]).args(flags))
    }

    /// Catches up with all that is committed, and gives each alarm as `KIND CUSTOMER, sequence N: CAUSE`.
    pub fn alarms(&self, app: &App, flags: &[&str]) -> Vec<String> {
        self.alarms_and_grants(app, flags).0
    }

    pub fn alarms_and_grants(&self, app: &App, flags: &[&str]) -> (Vec<String>, Vec<Value>) {
        app.cli(&["checkpoint"]).ok();
        let ran = self.run(&app.base, flags);
        let lines = ran.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let (alarms, grants): (Vec<_>, _) = lines.partition(|line| line["alarm"].is_string());
        assert_eq!(ran.code, i32::from(!alarms.is_empty()), "{ran:?}");
        let plain = |alarm: Value| {
            let [kind, customer, cause] =
                ["alarm", "customer_id", "cause"].map(|name| alarm[name].as_str().unwrap_or("-"));
            format!("{kind} {customer}, sequence {}: {cause}", alarm["sequence"])
        };
        (alarms.into_iter().map(plain).collect(), grants)
    }
}
