//! A client is a stream, so its addresses and its secret's MAC are as hard to alter as an event.

use keyledger_aggregates::{ClientId, Name, SessionId};
use keyledger_projections::{Projection, StaffRecord};
use keyledger_proofs::details::ClientTerms;

use super::{addresses::is_listed, refused};
use crate::{
    error::Result,
    keys::Purpose,
    service::{Caller, Service},
};

pub struct Client {
    pub id: ClientId,
    pub terms: ClientTerms,
    pub(super) name: Option<Name>,
    old_secret: Option<String>,
}

impl Client {
    pub fn require_redirect_uri(&self, given: &str) -> Result<()> {
        let cause = "redirect_uri is not one that this client has; `keyledger client list` shows those";
        is_listed(given, &self.terms.redirect_uris)
            .then_some(())
            .ok_or_else(|| refused("invalid_request", cause))
    }

    pub fn require_post_logout_uri(&self, given: &str) -> Result<()> {
        let cause =
            "post_logout_redirect_uri is not one that this client has; `keyledger client list` shows those";
        is_listed(given, &self.terms.post_logout_redirect_uris)
            .then_some(())
            .ok_or_else(|| refused("invalid_request", cause))
    }
}

impl Service {
    pub async fn client(&self, id: &str) -> Result<Client> {
        let unknown = || refused("invalid_client", "no client has that client_id, or it was revoked");
        // Tokens name it as we spell it, and a client compares that with its own spelling.
        let id = id.parse::<ClientId>().ok().filter(|parsed| parsed.to_string() == id).ok_or_else(unknown)?;
        let StaffRecord { staff, name, client, old_secret, .. } = self.store.load(id.0).await?.record;
        let old_secret = old_secret.filter(|(_, until)| self.now() < *until).map(|(mac, _)| mac);
        Ok(Client {
            id,
            terms: *client.filter(|_| staff.is_live_client()).ok_or_else(unknown)?,
            name,
            old_secret,
        })
    }

    /// A public client has nothing to prove, and some libraries send a secret for it all the same.
    pub async fn authenticate_client(&self, id: &str, secret: Option<&str>) -> Result<Client> {
        let (client, secret) = (self.client(id).await?, secret.unwrap_or_default().trim().as_bytes());
        let mut macs = client.terms.secret.iter().chain(&client.old_secret);
        if client.terms.secret.is_some()
            && !macs.any(|mac| self.store.keys.verify_with_any(Purpose::Tokens, &[secret], mac))
        {
            return Err(refused("invalid_client", "the client secret is missing or wrong"));
        }
        Ok(client)
    }

    /// Each of the caller's sessions, with the name of an app that it has signed in to.
    pub(in crate::service) async fn app_names(&self, caller: &Caller) -> Result<Vec<(SessionId, String)>> {
        let mut apps =
            if caller.record().has_apps() { self.store.apps_of(caller.id()).await? } else { vec![] };
        apps.sort_by_key(|(_, client)| *client);
        let mut named = vec![];
        for of_client in apps.chunk_by(|(_, a), (_, b)| a == b) {
            let name = self.store.load::<StaffRecord>(of_client[0].1.0).await?.record.name;
            named.extend(
                of_client
                    .iter()
                    .filter_map(|(session, _)| Some((*session, name.as_ref()?.as_str().to_owned()))),
            );
        }
        Ok(named)
    }
}
