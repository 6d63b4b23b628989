//! The binary, with no export at hand. `tests/integration/verifier.test.js` gives it real ones.

use std::process::Command;

#[test]
fn a_missing_key_file_is_named() {
    let output = Command::new(env!("CARGO_BIN_EXE_keyledger-verify"))
        .args(["log.jsonl", "--key", "absent.pub"])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("error: can't use the key in absent.pub"));
}
