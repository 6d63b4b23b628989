//! Verifies an export with no database and no secret, and audits the policy on the way.

use std::{
    fs::File,
    io::{BufReader, Read, Seek, SeekFrom, Write},
};

use cqrs_es::Aggregate;
use keyledger_aggregates::Customer;

use super::{
    format::{End, Entry, FORMAT, Gap, Header, Leaf, Line, PLAIN, Proof, SIGNED, Statement},
    json::made_canonical,
    stream::{StreamCheck, stored_event},
};
use crate::{
    audit::Report,
    checkpoint::Checkpoint,
    error::{Damage, Doing, Error, Result},
    note::{PublicKeys, Signed},
    signatures::{Checks, Listed, Mark},
    text_file::Lines,
    tree::{self, Frontier, Node},
};

const READ: &str = "read the export";
const SORT: &str = "sort the leaves in a temporary file";

const MAX_GAPS_NAMED: u64 = 100;

pub struct Checked {
    pub report: Report,
    /// `None` for the whole log.
    pub customer: Option<String>,
    pub signer: Signed<()>,
    /// What a partial export says that it lacks, up to a limit, and in how many streams.
    pub gaps: (Vec<Damage>, u64),
}

struct Check {
    header: Header,
    checkpoint: Checkpoint,
    signer: Signed<()>,
    gaps: Vec<Damage>,
    /// The leaves that stand for events which are left out.
    bare_leaves: u64,
    statement: Statement,
    stream: Option<StreamCheck>,
    /// The kind and id of the stream that came last.
    order: Option<(String, String)>,
    signatures: Option<Checks>,
    /// For the whole log: the leaves by position, on disk so that memory stays flat.
    leaves: Option<File>,
}

/// Sign-ins must come from one of the normalised `origins`, if there are any.
pub fn check_file(
    source: impl Read,
    keys: &PublicKeys,
    since: &[Checkpoint],
    origins: &[String],
    listed: Listed,
) -> Result<Checked> {
    let mut lines = Lines::new(source).doing(READ)?;
    let first = lines.next_line().doing(READ)?;
    let mut check = Check::begin(header(first)?, keys, origins)?;
    check.signatures.iter_mut().for_each(|checks| checks.listed = listed);
    check.cover(first.unwrap_or_default().1)?;
    let read = check.read(&mut lines, keys);
    // A signature that still waits belongs to an earlier line than any other fault.
    check.check_signatures().and(read)?;
    check.finish(since)
}

fn header(line: Option<(u64, &str)>) -> Result<Header> {
    let refuse = |cause: &str| Err(Error::Failed(format!("the file is not a keyledger export: {cause}")));
    let Some((_, line)) = line else { return refuse("it is empty") };
    let loosely: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
    match (serde_json::from_str(line), &loosely["header"]) {
        (_, header)
            if header["format"] == FORMAT && header["version"] != PLAIN && header["version"] != SIGNED =>
        {
            Err(Error::Failed(format!(
                "the export has version {}, and this release reads versions {PLAIN} and {SIGNED}; upgrade keyledger",
                header["version"]
            )))
        }
        (Ok(Line::Header(header)), _) if header.format == FORMAT => Ok(header),
        _ if line.starts_with("position,") => {
            refuse("the CSV form has no proofs; export with --format jsonl")
        }
        _ => refuse("its first line is not an export's header"),
    }
}

impl Check {
    fn begin(header: Header, keys: &PublicKeys, origins: &[String]) -> Result<Self> {
        let Signed { content: checkpoint, key, is_first_key } = Checkpoint::open(&header.checkpoint, keys)?;
        let (signer, statement) = (Signed { content: (), key, is_first_key }, Statement::default());
        let signatures = match (header.version, &header.mark) {
            (PLAIN, None) if origins.is_empty() => None,
            (PLAIN, None) => {
                return Err(Error::Failed(
                    "--origin needs a file that was made with `export --signatures`".into(),
                ));
            }
            (SIGNED, Some(mark)) => {
                Some(Checks::new(&checkpoint.log, Some(proved_mark(mark, &checkpoint)?), origins))
            }
            _ => {
                return Err(
                    Damage::general("the header must have the mark in version 2, and only then").into()
                );
            }
        };
        let leaves = header.customer.is_none().then(tempfile::tempfile).transpose().doing(SORT)?;
        Ok(Self {
            header,
            checkpoint,
            signer,
            gaps: vec![],
            bare_leaves: 0,
            statement,
            stream: None,
            order: None,
            signatures,
            leaves,
        })
    }

