//! The host app's request for an approval.

use keyledger_aggregates::{
    CustomerId, Digest, StaffId,
    customer::{APPROVAL_LIFETIME, Action, Actor, ApprovalRequest, Command, Refusal},
    staff::Power,
};
use keyledger_projections::{ApprovalRecord, ApprovalStatus};
use keyledger_proofs::{
    approval::{self, FORMAT, Field, Statement},
    details::{ApprovalContent, Context},
    encoding::base64url,
    event::canonical,
};

use super::Approval;
use crate::{
    clock::later,
    error::{Error, Result},
    keys::Purpose,
    service::{Reader, Service},
    store::Change,
    typed::{is_direction_mark, is_invisible},
};

// At four bytes a character, the longest statement still fits a line of an export.
const MAX_REFERENCE: usize = 200;
const MAX_TITLE: usize = 200;
const MAX_FIELDS: usize = 20;
const MAX_LABEL: usize = 64;
const MAX_VALUE: usize = 256;

pub struct Asked {
    pub reference: String,
    pub title: String,
    pub fields: Vec<Field>,
    /// At a listed origin.
    pub return_to: Option<String>,
}

impl Service {
    /// A reference that is pending gives its approval again, so that the app can safely retry.
    pub async fn request_approval(
        &self,
        app: &Reader,
        customer: CustomerId,
        asked: Asked,
        source: Context,
    ) -> Result<Approval> {
        app.require(Power::RequestApprovals)?;
        asked.check()?;
        let stream = self.existing(customer).await?;
        let at = self.now().max(stream.record.customer.last_event_at());
        let (id, expires_at) =
            (ApprovalRecord::new_id(stream.chain.sequence, rand::random()), later(at, APPROVAL_LIFETIME));
        let Asked { reference, title, fields, return_to } = asked;
        let parts = [b"approval reference", &stream.id.as_bytes()[..], reference.as_bytes()];
        let reference_mac = Digest(self.store.keys.fingerprint(Purpose::Tokens, &parts));
        let statement = Statement {
            format: FORMAT.into(),
            rp_id: self.party.origins.rp_id.clone(),
            customer_id: customer,
            approval_id: id,
            reference,
            title,
            fields,
            expires_at,
            nonce: base64url(rand::random::<[u8; 32]>()),
        };
        let content = ApprovalContent { statement: canonical(&statement)?, return_to };
        let request = ApprovalRequest {
            id,
            reference_mac,
            statement_hash: approval::hash(&content.statement),
            expires_at,
        };
        let mut change = Change::from(source);
        change.details.approval = Some(content.clone());
        let new = Approval { status: ApprovalStatus::Pending, statement, content, receipt: None };

        let by = Actor::App { token: StaffId(app.stream.id) };
        match self
            .store
            .execute(&stream, Command { at, by, action: Action::RequestApproval(request) }, &change)
            .await
        {
            Err(Error::Refused(refusal @ Refusal::ReferencePending(id))) => {
                let old = self.approval_in(&self.existing(customer).await?, id).await?;
                if old.has_content_of(&new) { Ok(old) } else { Err(refusal.into()) }
            }
            outcome => outcome.map(|_| new),
        }
    }
}

impl Approval {
    fn has_content_of(&self, Self { statement, content, .. }: &Self) -> bool {
        (&self.statement.title, &self.statement.fields, &self.content.return_to)
            == (&statement.title, &statement.fields, &content.return_to)
    }
}

impl Asked {
    fn check(&self) -> Result<()> {
        if self.fields.len() > MAX_FIELDS {
            return Err(Error::invalid("fields", format!("must have at most {MAX_FIELDS} entries")));
        }
        required("reference", &self.reference, MAX_REFERENCE)?;
        required("title", &self.title, MAX_TITLE)?;
        self.fields.iter().enumerate().try_for_each(|(n, Field { label, value })| {
            required(&format!("fields[{n}].label"), label, MAX_LABEL)?;
            plain(&format!("fields[{n}].value"), value, MAX_VALUE)
        })
    }
}

fn required(name: &str, text: &str, limit: usize) -> Result<()> {
    if text.chars().all(|c| c.is_whitespace() || is_invisible(c)) {
        Err(Error::invalid(name, "must not be empty"))
    } else {
        plain(name, text, limit)
    }
}

/// Nothing is tidied: the app must find its own words in the receipt.
fn plain(name: &str, text: &str, limit: usize) -> Result<()> {
    // Persian, Mongolian and emoji are spelled with joiners and variation selectors.
    let shapes = |c| matches!(c, '\u{200C}' | '\u{200D}' | '\u{180B}'..='\u{180F}' | '\u{FE00}'..='\u{FE0F}' | '\u{E0100}'..='\u{E01EF}');
    let misleads = |&c: &char| {
        c.is_control()
            || is_direction_mark(c)
            || matches!(c, '\u{2028}' | '\u{2029}')
            || (is_invisible(c) && !shapes(c))
    };
    match text.chars().find(misleads).map(u32::from) {
        Some(c) => Err(Error::invalid(
            name,
            format!("must not contain control, bidirectional or invisible characters, and has U+{c:04X}"),
        )),
        None if text.chars().count() > limit => {
            Err(Error::invalid(name, format!("must be at most {limit} characters long")))
        }
        None => Ok(()),
    }
}
