//! Follows one customer's keys from event to event, and works out whose signature each event must bear.

use std::collections::{HashMap, HashSet};

use keyledger_aggregates::{
    PasskeyId, SessionId,
    customer::{CODES_PER_BATCH, CodeRef, Event, Fact, Session},
};
use serde::{Deserialize, Serialize};

use super::{Checks, Grant, Message, Signer, checks::Pending, lineage::Lineage};
use crate::{audit::Link, details::Verifier, error::Damage};

const OLD_CODE: &str = "a code from a batch that was issued before the mark opened a recovery, whose key is trusted on first use";
const OLD_RECOVERY: &str =
    "a session of a recovery that was open at the mark gave its own key, which is trusted on first use";

/// The keys that can open the account now. Its size is bounded.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct StreamKeys {
    passkeys: Vec<Passkey>,
    /// `None` for a batch from before the mark.
    codes: Option<Vec<String>>,
    lineage: Lineage,
    is_erased: bool,
}

#[derive(Debug, Serialize, Deserialize)]
struct Passkey {
    id: PasskeyId,
    public_key: String,
    provisional: bool,
}

/// One customer's sessions' keys. They grow with the history, so a watcher keeps them on disk.
pub trait SessionKeys {
    fn key_of(&self, session: SessionId) -> Option<String>;

    /// False if the key has been another session's.
    fn add(&mut self, session: SessionId, key: &str) -> bool;
}

#[derive(Default)]
pub struct KeysInMemory(HashMap<SessionId, String>, HashSet<String>);

impl SessionKeys for KeysInMemory {
    fn key_of(&self, session: SessionId) -> Option<String> {
        self.0.get(&session).cloned()
    }

    fn add(&mut self, session: SessionId, key: &str) -> bool {
        self.0.insert(session, key.to_owned());
        self.1.insert(key.to_owned())
    }
}

impl StreamKeys {
    /// Whether details are gone, so that no signature is checked from here on.
    pub fn is_erased(&self) -> bool {
        self.is_erased
    }

    /// Leaves the signatures themselves to `checks`, which makes many at once.
    pub fn follow(
        &mut self,
        link: &Link,
        event: &Event,
        sessions: &mut impl SessionKeys,
        checks: &mut Checks,
    ) -> Result<(), Damage> {
        let (is_past_mark, exceptions) = (checks.is_past_mark(link.position), checks.report.exceptions.len());
        if link.is_erased && !self.is_erased {
            *self = Self { is_erased: true, ..Self::default() };
            checks.report.erased += 1;
        }
        match Signer::of(event) {
            // Otherwise a forger could move the mark, or drop it, and leave the history as it is.
            _ if !is_past_mark && link.evidence.is_some() => {
                Err("it has evidence, but the log has no mark before it")
            }
            Some(_) if !is_past_mark => {
                checks.report.before_mark += 1;
                Ok(())
            }
            Some(_) if self.is_erased && link.committed.context.is_some() => Ok(()),
            Some(signer) => self.require(signer, link, event, sessions, checks),
            None => Ok(()),
        }
        .and_then(|()| {
            let provisional = self.passkeys.iter().filter(|key| key.provisional).map(|key| key.id);
            self.lineage.follow(event, checks.report.exceptions.len() > exceptions, provisional);
            if self.is_erased { Ok(()) } else { self.learn(link, event, is_past_mark) }
        })
        .map_err(|cause| link.stored.damage(cause))
    }

    fn require(
        &self,
        signer: Signer,
        link: &Link,
        event: &Event,
        sessions: &mut impl SessionKeys,
        checks: &mut Checks,
    ) -> Result<(), &'static str> {
        let evidence = link.evidence.ok_or(match signer {
            Signer::Approval(_) => "it grants an approval, and has no readable evidence",
            _ => "it changes the ways into the account, and has no readable evidence",
        })?;
        let opened = event.opens(link.stored.sequence);
        let session_key = opened
            .map(|_| evidence.session_key.as_deref().ok_or("its evidence has no session key"))
            .transpose()?;
        if let Some((opened, key)) = opened.zip(session_key) {
            sessions
                .add(opened.id, key)
                .then_some(())
                .ok_or("its session key has opened a session before")?;
        }