    fn read(&mut self, lines: &mut Lines, keys: &PublicKeys) -> Result<()> {
        loop {
            let Some((number, line)) = lines.next_line().doing(READ)? else {
                return Err(self.here("the file is cut short: its signed statement is missing").into());
            };
            match serde_json::from_str(line) {
                Ok(Line::Entry(entry)) => self.entry(entry)?,
                Ok(Line::End(end)) => self.end(&end).and_then(|()| self.cover(line))?,
                Ok(Line::Gap(gap)) => self.gap(gap).and_then(|()| self.cover(line))?,
                Ok(Line::Leaf(leaf)) => self.bare_leaf(&leaf)?,
                Ok(Line::Statement(note)) => break self.statement(&note, keys)?,
                Ok(Line::Header(_)) => {
                    return Err(self.here(format!("line {number} is a second header")).into());
                }
                Err(error) => {
                    return Err(self.here(format!("line {number} was changed or cut short: {error}")).into());
                }
            }
        }
        if let Some((number, _)) = lines.next_line().doing(READ)? {
            return Err(Damage::general(format!("line {number} stands after the signed statement")).into());
        }
        Ok(())
    }

    /// The line as it is in the file, and not as we would write it, or its values could be respelled.
    fn cover(&mut self, line: &str) -> Result<()> {
        self.statement.cover(&made_canonical(serde_json::from_str(line).doing(READ)?)?);
        Ok(())
    }

    /// Names the place that the file has come to.
    fn here(&self, cause: impl ToString) -> Damage {
        match (self.stream.as_ref().and_then(|stream| stream.last.as_ref()), &self.header.customer) {
            (Some((_, last)), _) => Damage::at(&last.kind, &last.stream, last.sequence + 1, cause),
            (None, Some(customer)) => Damage::at(Customer::TYPE, customer, self.statement.events + 1, cause),
            (None, None) => Damage::general(cause),
        }
    }

    fn entry(&mut self, entry: Entry) -> Result<()> {
        let event = stored_event(&entry)?;
        let open = self.stream.as_ref().and_then(|stream| stream.last.as_ref()).map(|(_, last)| &last.stream);
        if open.or(self.header.customer.as_ref()).is_some_and(|stream| *stream != event.stream) {
            return Err(self.here("an event of another stream stands here").into());
        }
        let (position, leaf, place) = (entry.position, tree::leaf(&entry.hash), event.damage(""));
        // A second stream with a customer's id could begin with a forger's signup.
        if self.stream.is_none() && self.signatures.is_some() {
            let this = Some((event.kind.clone(), event.stream.clone()));
            if std::mem::replace(&mut self.order, this) >= self.order {
                return Err(place.because("its stream is out of order, or comes twice").into());
            }
        }
        self.stream.get_or_insert_default().follow(event, &entry, self.signatures.as_mut())?;
        if self.signatures.as_ref().is_some_and(Checks::is_full) {
            self.check_signatures()?;
        }
        match (&self.leaves, &entry.proof) {
            (Some(leaves), None) if position < self.checkpoint.size => put_leaf(leaves, position, leaf),
            (None, Some(proof)) if self.checkpoint.includes(position, leaf, &nodes(proof)) => Ok(()),
            _ => Err(place
                .because("it is not in the checkpoint's tree: its position or proof is wrong")
                .into()),
        }
    }

    fn check_signatures(&mut self) -> Result<()> {
        let failures = self.signatures.as_mut().map(Checks::run).unwrap_or_default();
        failures.into_iter().next().map_or(Ok(()), |first| Err(first.into()))
    }

    fn end(&mut self, end: &End) -> Result<()> {
        self.stream.take().unwrap_or_default().finish(end)?;
        self.statement.count_stream(end.sequence, false);
        Ok(())
    }

    fn gap(&mut self, Gap { aggregate_id, aggregate_type, cause, hash, sequence }: Gap) -> Result<()> {
        let gap = Damage::general(format!(
            "{aggregate_type} {aggregate_id} is in the file up to sequence {sequence}; the exporter says: {cause}"
        ));
        let place = Damage::at(
            &aggregate_type,
            aggregate_id,
            sequence,
            "the stream does not end as its closing line says",
        );
        let chain = self.stream.take().map(|stream| stream.chain).unwrap_or_default();
        if (chain.sequence, hex::encode(chain.head)) != (sequence, hash) {
            return Err(place.into());
        }
        self.statement.count_stream(sequence, true);
        self.gaps.extend(Some(gap).filter(|_| self.statement.gaps <= MAX_GAPS_NAMED));
        Ok(())
    }

