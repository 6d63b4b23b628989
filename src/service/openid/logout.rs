//! Logout that an app starts, and the apps of a session that no event will end. An app's own session usually
//! outlasts ours, which idles while the customer is in the app.

use keyledger_aggregates::{CustomerId, SessionId};
use keyledger_projections::{CustomerRecord, Projection};

use super::{Client, Parameters, addresses::with_parameters, refused, tokens::Hint};
use crate::{
    error::Result,
    keys::token::Token,
    service::{Caller, Service},
    store::Stream,
};

impl Service {
    /// Gives where to go afterwards, and whether the app has proved that it holds the caller's very session.
    /// Otherwise it is only a link, which must end no live session without a click.
    pub async fn begin_logout(
        &self,
        given: &Parameters,
        caller: Option<&Caller>,
    ) -> Result<(Option<String>, bool)> {
        let (token, named) = (given.get("id_token_hint")?, given.get("client_id")?);
        let (hint, address) = (token.map(Hint::read).transpose()?, given.get("post_logout_redirect_uri")?);
        let id = match (named, &hint) {
            (_, Some(hint)) if hint.iss != self.issuer() => {
                return Err(refused("invalid_request", "id_token_hint is another issuer's"));
            }
            (Some(id), Some(hint)) if id != hint.aud => {
                return Err(refused("invalid_request", "id_token_hint is another client's"));
            }
            (_, Some(hint)) => &hint.aud,
            (Some(id), None) => id,
            (None, None) if address.is_none() => return Ok((None, false)),
            (None, None) => {
                return Err(refused(
                    "invalid_request",
                    "post_logout_redirect_uri needs client_id or id_token_hint",
                ));
            }
        };
        let (client, state) = (self.client(id).await?, given.get("state")?);
        let onward = |address| {
            client.require_post_logout_uri(address).map(|()| with_parameters(address, [("state", state)]))
        };
        let onward = address.map(onward).transpose()?;

        let proved = match token.zip(hint.as_ref().and_then(Hint::session)) {
            Some((token, sid)) if self.key_of(&client).await?.has_signed(token) => {
                self.unless_expired(&client, sid).await?
            }
            _ => None,
        };
        Ok((onward, caller.is_some_and(|caller| proved == Some((caller.id(), caller.session.id)))))
    }

    /// The session behind a `sid`. If it has expired, its apps are signed out instead.
    async fn unless_expired(
        &self,
        client: &Client,
        (customer, sid): (CustomerId, SessionId),
    ) -> Result<Option<(CustomerId, SessionId)>> {
        let Some(session) = self.store.session_behind(customer, client.id, sid).await? else {
            return Ok(None);
        };
        let stream = self.store.load(customer.0).await?;
        match self.store.session_of_app(&stream, client.id, sid).await? {
            Some(stored) if self.live_scope(&stream, stored, self.now()).is_some() => {
                Ok(Some((customer, session)))
            }
            _ => self.store.sign_out_of_apps(customer, session).await.map(|()| None),
        }
    }

    /// The session of this account, live or expired, that one of the tokens is for.
    pub(in crate::service) async fn earlier_session(
        &self,
        stream: &Stream<CustomerRecord>,
        tokens: &[Token],
    ) -> Result<Option<SessionId>> {
        let Some(token) = tokens.iter().find(|token| token.stream == stream.id && stream.record.has_apps())
        else {
            return Ok(None);
        };
        Ok(self.store.session::<CustomerRecord>(token).await?.map(|_| token.session))
    }

    /// The browser is about to lose these tokens, and with them the way to sign out of their apps.
    pub async fn leave_apps(&self, tokens: impl Iterator<Item = &Token>) {
        for token in tokens {
            let leaving = async {
                match self.store.session::<CustomerRecord>(token).await? {
                    Some((_, stream)) if stream.record.has_apps() => {
                        self.store.sign_out_of_apps(CustomerId(stream.id), token.session).await
                    }
                    _ => Ok(()),
                }
            };
            if let Err(error) = leaving.await {
                tracing::warn!(%error, "an earlier session's apps were not signed out");
            }
        }
    }
}
