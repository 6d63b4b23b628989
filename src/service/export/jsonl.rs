//! Writes the JSON Lines form. Nothing is signed that has not been checked on the way.

use std::io::Write;

use keyledger_aggregates::CustomerId;
use keyledger_projections::{CustomerRecord, StaffRecord};
use keyledger_proofs::{
    chain::Chain,
    checkpoint::Checkpoint,
    encoding::hex_hash,
    error::Damage,
    event::canonical,
    export::format::{End, FORMAT, Gap, Header, Leaf, PLAIN, Proof, SIGNED, Since, Statement},
    note::NoteSigner,
    parts::DetailsCheck,
    progress::Observer,
    tree::{self, Node},
};
use serde::Serialize;
use serde_json::Value;

use super::ExportPlan;
use crate::{
    error::{Doing, Error, Result},
    store::{Store, Stream, VANISHED, View, Walk, Walked},
};

const WRITE: &str = "write the export";

struct Writer<'a, W> {
    store: &'a Store,
    out: W,
    checkpoint: Checkpoint,
    with_proofs: bool,
    version: u32,
    statement: Statement,
    chain: Chain,
    details: DetailsCheck,
    /// How far the stream under way is sealed: the sequence, its hash, and whether that takes in an erasure.
    sealed: Option<(u64, [u8; 32], bool)>,
    skips_damage: bool,
    /// What is wrong with the stream under way, whose later events are passed over.
    damage: Option<Damage>,
    bare_leaves: u64,
}

/// Gives the number of events.
pub async fn write_jsonl(
    store: &Store,
    &ExportPlan { customer, ref since, skips_damage, signatures }: &ExportPlan,
    out: impl Write + Send,
    observer: &mut impl Observer,
) -> Result<u64> {
    let view = store.sealed_view(customer.map(|id| id.0)).await?;
    let checkpoint = view.checkpoint.clone();
    observer.begin(checkpoint.size);
    let (statement, chain, details) = Default::default();
    let mut writer = Writer {
        store,
        out,
        checkpoint,
        with_proofs: customer.is_some(),
        version: if signatures { SIGNED } else { PLAIN },
        statement,
        chain,
        details,
        sealed: None,
        skips_damage,
        damage: None,
        bare_leaves: 0,
    };
    let mark = if signatures { Some(mark_entry(store, &view).await?) } else { None };
    writer.header(customer, since.as_ref(), mark).await?;

    writer.streams(view.walk(Stream::<CustomerRecord>::KIND), observer).await?;
    if customer.is_none() {
        writer.streams(view.walk(Stream::<StaffRecord>::KIND), observer).await?;
    }
    if skips_damage {
        for (kind, id) in view.vanished_streams().await? {
            writer.gap(&kind, &id, Damage::at(&kind, &id, 1, VANISHED), observer).await?;
        }
    }
    writer.finish()
}

async fn mark_entry(store: &Store, view: &View) -> Result<Value> {
    let none = || {
        Error::Failed("this log has no signatures yet; they begin when this release first serves it".into())
    };
    let (mark, event, proof) = store.proved_mark(view).await?.ok_or_else(none)?;
    let (hash, proof) = (hex_hash(&event.hash()), proof.into_iter().map(Proof).collect::<Vec<_>>());
    let event: Value = serde_json::from_str(&event.to_json()).doing(WRITE)?;
    Ok(serde_json::json!({ "position": mark.position, "hash": hash, "event": event, "proof": proof }))
}

