//! Fills a ledger with active customers, through the real aggregate and store.
//!
//! Only what comes before a command is left out: no ceremony is verified and no code is hashed. Every
//! signature is real. All passkeys share the given key, so whoever has it can sign in as anyone. No code works.

use std::{error::Error, sync::Arc};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use clap::Parser;
use futures_util::{StreamExt, TryStreamExt, stream};
use keyledger::internals::{Change, Clock, Grant, Mode, SessionSecret, Storage, Store, Stream, TokenSecret};
use keyledger_aggregates::{
    AuthenticatorReport, Handle, Name, PasskeyId, SessionId,
    customer::{Action, Actor, CODES_PER_BATCH, CodeRef, Command, NewPasskey, STATEMENT_VERSION, Session},
};
use keyledger_projections::{CustomerRecord, Supplied};
use keyledger_proofs::details::{CodeBatch, Context, Credential, Verifier};
use keyledger_proofs::{encoding::from_base64url, signatures::challenge, webauthn::Assertion};
use p256::ecdsa::{DerSignature, SigningKey, signature::Signer};
use sha2::{Digest, Sha256};
use uuid::Uuid;

type Outcome = Result<(), Box<dyn Error + Send + Sync>>;

const AT_ONCE: usize = 256;
const SEAL_EVERY: u64 = 5000;
const SESSION_LIFETIME: jiff::SignedDuration = jiff::SignedDuration::from_hours(24);
const SIGNUP_EVENTS: u64 = 6;
const SYNCED: AuthenticatorReport =
    AuthenticatorReport { counter: 0, backup_eligible: true, backed_up: true };
const USER_AGENT: &str = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36";

/// Customer N is customer-N@example.com, and the credential id of its passkey K is the SHA-256 of "N/K".
#[derive(Parser)]
struct Plan {
    /// The number of the first customer
    #[arg(long, default_value_t = 0)]
    first: u64,
    #[arg(long)]
    customers: u64,
    /// For each customer: six of signup, and the rest sign-ins. With fewer, only the first two
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(2..))]
    events: u64,
    /// A COSE key, in base64url
    #[arg(long)]
    public_key: String,
    /// Its private half: a P-256 scalar, in base64url
    #[arg(long, value_parser = |text: &str| from_base64url(text).and_then(|key| SigningKey::from_slice(&key).ok()).ok_or("it is no key"))]
    private_key: SigningKey,
    /// On localhost. The ledger must have been served there, which sets the mark
    #[arg(long)]
    origin: String,
    #[command(flatten)]
    storage: Storage,
}

struct Customer<'a> {
    store: &'a Store,
    plan: &'a Plan,
    /// Of the signup's session, which does all but the sign-ins.
    secret: TokenSecret,
    stream: Stream<CustomerRecord>,
}

#[tokio::main]
async fn main() -> Outcome {
    let plan = Arc::new(Plan::parse());
    let store = Arc::new(plan.storage.open(Mode::Create, Clock::system()).await?);
    let end = plan.first + plan.customers;
    for from in (plan.first..end).step_by(SEAL_EVERY as usize) {
        stream::iter(from..end.min(from + SEAL_EVERY))
            .map(|number| tokio::spawn(live(store.clone(), plan.clone(), number)))
            .buffer_unordered(AT_ONCE)
            .map(|joined| joined?)
            .try_collect::<()>()
            .await?;
        store.seal().await?;
    }
    store.close().await;
    Ok(())
}

