//! `--receipt`: what a passkey approved and, beside an export, whose passkey it is.

use std::path::Path;

use keyledger_aggregates::Digest;
use serde_json::Value;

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
    public_key: String,
}

impl Checked {
    /// The file may also hold the whole approval, as the API gave it.
    pub fn read(path: &Path, origins: &[String]) -> Result<Self> {
        let what = format!("read the receipt in {}", path.display());
        let mut json: Value = serde_json::from_str(&read_text(path, MAX_KIB).doing(&what)?).doing(&what)?;
        if let Some(status) = json["status"].as_str().filter(|_| json["receipt"].is_null()) {
            return Err(format!("this approval is {status:?}, and only a granted one has a receipt"))
                .doing(what);
        }
        let json = json.get_mut("receipt").map(Value::take).unwrap_or(json);
        let receipt: Receipt = serde_json::from_value(json).doing(what)?;
        let (statement, origin) = receipt.verify(origins).map_err(refused)?;
        Ok(Self {
            hash: approval::hash(&receipt.statement),
            statement,
            origin,
            public_key: receipt.public_key,
        })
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
        if grant.public_key != self.public_key {
            return Err(refused("its key is not that of the passkey which granted the approval"));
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

fn refused(cause: &str) -> Error {
    Error::Failed(format!("the receipt does not verify: {cause}"))
}
