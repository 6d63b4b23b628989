//! `verify`.

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use clap::Args;

use super::{
    output::{note, print},
    progress::Progress,
    with_store,
};
use crate::{
    encoding::read_small_file,
    error::{Doing, Error, Result},
    export,
    settings::Storage,
    store::{Mode, Observer, Report, Store},
    tree::{Checkpoint, Keys, Signed},
};

const EXAMPLES: &str = "\
Examples:
  keyledger verify
  keyledger verify --since last-month.checkpoint
  keyledger verify ada.jsonl --key keyledger.pub";

const POLICY: &str = "the policy could have produced every history";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Verify {
    /// An export to check, with no database and no secret [default: check the database]
    #[arg(requires = "key")]
    file: Option<PathBuf>,
    /// The verifier key, or a file that holds it
    #[arg(long, requires = "file")]
    key: Option<String>,
    /// Also prove that the log extends this earlier checkpoint. It can be repeated
    #[arg(long, value_name = "CHECKPOINT_FILE")]
    since: Vec<PathBuf>,
}

impl Verify {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        match self.file.as_deref().zip(self.key.as_deref()) {
            Some((file, key)) => self.file(file, &keys(key)?),
            None => with_store(storage, Mode::Existing, async |store| self.database(store).await).await,
        }
    }

    fn file(&self, path: &Path, keys: &Keys) -> Result<()> {
        let (since, file) = (self.since(keys)?, File::open(path).doing(format!("open {}", path.display()))?);
        let progress = Progress::new("Verifying");
        progress.bar.set_length(file.metadata().map_or(0, |about| about.len()));
        let earlier: Vec<_> = since.iter().map(|signed| signed.content.clone()).collect();
        let checked = export::check_file(progress.bar.wrap_read(file), keys, &earlier)?;
        drop(progress);
        if let (named, gaps @ 1..) = &checked.gaps {
            named.iter().for_each(note);
            return Err(Error::Failed(format!(
                "the export is partial: it lacks events or details of {gaps} of its {} streams. The {} events in it verify",
                checked.report.streams, checked.report.events
            )));
        }

        let subject = checked.customer.map_or("the whole log".into(), |id| format!("customer {id}"));
        let points = [
            &format!("the checkpoint and the closing statement are {}", signed_by(&checked.signer)),
            "every event is chained to the one before, and is in the checkpoint's tree",
            "every detail is as its event committed to, and none is missing without an erasure",
            POLICY,
        ];
        conclude(&subject, &checked.report, &points, since)
    }

    async fn database(&self, store: &Store) -> Result<()> {
        let (since, mut progress) =
            (self.since(&Keys::parse(&store.verifier_keys()?)?)?, Progress::new("Verifying"));
        let report = store.verify(&mut progress).await?;
        for earlier in &since {
            match store.prove_since(&report.checkpoint, &earlier.content).await {
                Err(Error::Damaged(damage)) => progress.found(damage),
                outcome => drop(outcome?),
            }
        }
        progress.finish("the database does not verify")?;

        let points = [
            "every event is chained to the one before, and carries this server's MAC",
            "every event is in the Merkle tree or queued for it, and the tree holds nothing else",
            "every detail is as its event committed to, and none is missing without an erasure",
            "every projection matches a replay",
            POLICY,
        ];
        conclude("the database", &report, &points, since)
    }

    fn since(&self, keys: &Keys) -> Result<Vec<Signed<Checkpoint>>> {
        self.since.iter().map(|path| Checkpoint::read(path, keys)).collect()
    }
}

fn keys(given: &str) -> Result<Keys> {
    if given.contains('+') && !Path::new(given).exists() {
        return Keys::parse(&[given.to_owned()]).doing("use --key");
    }
    let what = format!("use the key in {given}");
    Keys::parse(&read_small_file(Path::new(given)).doing(&what)?).doing(&what)
}

fn signed_by<T>(signed: &Signed<T>) -> String {
    let caution = ", which is not the first key listed: if it is retired, whoever had the old secret could have signed this";
    format!("signed by the key {}{}", signed.key, if signed.is_first_key { "" } else { caution })
}

fn conclude(subject: &str, report: &Report, points: &[&str], since: Vec<Signed<Checkpoint>>) -> Result<()> {
    let Report { checkpoint: Checkpoint { log, size, root }, events, streams } = report;
    print(format_args!(
        "Verified {subject}: {events} events in {streams} {}.",
        if *streams == 1 { "stream" } else { "streams" }
    ))?;
    let since: Vec<_> = since
        .iter()
        .map(|earlier| {
            format!(
                "the log extends the earlier checkpoint of {} events, {}",
                earlier.content.size,
                signed_by(earlier)
            )
        })
        .collect();
    points
        .iter()
        .copied()
        .chain(since.iter().map(String::as_str))
        .try_for_each(|point| print(format_args!("  - {point}")))?;
    print(format_args!("Checkpoint: {log}, {size} events, root {root}"))
}