async fn live(store: Arc<Store>, plan: Arc<Plan>, number: u64) -> Outcome {
    let mut customer = Customer {
        store: &store,
        plan: &plan,
        secret: TokenSecret::random(),
        stream: Stream::empty(Uuid::new_v4()),
    };
    let (first, mut details) = passkey(&plan, number, 0)?;
    details.handle = Some(Handle::parse(&format!("customer-{number}@example.com"))?);
    customer.run(Actor::Visitor, Action::Register(first), details).await?;
    if plan.events < SIGNUP_EVENTS {
        return Ok(());
    }

    let opened_at = customer.stream.record.customer.last_event_at();
    let by = Actor::Session(Session { id: SessionId(1), opened_at, passkey: Some(first.id) });
    let (new, details) = passkey(&plan, number, 1)?;
    customer.run(by, Action::AddPasskey { new, started_at: opened_at }, details).await?;
    customer.run(by, Action::IssueCodes, codes()).await?;
    let (code, accepted_statement) = (Some(CodeRef { batch: 1, index: 0 }), Some(STATEMENT_VERSION));
    customer.run(by, Action::ConfirmCodes { code, accepted_statement }, Supplied::default()).await?;

    for _ in SIGNUP_EVENTS..plan.events {
        let action = Action::SignIn { passkey: first.id, report: SYNCED };
        customer.run(Actor::Visitor, action, Supplied::default()).await?;
    }
    Ok(())
}

impl Customer<'_> {
    async fn run(&mut self, by: Actor, action: Action, mut details: Supplied) -> Outcome {
        details.context = Some(Context {
            address: "203.0.113.7".into(),
            user_agent: Some(USER_AGENT.into()),
            ..Context::default()
        });
        let now = self.store.now();
        let is_sign_in = matches!(action, Action::SignIn { .. });
        let secret = if is_sign_in { TokenSecret::random() } else { self.secret.clone() };
        let mut change = Change { details, ..Change::default() };
        change.keys.session = Some(SessionSecret { secret: self.secret.clone(), is_known: true });
        (change.keys.nonce, change.keys.assertion) =
            is_sign_in.then(|| assertion(self.plan, &secret)).transpose()?.unzip();
        change.grant = Some(Grant { secret, now, expires_at: now + SESSION_LIFETIME });
        let command = Command { at: now, by, action };
        self.stream = self.store.execute(&self.stream, command, &change).await?.stream;
        Ok(())
    }
}

fn assertion(
    plan: &Plan,
    secret: &TokenSecret,
) -> Result<([u8; 32], Assertion), Box<dyn Error + Send + Sync>> {
    let nonce = rand::random();
    let challenge = URL_SAFE_NO_PAD.encode(challenge(&nonce, &secret.signing_key()?.public_bytes()));
    let client_data = serde_json::json!({ "type": "webauthn.get", "challenge": challenge, "origin": plan.origin, "crossOrigin": false });
    let client_data = client_data.to_string().into_bytes();
    // Present, verified and synced, with no counter.
    let authenticator_data = [&Sha256::digest("localhost")[..], &[0x1D, 0, 0, 0, 0]].concat();
    let signature: DerSignature =
        plan.private_key.sign(&[&authenticator_data[..], &Sha256::digest(&client_data)].concat());
    Ok((nonce, Assertion { authenticator_data, client_data, signature: signature.to_bytes().into() }))
}

fn passkey(
    plan: &Plan,
    customer: u64,
    n: u8,
) -> Result<(NewPasskey, Supplied), Box<dyn Error + Send + Sync>> {
    let id = URL_SAFE_NO_PAD.encode(Sha256::digest(format!("{customer}/{n}")));
    let details = Supplied {
        name: Some(Name::parse(if n == 0 { "Phone" } else { "Work laptop" })?),
        verifier: Some(Verifier::Credential(Credential { id, public_key: plan.public_key.clone() })),
        ..Supplied::default()
    };
    Ok((NewPasskey { id: PasskeyId(Uuid::new_v4()), aaguid: Uuid::nil(), report: SYNCED }, details))
}

fn codes() -> Supplied {
    let public_keys =
        (0..CODES_PER_BATCH).map(|_| URL_SAFE_NO_PAD.encode(rand::random::<[u8; 32]>())).collect();
    let salt = URL_SAFE_NO_PAD.encode(rand::random::<[u8; 16]>());
    let (memory_kib, passes) = (argon2::Params::DEFAULT_M_COST, argon2::Params::DEFAULT_T_COST);
    let batch = CodeBatch { key: 1, memory_kib, passes, salt, public_keys, digests: vec![] };
    Supplied { verifier: Some(Verifier::Codes(batch)), ..Supplied::default() }
}
