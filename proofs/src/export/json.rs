//! JSON as it is in the file, and made canonical.

use serde_json::value::RawValue;

use crate::{
    error::{Doing, Result},
    event::canonical,
};

pub(super) fn as_written(json: &RawValue) -> Result<String> {
    Ok(json.get().to_owned())
}

/// Parsers disagree about a member that is given twice. Such text stays as it is, and so matches no hash.
pub(super) fn made_canonical(json: &RawValue) -> Result<String> {
    let made = canonical(&serde_json::from_str::<serde_json::Value>(json.get()).doing("read the export")?)?;
    if members(&made) == members(json.get()) { Ok(made) } else { as_written(json) }
}

/// In valid JSON, each has one colon that is outside any string.
fn members(json: &str) -> usize {
    let unescaped = json.replace("\\\\", "").replace("\\\"", "");
    unescaped.split('"').step_by(2).map(|outside| outside.matches(':').count()).sum()
}
