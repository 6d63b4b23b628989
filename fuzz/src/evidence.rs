//! A page of the log, as the watcher reads it: each leaf, its evidence and its public keys. Unlike in an
//! export, no hash stands between these bytes and the checks of signatures.
#![no_main]

use keyledger_proofs::{
    audit::{Link, StreamAudit},
    chain::Chain,
    details::Evidence,
    export::format::Event,
    log_page::LogPage,
    parts::unsalted,
    signatures::{Checks, KeysInMemory, Mark},
};

fn follow(data: &[u8]) -> Option<()> {
    let page: LogPage = serde_json::from_slice(data).ok()?;
    let mark = Mark { position: 0, rp_id: "localhost".into(), at: Default::default() };
    let mut checks = Checks::new(page.checkpoint.lines().next()?, Some(mark), &[]);
    let (mut chain, mut sessions, mut audit) = (Chain::default(), KeysInMemory::default(), None);
    for leaf in &page.leaves {
        let (stored, previous) = (serde_json::from_str::<Event>(leaf.event.get()).ok()?.stored(), chain.head);
        let committed = chain.follow(&stored).unwrap_or_default();
        let verifier = leaf.verifier.as_ref().and_then(|part| unsalted(part.get()));
        let evidence: Option<Evidence> =
            leaf.evidence.as_ref().and_then(|json| serde_json::from_str(json.get()).ok());
        let link = Link {
            stored: &stored,
            position: Some(leaf.position),
            previous: &previous,
            committed: &committed,
            identity: None,
            verifier: verifier.as_ref(),
            evidence: evidence.as_ref(),
            is_erased: leaf.erased,
        };
        let _ = audit.get_or_insert(StreamAudit::begin(&stored).ok()?).follow(
            &link,
            &mut sessions,
            Some(&mut checks),
        );
    }
    checks.run();
    Some(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    follow(data);
});
