//! `--receipt`: what a passkey approved and, beside an export, whose passkey it is.

use std::path::Path;

use keyledger_aggregates::Digest;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    approval::{self, Receipt, Statement},
    audit::Report,
    error::{Doing, Error, Result},
    terminal::print,
    text_file::read_text,
};

/// An API answer has the longest statement three times over, and some tools escape all that is not ASCII.
const MAX_KIB: u64 = 512;
const UNTIED: &str = "It was NOT checked that this key is the customer's. For that, also give --key and an export of \
                      theirs that was made with --signatures.";

pub struct Checked {
    pub hash: Digest,
    statement: Statement,
    origin: String,
    receipt: Receipt,
}

impl Checked {
    /// The file may also hold the whole approval, as the API gave it.
    pub fn read(path: &Path, origins: &[String]) -> Result<Self> {
        let what = format!("read the receipt in {}", path.display());
        let file = json_in(&read_text(path, MAX_KIB).doing(&what)?).doing(&what)?;
        let receipt = Receipt::deserialize(file.get("receipt").unwrap_or(&file)).doing(what)?;
        let (statement, origin) = receipt.verify(origins).map_err(refused)?;
        // Whoever opens the file reads these, and not the statement.
        let Statement { approval_id, expires_at, reference, title, fields, .. } = &statement;
        let signed = json!({ "id": approval_id, "status": "granted", "expires_at": expires_at, "reference": reference, "title": title, "fields": fields });
        let differs = |(name, value): &(&String, &Value)| file.get(name).is_some_and(|shown| shown != *value);
        if let Some((name, _)) = signed.as_object().into_iter().flatten().find(differs) {
            return Err(refused(&format!("the file's {name:?} is not what was signed")));
        }
        Ok(Self { hash: approval::hash(&receipt.statement), statement, origin, receipt })
    }

    /// `history` is an export that has verified.
    pub fn conclude(&self, history: Option<&Report>) -> Result<()> {
        let whose = history.map_or(Ok(UNTIED.into()), |report| self.find_in(report))?;
        let Statement { customer_id, approval_id, reference, title, fields, rp_id, .. } = &self.statement;
        print(format_args!(
            "Verified the receipt of approval {approval_id}, which names customer {customer_id}."
        ))?;
        print(format_args!(
            "  - its key signed at {:?}, for the RP ID {rp_id:?}, and verified its user",
            self.origin
        ))?;
        print(format_args!("  - reference {reference:?}, statement hash {}", hex::encode(self.hash.0)))?;
        print(format_args!("  - {title:?}"))?;
        fields
            .iter()
            .try_for_each(|field| print(format_args!("      {:?}: {:?}", field.label, field.value)))?;
        print(whose)
    }

    fn find_in(&self, report: &Report) -> Result<String> {
        let signatures = report.signatures.as_ref();
        let signatures = signatures.ok_or_else(|| refused("the export was made without --signatures"))?;
        let customer = self.statement.customer_id.to_string();
        let grant =
            signatures.grants.iter().find(|grant| grant.customer_id == customer).ok_or_else(|| {
                refused(
                    "the export has no such grant; it must be this customer's, and made after the approval",
                )
            })?;
        if !self.receipt.is_by(&grant.credential) {
            return Err(refused(
                "its key or credential id is not that of the passkey which granted the approval",
            ));
        }
        let caution =
            " It goes back to one of the exceptions above, so ask the customer whether that was them.";
        Ok(format!(
            "The key is the customer's passkey {}, and the grant is their event {}.{}",
            grant.passkey_id,
            grant.sequence,
            if grant.from_exception { caution } else { "" }
        ))
    }
}

/// Past the headers that `curl -i` saves, and out of the string that a second encoding made.
fn json_in(text: &str) -> Result<Value, String> {
    let body =
        if text.starts_with("HTTP/") { text.find('{').and_then(|start| text.get(start..)) } else { None };
    let parse =
        |text: &str| serde_json::from_str::<Value>(text).map_err(|error| format!("it is not JSON: {error}"));
    let file = parse(body.unwrap_or(text))?;
    let file = file.as_str().map_or_else(|| Ok(file.clone()), parse)?;
    match (&file.get("receipt").unwrap_or(&file)["statement"], &file["status"]) {
        (Value::String(_), _) => Ok(file),
        (Value::Object(_), _) => Err("its statement must stay text, exactly as the API gave it".into()),
        (_, Value::String(status)) => {
            Err(format!("this approval is {status:?}, and only a granted one has a receipt"))
        }
        (_, Value::Number(status)) => Err(format!("it is the API's error {status}: {}", file["detail"])),
        _ => Err("it has no receipt".into()),
    }
}

fn refused(cause: &str) -> Error {
    Error::Failed(format!("the receipt does not verify: {cause}"))
}
