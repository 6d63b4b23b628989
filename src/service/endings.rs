//! Why a session is over, for whoever comes back with its cookie.

use keyledger_aggregates::customer::Status;
use keyledger_projections::CustomerRecord;

use super::Service;
use crate::{error::Result, keys::token::Token};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Closed,
    Recovered,
    RecoveryCancelled,
    PasskeyRevoked,
    /// By the app, or by a lost passkey.
    Everywhere,
    Expired,
    Idle,
    /// Its row is gone, and with it the proof that the token was ever good. So nothing more is told.
    Unknown,
}

impl Service {
    /// `token` has just been refused.
    pub async fn ending(&self, token: &Token) -> Result<Ending> {
        let Some((stored, stream)) = self.store.session::<CustomerRecord>(token).await? else {
            return Ok(Ending::Unknown);
        };
        let (session, customer) = (stored.session, &stream.record.customer);
        Ok(match (customer.scope(session), session.passkey) {
            (Ok(_), _) if self.now() >= stored.expires_at => Ending::Expired,
            (Ok(_), _) => Ending::Idle,
            _ if customer.status() == Status::Closed => Ending::Closed,
            _ if stream.record.recovered_at > Some(session.opened_at) => Ending::Recovered,
            (_, None) => Ending::RecoveryCancelled,
            (_, Some(passkey)) if customer.passkey(passkey).is_none() => Ending::PasskeyRevoked,
            _ => Ending::Everywhere,
        })
    }
}
