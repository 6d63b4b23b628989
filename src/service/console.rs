//! Staff's own passkeys and sessions. They live in streams of their own, so a customer's never opens
//! the console, nor the reverse.

use keyledger_aggregates::{
    Name, PasskeyFault, SessionId, StaffId,
    customer::Scope,
    staff::{Action, Command, Refusal},
};
use keyledger_projections::StaffRecord;
use keyledger_proofs::details::Context;

use super::{Answered, Reader, Service, counted};
use crate::{
    error::{Error, Result},
    keys::token::{Token, TokenKind},
    passkeys::{Ceremony, EnrollmentOptions, SignIn, SigningOptions, Subject},
    store::{Change, Stream},
};

/// A member of staff at the console.
pub struct Member {
    pub reader: Reader,
    session: SessionId,
}

impl Service {
    pub async fn staff_enrollment_options(&self, invitation: &str) -> Result<EnrollmentOptions> {
        let (token, now) = (
            Token::parse(TokenKind::Invitation, invitation).ok_or(Refusal::InvitationSpent)?,
            self.store.now(),
        );
        let stream = match self.holder(&token).await {
            Err(Error::Unauthenticated) => Err(Refusal::InvitationSpent.into()),
            outcome => outcome,
        }?;
        stream.record.staff.require_invitation(now)?;
        // Browsers offer it beside the same person's customer passkeys, so its name tells them apart.
        let name = format!("{} (console)", stream.record.name.as_ref().map_or("", Name::as_str));
        let ceremony = Ceremony::begin(Subject::StaffEnroll(StaffId(stream.id)), now);
        self.party.creation_options(&self.store.keys, &ceremony, (stream.id, &name), &[])
    }

    pub async fn enroll_staff(&self, answered: &Answered, source: Context) -> Result<Token> {
        let ceremony = Ceremony::resume(&self.store.keys, &answered.ceremony, self.store.now())?;
        let Subject::StaffEnroll(StaffId(id)) = ceremony.subject else { return Err(Ceremony::MISMATCH) };
        let (new, change) = self.enrolled(&ceremony, &answered.credential, None, source)?;
        self.open_console(&self.store.load(id).await?, Action::Enroll(new.report), change).await
    }

    pub fn staff_signin_options(&self) -> Result<SigningOptions> {
        self.party.request_options(
            &self.store.keys,
            &Ceremony::begin(Subject::StaffSignIn, self.store.now()),
            &[],
        )
    }

    pub async fn sign_in_staff(&self, answered: &Answered, source: Context) -> Result<Token> {
        let attempt = async {
            let ceremony = Ceremony::resume(&self.store.keys, &answered.ceremony, self.store.now())?
                .require(Subject::StaffSignIn)?;
            let (answer, unknown) =
                (SignIn::decode(&answered.credential)?, Refusal::Passkey(PasskeyFault::Unknown));
            let stream =
                self.store.find_by_credential::<StaffRecord>(&answer.credential_id).await?.ok_or(unknown)?;
            let owner = (stream.id, stream.record.credential.as_ref().ok_or(unknown)?);
            let report = self.party.verify_sign_in(&ceremony, &answer, owner).map_err(Refusal::Passkey)?;
            self.open_console(&stream, Action::SignIn(report), Change::answering(&ceremony, source)).await
        };
        counted("staff_signin", attempt.await)
    }

    async fn open_console(
        &self,
        stream: &Stream<StaffRecord>,
        action: Action,
        change: Change,
    ) -> Result<Token> {
        let grant = self.grant();
        let command = Command { at: change.dated(grant.now), action };
        let committed =
            self.store.execute(stream, command, &Change { grant: Some(grant.clone()), ..change }).await?;
        Ok(committed.token(TokenKind::Console, grant)?.1)
    }

    /// By the first of these tokens whose session is live.
    pub async fn authenticate_staff(&self, tokens: &[Token]) -> Result<Member> {
        for token in tokens {
            let Some((stored, stream)) = self.store.session::<StaffRecord>(token).await? else { continue };
            let now = self.store.now();
            if self.is_current(stored, Scope::Full, now) && stream.record.staff.role().is_ok() {
                self.touch::<StaffRecord>(token, stored, now).await;
                return Ok(Member {
                    reader: Reader { stream: Stream::clone(&stream) },
                    session: stored.session.id,
                });
            }
        }
        Err(Error::Unauthenticated)
    }

    pub async fn sign_out_staff(&self, member: &Member) -> Result<()> {
        let command = Command { at: self.store.now(), action: Action::SignOut(member.session) };
        self.store.execute(&member.reader.stream, command, &Change::default()).await.map(drop)
    }
}
