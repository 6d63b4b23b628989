//! An approval's receipt, and its statement.
#![no_main]

use keyledger_proofs::approval::Receipt;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(receipt) = serde_json::from_slice::<Receipt>(data) {
        let _ = receipt.verify(&[]);
    }
});
