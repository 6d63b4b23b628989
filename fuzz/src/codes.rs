//! Codes, handles and times, as people type them.
#![no_main]

use keyledger::internals::{TypedCode, TypedHandle, parse_moment};
use keyledger_aggregates::Handle;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let TypedCode { code, flaw } = TypedCode::read(text);
    if flaw.is_none() {
        assert_eq!(code.expose_bytes().len(), 16);
        let listed = format!("3. {}", code.expose_grouped().to_lowercase());
        assert_eq!(TypedCode::read(&listed).code.expose_bytes(), code.expose_bytes());
    }

    let typed = TypedHandle::read(text);
    if let Ok(handle) = Handle::parse(text) {
        assert!(!handle.key().is_empty());
        assert_eq!(Handle::parse(handle.as_str()).as_ref(), Ok(&handle));
        assert_eq!(Handle::parse(&text.to_ascii_uppercase()).unwrap().key(), handle.key());
        assert_eq!(typed.unwrap().exact().key(), handle.key(), "a stored handle no longer finds itself");
    }
    let _ = parse_moment(text);
});