        let own_key = || session_key.map(str::to_owned).ok_or("it opens no session");
        let key = match signer {
            Signer::Signup => sessions.key_of(SessionId(1)).ok_or("the signup's session has no key")?,
            Signer::SignIn => own_key()?,
            Signer::Code(CodeRef { index, .. }) => match &self.codes {
                Some(keys) => keys.get(usize::from(index)).ok_or("its code is not in the batch")?.clone(),
                None => {
                    checks.report.exceptions.push(link.stored.damage(OLD_CODE));
                    own_key()?
                }
            },
            Signer::Session(session) | Signer::Approval(session) => match sessions.key_of(session.id) {
                Some(key) => key,
                None => {
                    let key = evidence
                        .signer_key
                        .clone()
                        .filter(|key| self.is_in_recovery(session) && sessions.add(session.id, key));
                    let key = key.ok_or("its session has no key, and so can sign nothing")?;
                    checks.report.exceptions.push(link.stored.damage(OLD_RECOVERY));
                    key
                }
            },
        };
        let passkey = match event.fact {
            Fact::SignedIn { passkey, report, .. } | Fact::ApprovalGranted { passkey, report, .. } => {
                let passkey = self.passkey(passkey).ok_or("its passkey is not one of the account's")?;
                Some((passkey.public_key.clone(), report))
            }
            _ => None,
        };
        let grant = self.grant(link, event)?;
        let Link { stored: event, previous, committed, .. } = *link;
        let message = Message { log: &checks.log, event, previous, committed, session_key }.text();
        checks.add(Pending {
            place: event.damage(""),
            key,
            message,
            evidence: evidence.clone(),
            passkey,
            grant,
        });
        Ok(())
    }

    /// A receipt takes its key from the event's details, so that must be the passkey's.
    fn grant(&self, link: &Link, event: &Event) -> Result<Option<Box<Grant>>, &'static str> {
        let Fact::ApprovalGranted { approval, statement_hash, passkey, .. } = event.fact else {
            return Ok(None);
        };
        match (link.verifier, self.passkey(passkey)) {
            (Some(Verifier::Credential(given)), Some(live)) if given.public_key == live.public_key => {
                Ok(Some(Box::new(Grant {
                    customer_id: link.stored.stream.clone(),
                    sequence: link.stored.sequence,
                    approval_id: approval,
                    statement_hash,
                    passkey_id: passkey,
                    credential: given.clone(),
                    from_exception: self.lineage.includes(passkey),
                })))
            }
            _ => Err("the key for its receipt is not its passkey's"),
        }
    }

    fn learn(&mut self, link: &Link, event: &Event, is_past_mark: bool) -> Result<(), &'static str> {
        match (&event.fact, link.verifier) {
            (
                &Fact::PasskeyAdded { passkey: id, provisional, .. },
                Some(Verifier::Credential(credential)),
            ) => {
                self.passkeys.push(Passkey { id, public_key: credential.public_key.clone(), provisional });
            }
            (Fact::PasskeyAdded { .. }, _) => return Err("it adds a passkey, and has no public key"),
            (&Fact::PasskeyRevoked { passkey, .. }, _) => self.passkeys.retain(|live| live.id != passkey),
            (Fact::RecoveryCompleted { .. }, _) => {
                self.passkeys.iter_mut().for_each(|passkey| passkey.provisional = false)
            }
            (Fact::CodesIssued { .. } | Fact::CodesRegenerated { .. }, verifier) if is_past_mark => {
                match verifier {
                    Some(Verifier::Codes(batch))
                        if batch.digests.is_empty()
                            && batch.public_keys.len() == usize::from(CODES_PER_BATCH) =>
                    {
                        self.codes = Some(batch.public_keys.clone());
                    }
                    _ => return Err("it issues codes, and has not ten public keys and no digest"),
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn passkey(&self, id: PasskeyId) -> Option<&Passkey> {
        self.passkeys.iter().find(|passkey| passkey.id == id)
    }

    fn is_in_recovery(&self, session: Session) -> bool {
        session.passkey.is_none_or(|id| self.passkey(id).is_some_and(|passkey| passkey.provisional))
    }
}
