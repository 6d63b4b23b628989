//! C2SP checkpoints: the tree's size and root, as the log signs them.

use std::path::Path;

use crate::{
    error::{Damage, Doing, Result},
    note::{NoteSigner, PublicKeys, Signed},
    text_file::read_small_file,
    tree::{Frontier, Node},
};

/// The library's arithmetic overflows past this.
const MAX_SIZE: u64 = 1 << 60;

#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    pub log: String,
    pub size: u64,
    pub root: Node,
}

impl Checkpoint {
    pub fn of(log: &str, frontier: &Frontier) -> Result<Self, Damage> {
        Ok(Self { log: log.to_owned(), size: frontier.size(), root: frontier.root()? })
    }

    pub fn sign(&self, signers: &[NoteSigner]) -> Result<String> {
        let checkpoint =
            tlog_tiles::Checkpoint::new(&self.log, self.size, self.root, "").doing("write a checkpoint")?;
        NoteSigner::sign(signers, &checkpoint.to_bytes())
    }

    pub fn open(note: &str, keys: &PublicKeys) -> Result<Signed<Self>, Damage> {
        let Signed { content: text, key, is_first_key } = keys.open("the checkpoint", note)?;
        let checkpoint =
            tlog_tiles::Checkpoint::from_bytes(&text).ok().filter(|checkpoint| checkpoint.size() < MAX_SIZE);
        let checkpoint = checkpoint.ok_or_else(|| Damage::general("the signed note is not a checkpoint"))?;
        let content =
            Self { log: checkpoint.origin().to_owned(), size: checkpoint.size(), root: *checkpoint.hash() };
        Ok(Signed { content, key, is_first_key })
    }

    /// Puts the note back as it was signed, whatever mail or an editor did to its lines and its dash.
    pub fn read(path: &Path, keys: &PublicKeys) -> Result<Signed<Self>> {
        let what = format!("use the checkpoint in {}", path.display());
        let lines = read_small_file(path).doing(&what)?;
        let (text, signatures) = lines.split_at(lines.len().min(3));
        let signature = |line: &String| Some(format!("— {}\n", line.split_once(' ')?.1));
        let note =
            format!("{}\n\n{}", text.join("\n"), signatures.iter().filter_map(signature).collect::<String>());
        Self::open(&note, keys).doing(&what)
    }

    pub fn includes(&self, position: u64, leaf: Node, proof: &[Node]) -> bool {
        tlog_tiles::check_record(&proof.to_vec(), self.size, self.root, position, leaf).is_ok()
    }

    /// Whether this log is the earlier one, with only events added.
    pub fn extends(&self, earlier: &Self, proof: &[Node]) -> Result<(), Damage> {
        self.could_extend(earlier)?;
        let holds = earlier.size == 0
            || tlog_tiles::check_tree(&proof.to_vec(), self.size, self.root, earlier.size, earlier.root)
                .is_ok();
        if holds { Ok(()) } else { Err(earlier.forked()) }
    }

    pub fn could_extend(&self, earlier: &Self) -> Result<(), Damage> {
        if self.log != earlier.log {
            return Err(Damage::general(format!(
                "the checkpoint is another log's: {}, not {}",
                earlier.log, self.log
            )));
        }
        if self.size < earlier.size {
            let (now, then) = (self.size, earlier.size);
            return Err(Damage::general(format!(
                "the log has {now} events, and the checkpoint {then}: this is an older copy, such as a restored backup"
            )));
        }
        Ok(())
    }

    pub fn forked(&self) -> Damage {
        Damage::general(format!(
            "the log has forked: its first {} events are not those of the checkpoint",
            self.size
        ))
    }
}
