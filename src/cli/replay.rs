//! `replay`.

use clap::Args;
use jiff::Timestamp;
use keyledger_projections::{Account, Passkey};
use keyledger_proofs::terminal::note;
use serde::Serialize;

use super::print;
use crate::{
    error::{Doing, Result},
    service::{
        operator::Operator,
        replay::{self, Replayed, Until},
    },
    typed::moment,
};

const EXAMPLES: &str = "\
Examples:
  keyledger replay ada@example.com
  keyledger replay ada@example.com --at '2026-03-01 14:00'
  keyledger replay ada@example.com --sequence 5 --json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Replay {
    /// An id or a handle
    customer: String,
    /// A date, or a date and a time (UTC unless it has an offset). A day, minute or second means its end
    #[arg(long, value_name = "TIME", value_parser = moment::parse)]
    at: Option<Timestamp>,
    /// The last event to apply
    #[arg(long, value_name = "N", conflicts_with = "at", value_parser = clap::value_parser!(u64).range(1..))]
    sequence: Option<u64>,
    /// Print {sequence, at, account, events}
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct WithEvents<'a> {
    #[serde(flatten)]
    replay: &'a replay::Replay,
    events: &'a [Replayed],
}

impl Replay {
    pub async fn run(self, operator: &Operator) -> Result<()> {
        let id = super::find_customer(operator, &self.customer).await?;
        if let Some(at) = self.at {
            note(format_args!(
                "As of {at}{}",
                if at > Timestamp::now() { ", which is still to come: this is today's state" } else { "" }
            ));
        }
        let until = self.at.map(Until::Time).or(self.sequence.map(Until::Sequence)).unwrap_or(Until::Now);
        let replay = operator.replay(id, until).await?;
        if self.json {
            return print(
                serde_json::to_string_pretty(&WithEvents { replay: &replay, events: &replay.events })
                    .doing("write JSON")?,
            );
        }
        print(format_args!("After event {}, at {}\n", replay.sequence, moment::show(replay.at)))?;
        for (label, value) in describe(&replay.account) {
            print(format_args!("  {label:<13} {value}"))?;
        }
        print("")?;
        for Replayed { entry, .. } in &replay.events {
            print(format_args!(
                "{:>5}  {}  {:<34} {}",
                entry.sequence,
                moment::show(entry.at),
                entry.event_type,
                entry.summary
            ))?;
        }
        Ok(())
    }
}

fn describe(account: &Account) -> Vec<(&'static str, String)> {
    let codes = &account.backup_codes;
    let mut lines = vec![
        ("Customer", account.id.to_string()),
        ("Handle", account.handle.clone().unwrap_or_else(|| "(erased)".into())),
        ("Status", account.status.as_str().into()),
    ];
    lines.extend(account.passkeys.iter().map(|key| ("Passkey", passkey(key))));
    let unconfirmed = if codes.remaining > 0 && !codes.confirmed { ", not confirmed" } else { "" };
    lines.push(("Backup codes", format!("{} left{unconfirmed}", codes.remaining)));
    lines.extend(
        account
            .recovery
            .iter()
            .map(|open| ("Recovery", format!("open since {}", moment::show(open.opened_at)))),
    );
    let held = account.recovery.iter().filter_map(|open| open.completes_at);
    lines.extend(held.map(|until| ("Held until", moment::show(until))));
    lines.extend(account.missing.iter().map(|item| ("Missing", name(item))));
    lines.extend(account.warnings.iter().map(|item| ("Warning", name(item))));
    lines
}

fn passkey(key: &Passkey) -> String {
    let traits = [
        key.provider,
        Some(if key.synced { "synced" } else { "not synced" }),
        key.provisional.then_some("provisional"),
    ];
    format!("{} ({})", key.name, traits.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

/// As the API spells it.
fn name(item: &impl Serialize) -> String {
    serde_json::json!(item).as_str().unwrap_or_default().to_owned()
}
