//! The first line is a verifier key, and the rest an export.
#![no_main]

use keyledger::internals::{Keys, check_file};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (key, file) = data.split_at(data.iter().position(|byte| *byte == b'\n').map_or(0, |end| end + 1));
    if let Ok(keys) = Keys::parse(&[String::from_utf8_lossy(key).into_owned()]) {
        let _ = check_file(file, &keys, &[]);
    }
});
