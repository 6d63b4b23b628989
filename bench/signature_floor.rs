//! What signature checks alone cost, on every core: `signature_floor ED25519_CHECKS ES256_CHECKS`.

use std::{error::Error, num::NonZero, thread};

use ed25519_dalek::{Signer, SigningKey, VerifyingKey};
use ring::{
    rand::SystemRandom,
    signature::{
        ECDSA_P256_SHA256_FIXED, ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair, UnparsedPublicKey,
    },
};

/// As long as an event's message.
const MESSAGE: [u8; 500] = [7; 500];

fn main() -> Result<(), Box<dyn Error>> {
    let counts = std::env::args().skip(1).map(|count| count.parse()).collect::<Result<Vec<usize>, _>>()?;
    let [ed25519, es256] = counts[..] else { return Err("give two counts".into()) };
    let (session, random, curve) =
        (SigningKey::from_bytes(&rand::random()), SystemRandom::new(), &ECDSA_P256_SHA256_FIXED_SIGNING);
    let document = EcdsaKeyPair::generate_pkcs8(curve, &random).map_err(|_| "no key")?;
    let passkey = EcdsaKeyPair::from_pkcs8(curve, document.as_ref(), &random).map_err(|_| "no key")?;
    let (by_session, by_passkey) =
        (session.sign(&MESSAGE), passkey.sign(&random, &MESSAGE).map_err(|_| "no signature")?);

    let (session, passkey) = (
        session.verifying_key().to_bytes(),
        UnparsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, passkey.public_key()),
    );
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let share = || {
        (0..ed25519 / cores).all(|_| {
            VerifyingKey::from_bytes(&session)
                .and_then(|key| key.verify_strict(&MESSAGE, &by_session))
                .is_ok()
        }) && (0..es256 / cores).all(|_| passkey.verify(&MESSAGE, by_passkey.as_ref()).is_ok())
    };
    let all_hold = thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(share)).collect();
        workers.into_iter().all(|worker| worker.join().unwrap_or(false))
    });
    if all_hold { Ok(()) } else { Err("a signature failed".into()) }
}
