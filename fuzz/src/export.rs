//! The first line is a verifier key, and the rest an export.
#![no_main]

use keyledger_proofs::{export::check_file, note::PublicKeys};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (key, file) = data.split_at(data.iter().position(|byte| *byte == b'\n').map_or(0, |end| end + 1));
    if let Ok(keys) = PublicKeys::parse(&[String::from_utf8_lossy(key).into_owned()]) {
        let _ = check_file(file, &keys, &[], &[], Default::default());
    }
});
