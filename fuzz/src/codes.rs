//! Codes and handles, as people type them.
#![no_main]

use keyledger_aggregates::{BackupCode, Handle};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let code = BackupCode::typed(text);
    assert_eq!(BackupCode::typed(&code.expose_grouped().to_lowercase()).expose_bytes(), code.expose_bytes());

    if let Ok(handle) = Handle::parse(text) {
        assert!(!handle.key().is_empty());
        assert_eq!(Handle::parse(handle.as_str()).as_ref(), Ok(&handle));
        assert_eq!(Handle::parse(&text.to_ascii_uppercase()).unwrap().key(), handle.key());
    }
});
