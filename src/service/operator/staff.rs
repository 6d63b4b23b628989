//! API tokens and the console's staff.

use keyledger_aggregates::{
    Name, SessionId, StaffId,
    staff::{Act, Action, Command, Role, Standing},
};
use keyledger_projections::{StaffRecord, Supplied};
use keyledger_proofs::details::Verifier;
use uuid::Uuid;

use super::Operator;
use crate::{
    error::{Error, Result},
    keys::{
        Purpose,
        token::{Token, TokenKind, TokenSecret},
    },
    store::{Change, Store},
};

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Tokens,
    People,
}

/// A token or a member of staff that works, or an invitation that is open.
pub struct Listed {
    pub id: StaffId,
    pub name: String,
    pub role: Role,
    pub is_invited: bool,
}

/// By name.
pub async fn members(store: &Store, group: Group) -> Result<Vec<Listed>> {
    let mut all = vec![];
    for id in store.staff_ids().await? {
        let StaffRecord { staff, name, .. } = store.load(id.0).await?.record;
        let is_invited = staff.require_invitation(store.now()).is_ok();
        if let Some((role, standing)) = staff.member().filter(|_| is_invited || staff.role().is_ok())
            && (standing == Standing::Token) == (group == Group::Tokens)
        {
            all.push(Listed {
                id,
                name: name.as_ref().map_or("", Name::as_str).to_owned(),
                role,
                is_invited,
            });
        }
    }
    all.sort_by_cached_key(|listed| listed.name.to_lowercase());
    Ok(all)
}

/// `which` is an id or a name.
pub(super) fn pick<'a>(all: impl Iterator<Item = (Uuid, &'a str)>, which: &str) -> Result<Uuid> {
    match all
        .filter(|(id, name)| which.trim().parse() == Ok(*id) || *name == which.trim())
        .collect::<Vec<_>>()[..]
    {
        [(only, _)] => Ok(only),
        [] => Err(Error::NotFound("none has that id or name; `list` shows those that there are".into())),
        _ => Err(Error::Failed("several have that name; give an id from `list`".into())),
    }
}

impl Operator {
    /// A new secret for a stream, and the MAC that is kept of it.
    pub(super) fn new_token(&self, kind: TokenKind, stream: Uuid) -> (Token, String) {
        let token = Token { kind, stream, session: SessionId(0), secret: TokenSecret::random() };
        let mac = self.store.keys.mac(Purpose::Tokens, &[token.expose().as_bytes()]);
        (token, mac)
    }

    pub(super) async fn run_for(
        &self,
        stream: Uuid,
        (act, action): (Act, Action),
        details: Supplied,
    ) -> Result<()> {
        let (change, command) =
            (Change { details, ..self.change(act, stream).await }, Command { at: self.store.now(), action });
        self.store.execute(&self.store.load::<StaffRecord>(stream).await?, command, &change).await.map(drop)
    }

    pub async fn create_token(&self, role: Role, name: Name) -> Result<Token> {
        self.begin_stream(TokenKind::Api, (Act::TokenCreate, Action::CreateToken(role)), name).await
    }

    /// Gives the link, at `origin` or else where the pages were last served.
    pub async fn invite(&self, role: Role, name: Name, origin: Option<String>) -> Result<String> {
        let home = origin.or(self.store.home().await?).ok_or_else(|| {
            let cause = "the console's address is not stored, or was changed in the database; \
                         start `serve` first, or give --origin";
            Error::Failed(cause.into())
        })?;
        let token =
            self.begin_stream(TokenKind::Invitation, (Act::StaffInvite, Action::Invite(role)), name).await?;
        Ok(format!("{home}/console/enroll#{}", token.expose()))
    }

    pub async fn members(&self, group: Group) -> Result<Vec<Listed>> {
        members(&self.store, group).await
    }

    /// `which` is an id or a name.
    pub async fn revoke(&self, group: Group, which: &str) -> Result<StaffId> {
        let id = pick(self.members(group).await?.iter().map(|listed| (listed.id.0, &*listed.name)), which)
            .map(StaffId)?;
        let act = if group == Group::Tokens { Act::TokenRevoke } else { Act::StaffRevoke };
        self.run_for(id.0, (act, Action::Revoke), Supplied::default()).await.map(|()| id)
    }

    async fn begin_stream(&self, kind: TokenKind, command: (Act, Action), name: Name) -> Result<Token> {
        let (token, mac) = self.new_token(kind, Uuid::new_v4());
        let details =
            Supplied { name: Some(name), verifier: Some(Verifier::Token(mac)), ..Supplied::default() };
        self.run_for(token.stream, command, details).await.map(|()| token)
    }
}