    fn bare_leaf(&mut self, leaf: &Leaf) -> Result<()> {
        match &self.leaves {
            Some(leaves) if self.statement.gaps > 0 && leaf.position < self.checkpoint.size => {
                self.bare_leaves += 1;
                put_leaf(leaves, leaf.position, leaf.hash.0)
            }
            _ => Err(self.here("a leaf stands here without its event").into()),
        }
    }

    fn statement(&self, note: &str, keys: &PublicKeys) -> Result<()> {
        if self.stream.is_some() {
            return Err(self.here("the stream's closing line is missing").into());
        }
        let Signed { content: signed, key, .. } = keys.open("the statement", note)?;
        if key != self.signer.key {
            return Err(
                Damage::general("the statement and the checkpoint are signed by different keys").into()
            );
        }
        if signed == self.statement.text(self.header.version).as_bytes() {
            return Ok(());
        }
        let counts = String::from_utf8_lossy(&signed).lines().skip(1).take(2).collect::<Vec<_>>().join(", ");
        let Statement { streams, events, .. } = self.statement;
        Err(self
            .here(format!(
                "the file is not what was signed ({counts}): it has streams {streams}, events {events}"
            ))
            .into())
    }

    fn finish(self, since: &[Checkpoint]) -> Result<Checked> {
        since.iter().try_for_each(|earlier| self.checkpoint.could_extend(earlier))?;
        match &self.leaves {
            Some(leaves) => self.check_tree(leaves, since)?,
            None => since.iter().try_for_each(|earlier| self.check_proof_since(earlier))?,
        }
        let Statement { events, streams, .. } = self.statement;
        Ok(Checked {
            report: Report {
                checkpoint: self.checkpoint,
                events,
                streams,
                signatures: self.signatures.map(|checks| checks.report),
            },
            customer: self.header.customer,
            signer: self.signer,
            gaps: (self.gaps, self.statement.gaps),
        })
    }

    fn check_proof_since(&self, earlier: &Checkpoint) -> Result<()> {
        let proof = match &self.header.since {
            Some(given) if given.size == earlier.size => nodes(&given.proof),
            _ if [0, self.checkpoint.size].contains(&earlier.size) => vec![],
            _ => {
                let cause = "one customer's file reaches back to a checkpoint only if it was made with `export --since` for it";
                return Err(Error::Failed(cause.into()));
            }
        };
        Ok(self.checkpoint.extends(earlier, &proof)?)
    }

    fn check_tree(&self, mut leaves: &File, since: &[Checkpoint]) -> Result<()> {
        let mismatch = || {
            Damage::general(
                "the events do not make up the checkpoint's tree: one is missing, repeated or moved",
            )
        };
        if self.statement.events + self.bare_leaves != self.checkpoint.size {
            return Err(mismatch().into());
        }
        leaves.rewind().doing(SORT)?;
        let (mut leaves, mut tree, mut leaf, mut fork) =
            (BufReader::new(leaves), Frontier::default(), Node::default(), None);
        while tree.size() < self.checkpoint.size {
            leaves.read_exact(&mut leaf.0).map_err(|_| mismatch())?;
            tree.push(leaf)?;
            for earlier in since.iter().filter(|earlier| earlier.size == tree.size()) {
                fork = fork.or((tree.root()? != earlier.root).then(|| earlier.forked()));
            }
        }
        (tree.root()? != self.checkpoint.root)
            .then(mismatch)
            .or(fork)
            .map_or(Ok(()), |damage| Err(damage.into()))
    }
}

fn proved_mark(entry: &serde_json::Value, checkpoint: &Checkpoint) -> Result<Mark> {
    let (text, wrong) =
        (entry.to_string(), || Damage::general("the header's mark is not the one in the checkpoint's tree"));
    let entry: Entry = serde_json::from_str(&text).map_err(|_| wrong())?;
    let is_proved = entry
        .proof
        .as_ref()
        .is_some_and(|proof| checkpoint.includes(entry.position, tree::leaf(&entry.hash), &nodes(proof)));
    Ok(Mark::read(&stored_event(&entry)?, entry.position)?.filter(|_| is_proved).ok_or_else(wrong)?)
}

fn put_leaf(mut leaves: &File, position: u64, leaf: Node) -> Result<()> {
    leaves
        .seek(SeekFrom::Start(position.saturating_mul(32)))
        .and_then(|_| leaves.write_all(&leaf.0))
        .doing(SORT)
}

fn nodes(proof: &[Proof]) -> Vec<Node> {
    proof.iter().map(|node| node.0).collect()
}
