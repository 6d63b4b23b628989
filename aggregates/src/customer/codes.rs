//! Issuing and confirming backup codes.

use jiff::Timestamp;

use super::{
    Batch, CODES_PER_BATCH, CancelReason, CodeFault, CodeRef, Customer, Fact, Refusal, Session,
    decide::Decision,
};

impl Customer {
    /// A new batch voids the whole of the last, and with it any recovery that one of its codes opened.
    pub(super) fn issue_codes(&self, session: Session, at: Timestamp) -> Decision {
        self.require_step_up(session, at)?;
        let Some(last) = self.batch() else {
            return Ok(vec![Fact::CodesIssued { batch: 1 }]);
        };
        let mut facts = vec![Fact::CodesRegenerated { batch: last.number + 1 }];
        facts.extend(self.cancel_recovery(CancelReason::CodesRegenerated));
        Ok(facts)
    }

    /// Typing a code back shows that the sheet was saved. It does not spend the code.
    pub(super) fn confirm_codes(
        &self,
        session: Session,
        code: Option<CodeRef>,
        accepted: Option<u32>,
    ) -> Decision {
        self.scope(session)?.require_management()?;
        let statement_version = accepted.ok_or(Refusal::AcceptanceRequired)?;
        let (batch, code) = self.unused(code).map_err(|_| Refusal::CodeMismatch)?;
        Ok(if batch.confirmed { vec![] } else { vec![Fact::CodesConfirmed { code, statement_version }] })
    }

    pub(super) fn unused(&self, code: Option<CodeRef>) -> Result<(&Batch, CodeRef), CodeFault> {
        match self.batch().zip(code) {
            Some((batch, code)) if code.batch == batch.number && code.index < CODES_PER_BATCH => {
                if batch.is_spent(code.index) { Err(CodeFault::Spent) } else { Ok((batch, code)) }
            }
            _ => Err(CodeFault::Wrong),
        }
    }
}