impl<W: Write> Writer<'_, W> {
    async fn header(
        &mut self,
        customer: Option<CustomerId>,
        earlier: Option<&Checkpoint>,
        mark: Option<Value>,
    ) -> Result<()> {
        let mut since = None;
        if let Some(earlier) = earlier {
            let proof = self.store.prove_since(&self.checkpoint, earlier).await?;
            since = Some(Since { size: earlier.size, proof: proof.into_iter().map(Proof).collect() });
        }
        let header = Header {
            format: FORMAT.into(),
            version: self.version,
            created_at: self.store.now(),
            customer: customer.map(|id| id.to_string()),
            checkpoint: self.checkpoint.sign(&self.store.signers(1)?)?,
            since,
            mark,
        };
        self.covered("header", &header)
    }

    /// Writes a line that the statement covers.
    fn covered(&mut self, name: &str, value: &impl Serialize) -> Result<()> {
        let line = format!("{{\"{name}\":{}}}", canonical(value)?);
        self.statement.cover(&line);
        writeln!(self.out, "{line}").doing(WRITE)
    }

    async fn streams(&mut self, mut walk: Walk, observer: &mut impl Observer) -> Result<()> {
        while let Some(page) = walk.next(observer).await? {
            let proofs =
                if self.with_proofs { self.store.prove(&self.checkpoint, &page).await? } else { vec![] };
            for (n, row) in page.iter().enumerate() {
                if self.damage.is_none() {
                    match self.event(row, proofs.get(n)) {
                        Err(Error::Damaged(damage)) if self.skips_damage => self.damage = Some(damage),
                        outcome => outcome?,
                    }
                }
                if let Some(damage) = self.damage.take_if(|_| row.end.is_some()) {
                    self.gap(&row.record.event.kind, &row.record.event.stream, damage, observer).await?;
                }
            }
        }
        Ok(())
    }

    /// Closes a damaged stream where its sound part ends, and gives the tree's leaves for the rest.
    async fn gap(
        &mut self,
        kind: &str,
        id: &str,
        damage: Damage,
        observer: &mut impl Observer,
    ) -> Result<()> {
        let (sequence, hash, _) = self.sealed.take().unwrap_or_default();
        (self.chain, self.details) = Default::default();
        let (aggregate_id, aggregate_type, cause) = (id.to_owned(), kind.to_owned(), damage.to_string());
        self.statement.count_stream(sequence, true);
        self.covered("gap", &Gap { aggregate_id, aggregate_type, cause, hash: hex_hash(&hash), sequence })?;
        for (position, leaf) in self.store.leaves_after(id, sequence, self.checkpoint.size).await? {
            writeln!(self.out, "{}", serde_json::json!({ "leaf": Leaf { hash: Proof(leaf), position } }))
                .doing(WRITE)?;
            self.bare_leaves += 1;
        }
        observer.found(damage);
        Ok(())
    }

    fn event(&mut self, row: &Walked, proof: Option<&Vec<Node>>) -> Result<()> {
        let (event, committed) =
            (&row.record.event, row.record.authenticate(&mut self.chain, &self.store.keys)?);
        self.details.see(event, row.record.details.flaw(&committed))?;
        if let Some((position, leaf)) = row.leaf {
            if leaf != tree::leaf(&self.chain.head) {
                return Err(event.damage("the Merkle tree has another event in its place").into());
            }
            self.entry(row, position, proof).doing(WRITE)?;
            self.sealed = Some((event.sequence, self.chain.head, self.details.is_erased()));
        }
        let Some(stream) = &row.end else { return Ok(()) };
        stream.check_whole(event)?;
        std::mem::take(&mut self.details).finish()?;
        self.chain = Chain::default();
        let Some((sequence, hash, erased)) = self.sealed.take() else { return Ok(()) };
        let end = End { sequence, ..End::new(event, &hash, erased) };
        self.statement.count_stream(sequence, false);
        self.covered("end", &end)
    }

    /// The event and its details go out as the very bytes that were hashed.
    fn entry(&mut self, row: &Walked, position: u64, proof: Option<&Vec<Node>>) -> std::io::Result<()> {
        let (hash, event, details) =
            (hex_hash(&self.chain.head), row.record.event.to_json(), &row.record.details);
        write!(self.out, r#"{{"entry":{{"position":{position},"hash":"{hash}","event":{event}"#)?;
        let verifier = if self.version == SIGNED { details.public_verifier() } else { None };
        for (name, part) in [
            ("identity", details.identity.as_deref()),
            ("verifier", verifier),
            ("context", details.context.as_deref()),
        ] {
            if let Some(part) = part {
                write!(self.out, r#","{name}":{part}"#)?;
            }
        }
        if let Some(proof) = proof {
            write!(
                self.out,
                r#","proof":{}"#,
                serde_json::json!(proof.iter().copied().map(Proof).collect::<Vec<_>>())
            )?;
        }
        self.out.write_all(b"}}\n")
    }

    fn finish(mut self) -> Result<u64> {
        let events = self.statement.events;
        if if self.with_proofs { events == 0 } else { events + self.bare_leaves != self.checkpoint.size } {
            return Err(
                Damage::general("the events and the Merkle tree differ; run `keyledger verify`").into()
            );
        }
        let note = NoteSigner::sign(&self.store.signers(1)?, self.statement.text(self.version).as_bytes())?;
        writeln!(self.out, "{}", serde_json::json!({ "statement": note }))
            .and_then(|()| self.out.flush())
            .doing(WRITE)?;
        Ok(events)
    }
}
