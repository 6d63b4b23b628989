//! Tokens, ceremonies and cursors.
#![no_main]

use std::sync::LazyLock;

use keyledger::internals::{Ceremony, Cursor, KeyRing, Token, TokenKind};

static KEYS: LazyLock<KeyRing> = LazyLock::new(|| {
    let secret = "00".repeat(32).parse().unwrap();
    KeyRing::open(&secret, &KeyRing::generate(&secret).unwrap()).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(token) = TokenKind::of(text).and_then(|kind| Token::parse(kind, text)) {
        assert_eq!(token.expose(), text.trim(), "one token has two spellings");
    }
    assert!(Ceremony::resume(&KEYS, text, Default::default()).is_err(), "a ceremony was forged");
    let _ = (serde_json::from_str::<Ceremony>(text), text.parse::<Cursor>());
});
