//! OpenID Connect clients.

use jiff::SignedDuration;
use keyledger_aggregates::{
    ClientId, Name,
    staff::{Act, Action},
};
use keyledger_projections::{StaffRecord, Supplied};
use keyledger_proofs::details::{ClientTerms, Verifier};
use uuid::Uuid;

use super::{Operator, staff::pick};
use crate::{
    error::{Error, Result},
    keys::token::TokenKind,
};

impl Operator {
    /// Gives the secret, unless the client is public.
    pub async fn create_client(
        &self,
        name: Name,
        terms: ClientTerms,
        is_public: bool,
    ) -> Result<(ClientId, Option<String>)> {
        self.store.require_upgraded()?;
        let id = Uuid::new_v4();
        let (token, secret) = (!is_public).then(|| self.new_token(TokenKind::ClientSecret, id)).unzip();
        let verifier = Some(Verifier::Client(ClientTerms { secret, ..terms }.into()));
        let details = Supplied { name: Some(name), verifier, ..Supplied::default() };
        self.run_for(id, (Act::ClientCreate, Action::CreateClient), details).await?;
        Ok((ClientId(id), token.map(|token| token.expose())))
    }

    /// Those that work, by name.
    pub async fn clients(&self) -> Result<Vec<(String, ClientId, ClientTerms)>> {
        let mut all = vec![];
        for id in self.store.staff_ids().await? {
            let StaffRecord { staff, name, client, .. } = self.store.load(id.0).await?.record;
            let listed = name.zip(client).filter(|_| staff.is_live_client());
            all.extend(listed.map(|(name, terms)| (name.as_str().to_owned(), ClientId(id.0), *terms)));
        }
        all.sort_by_cached_key(|(name, ..)| name.to_lowercase());
        Ok(all)
    }

    pub async fn replace_client_secret(
        &self,
        which: &str,
        grace: SignedDuration,
    ) -> Result<(ClientId, Option<String>)> {
        let clients = self.clients().await?;
        let id = pick(clients.iter().map(|(name, id, _)| (id.0, &**name)), which)?;
        if clients.iter().any(|(_, other, terms)| other.0 == id && terms.secret.is_none()) {
            return Err(Error::Failed("that client is public, and has no secret".into()));
        }
        let (token, mac) = self.new_token(TokenKind::ClientSecret, id);
        let details = Supplied { verifier: Some(Verifier::Token(mac)), ..Supplied::default() };
        self.run_for(id, (Act::ClientReplaceSecret, Action::ReplaceSecret { grace }), details).await?;
        Ok((ClientId(id), Some(token.expose())))
    }

    pub async fn revoke_client(&self, which: &str) -> Result<ClientId> {
        let id = pick(self.clients().await?.iter().map(|(name, id, _)| (id.0, &**name)), which)?;
        self.run_for(id, (Act::ClientRevoke, Action::Revoke), Supplied::default())
            .await
            .map(|()| ClientId(id))
    }
}
