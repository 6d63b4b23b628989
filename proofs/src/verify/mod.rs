//! The `verify` command for a file, and how any `verify` reports its success. `receipt` is for `--receipt`.

mod receipt;

use std::{
    fs::File,
    path::{Path, PathBuf},
};

use self::receipt::Checked;
use crate::{
    audit::Report,
    checkpoint::Checkpoint,
    error::{Doing, Error, Result},
    export,
    note::{PublicKeys, Signed},
    progress::Progress,
    signatures::{Listed, SignatureReport},
    terminal::{note, print},
    text_file::read_small_file,
};

const UNSIGNED_FILE: &str = "Signatures were NOT checked: this file is of format 1, and is only the server's word. \
                             Ask for one that is made with `keyledger export --signatures`.";
const NO_MARK: &str = "Signatures were NOT checked: this log has no mark, so it requires none yet. `keyledger serve` sets the mark.";

const NEWER_MARK: &str =
    "  - the mark is newer than your checkpoint: if you kept that after signatures began, the mark is forged";

pub const POLICY: &str = "the policy could have produced every history";

/// An export with its key, a receipt, or both. The key is a public key, or a file of them.
pub fn files(
    export: Option<(&Path, &str)>,
    receipt: Option<&Path>,
    since: &[PathBuf],
    origins: &[String],
) -> Result<()> {
    let receipt = receipt.map(|path| Checked::read(path, origins)).transpose()?;
    let listed = receipt.as_ref().map_or(Listed::None, |receipt| Listed::Of(receipt.hash));
    let report = export.map(|(path, key)| file(path, key, since, origins, listed)).transpose()?;
    receipt.map_or(Ok(()), |receipt| receipt.conclude(report.as_ref()))
}

fn file(path: &Path, key: &str, since: &[PathBuf], origins: &[String], listed: Listed) -> Result<Report> {
    let keys = &keys(key)?;
    let (since, file) =
        (read_checkpoints(since, keys)?, File::open(path).doing(format!("open {}", path.display()))?);
    let progress = Progress::new("Verifying");
    progress.bar.set_length(file.metadata().map_or(0, |about| about.len()));
    let earlier: Vec<_> = since.iter().map(|signed| signed.content.clone()).collect();
    let checked = export::check_file(progress.bar.wrap_read(file), keys, &earlier, origins, listed)?;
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
    conclude(&subject, &checked.report, &points, since).map(|()| checked.report)
}

pub fn read_checkpoints(paths: &[PathBuf], keys: &PublicKeys) -> Result<Vec<Signed<Checkpoint>>> {
    paths.iter().map(|path| Checkpoint::read(path, keys)).collect()
}

/// `given` is a public key, or a file of them.
pub fn keys(given: &str) -> Result<PublicKeys> {
    if given.contains('+') && !Path::new(given).exists() {
        return PublicKeys::parse(&[given.to_owned()]).doing("use --key");
    }
    let what = format!("use the key in {given}");
    PublicKeys::parse(&read_small_file(Path::new(given)).doing(&what)?).doing(&what)
}

fn signed_by<T>(signed: &Signed<T>) -> String {
    let caution = ", which is not the first key listed: if it is retired, whoever had the old secret could have signed this";
    format!("signed by the key {}{}", signed.key, if signed.is_first_key { "" } else { caution })
}

/// Prints what was checked.
pub fn conclude(
    subject: &str,
    report: &Report,
    points: &[&str],
    since: Vec<Signed<Checkpoint>>,
) -> Result<()> {
    let Report { checkpoint: Checkpoint { log, size, root }, events, streams, signatures } = report;
    print(format_args!(
        "Verified {subject}: {events} {} in {streams} {}.",
        if *events == 1 { "event" } else { "events" },
        if *streams == 1 { "stream" } else { "streams" }
    ))?;
    let mark = signatures.as_ref().and_then(|report| report.mark.as_ref());
    let is_mark_newer =
        mark.is_some_and(|mark| since.iter().any(|earlier| earlier.content.size <= mark.position));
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
    describe(signatures.as_ref()).into_iter().try_for_each(print)?;
    if is_mark_newer {
        print(NEWER_MARK)?;
    }
    print(format_args!("Checkpoint: {log}, {size} events, root {root}"))
}

fn describe(signatures: Option<&SignatureReport>) -> Vec<String> {
    let (report, mark) = match signatures.map(|report| (report, &report.mark)) {
        None => return vec![UNSIGNED_FILE.into()],
        Some((_, None)) => return vec![NO_MARK.into()],
        Some((report, Some(mark))) => (report, mark),
    };
    let SignatureReport { signed, before_mark, erased, exceptions, origins, .. } = report;
    let origins: Vec<_> = origins.iter().map(|origin| origin.escape_debug().to_string()).collect();
    let mut lines = vec![
        format!(
            "Signatures were checked: customers' own keys signed every way in and every approval since the mark ({signed} signed){}.",
            if exceptions.is_empty() { "" } else { ", but for the exceptions below" }
        ),
        format!(
            "  - the mark is at position {}, dated {}, for the RP ID {}",
            mark.position,
            mark.at,
            mark.rp_id.escape_debug()
        ),
        format!(
            "  - origins of the sign-ins: {}",
            if origins.is_empty() { "none".into() } else { origins.join(", ") }
        ),
        format!("  - ways in from before the mark, which are only the server's word: {before_mark}"),
        format!("  - erased customers, whose evidence is gone: {erased}"),
        format!("  - exceptions, where a key is trusted on first use: {}", exceptions.len()),
    ];
    lines
        .extend(exceptions.iter().map(|exception| format!("      {}", exception.to_string().escape_debug())));
    lines
}
