//! What the command line and housekeeping may do. None of it lets anyone into an account.

use keyledger_aggregates::{
    CustomerId, Name, SessionId, StaffId,
    customer::{self, Actor},
    staff::{self, Role},
};
use keyledger_projections::{CustomerRecord, StaffRecord, Supplied, Verifier};
use uuid::Uuid;

use super::replay::no_customer;
use crate::{
    error::{Error, Result},
    keys::{
        Purpose,
        token::{Token, TokenKind, TokenSecret},
    },
    store::{Change, Store, Stream},
    typed::{TypedHandle, trim},
};

pub async fn create_token(store: &Store, role: Role, name: Name) -> Result<Token> {
    begin_staff_stream(store, TokenKind::Api, staff::Action::CreateToken(role), name).await
}

pub async fn invite(store: &Store, role: Role, name: Name) -> Result<Token> {
    begin_staff_stream(store, TokenKind::Invitation, staff::Action::Invite(role), name).await
}

async fn begin_staff_stream(
    store: &Store,
    kind: TokenKind,
    action: staff::Action,
    name: Name,
) -> Result<Token> {
    let token = Token { kind, stream: Uuid::new_v4(), session: SessionId(0), secret: TokenSecret::random() };
    let verifier = Some(Verifier::Token(store.keys.mac(Purpose::Tokens, &[token.expose().as_bytes()])));
    let change = Change {
        details: Supplied { name: Some(name), verifier, ..Supplied::default() },
        ..Change::default()
    };
    let command = staff::Command { at: store.now(), action };
    store.execute(&Stream::<StaffRecord>::empty(token.stream), command, &change).await.map(|_| token)
}

/// Every member of staff and API token there has been, by name.
pub async fn staff(store: &Store) -> Result<Vec<Stream<StaffRecord>>> {
    let mut all: Vec<Stream<StaffRecord>> = vec![];
    for StaffId(id) in store.staff_ids().await? {
        all.push(store.load(id).await?);
    }
    all.sort_by_cached_key(|stream| stream.record.name.as_ref().map(|name| name.as_str().to_lowercase()));
    Ok(all)
}

pub async fn revoke(store: &Store, stream: &Stream<StaffRecord>) -> Result<()> {
    let command = staff::Command { at: store.now(), action: staff::Action::Revoke };
    store.execute(stream, command, &Change::default()).await.map(drop)
}

pub async fn command(store: &Store, id: CustomerId, by: Actor, action: customer::Action) -> Result<()> {
    let stream = store.load::<CustomerRecord>(id.0).await?;
    if !stream.exists() {
        return Err(no_customer(id));
    }
    store
        .execute(&stream, customer::Command { at: store.now(), by, action }, &Change::default())
        .await
        .map(drop)
}

/// An id, or a handle: of the open account that has it, or else of the one closed account that had it.
/// With it come the other accounts that have had the handle.
pub async fn find_customer(store: &Store, text: &str) -> Result<(CustomerId, Vec<CustomerId>)> {
    if let Ok(id @ CustomerId(stream)) = trim(text).parse()
        && store.load::<CustomerRecord>(stream).await?.exists()
    {
        return Ok((id, vec![]));
    }
    let typed = TypedHandle::read(text).map_err(|cause| Error::invalid("a handle", cause))?;
    let (mut handle, mut ever) = (typed.exact(), vec![]);
    for spelling in typed.spellings() {
        ever = store.ever_called(spelling).await?;
        if !ever.is_empty() {
            handle = spelling;
            break;
        }
    }
    match (store.find_by_handle(handle).await?, &ever[..]) {
        (Some(open), _) => Ok((CustomerId(open.id), ever.into_iter().filter(|id| id.0 != open.id).collect())),
        (None, []) => Err(Error::NotFound(format!("no customer has the id or handle {:?}", handle.as_str()))),
        (None, [only]) => Ok((*only, vec![])),
        (None, several) => {
            let ids: Vec<_> = several.iter().map(CustomerId::to_string).collect();
            Err(Error::Failed(format!(
                "several closed accounts had that handle; give one of their ids: {}",
                ids.join(", ")
            )))
        }
    }
}
