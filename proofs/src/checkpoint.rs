//! C2SP checkpoints, and the signed notes that carry them.

use std::path::Path;

use base64::{Engine, engine::general_purpose::STANDARD};
use signed_note::{Note, NoteError, StandardSigner, StandardVerifier, Verifier, VerifierList};

use super::{Frontier, Node};
use crate::{
    encoding::read_small_file,
    error::{Damage, Doing, Error, Result},
    keys::Key,
};

/// The library's arithmetic overflows past this.
const MAX_SIZE: u64 = 1 << 60;
const ED25519: u8 = 1;

#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    pub log: String,
    pub size: u64,
    pub root: Node,
}

pub struct Signer {
    signer: StandardSigner,
    pub verifier_key: String,
}

/// The verifier keys whose signatures are believed.
pub struct Keys {
    verifiers: VerifierList,
    /// Each key's name, id and text, in the order given.
    listed: Vec<(String, u32, String)>,
}

/// What a note says, and which key signed it.
pub struct Signed<T> {
    pub content: T,
    pub key: String,
    /// `public-key --all` lists the current key first, so any other is retired.
    pub is_first_key: bool,
}

impl Checkpoint {
    pub fn of(log: &str, frontier: &Frontier) -> Result<Self, Damage> {
        Ok(Self { log: log.to_owned(), size: frontier.size(), root: frontier.root()? })
    }

    pub fn sign(&self, signer: &Signer) -> Result<String> {
        let checkpoint =
            tlog_tiles::Checkpoint::new(&self.log, self.size, self.root, "").doing("write a checkpoint")?;
        signer.sign(&checkpoint.to_bytes())
    }

    pub fn open(note: &str, keys: &Keys) -> Result<Signed<Self>, Damage> {
        let Signed { content: text, key, is_first_key } = keys.open("the checkpoint", note)?;
        let checkpoint =
            tlog_tiles::Checkpoint::from_bytes(&text).ok().filter(|checkpoint| checkpoint.size() < MAX_SIZE);
        let checkpoint = checkpoint.ok_or_else(|| Damage::general("the signed note is not a checkpoint"))?;
        let content =
            Self { log: checkpoint.origin().to_owned(), size: checkpoint.size(), root: *checkpoint.hash() };
        Ok(Signed { content, key, is_first_key })
    }

    /// Puts the note back as it was signed, whatever mail or an editor did to its lines and its dash.
    pub fn read(path: &Path, keys: &Keys) -> Result<Signed<Self>> {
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

impl Signer {
    pub fn new(log: &str, key: &Key) -> Result<Self> {
        let public = ed25519_dalek::SigningKey::from_bytes(key.expose()).verifying_key();
        let id = signed_note::key_id(log, &[&[ED25519], &public.as_bytes()[..]].concat());
        // The library takes a private key only in its text form.
        let private = format!(
            "PRIVATE+KEY+{log}+{id:08x}+{}",
            STANDARD.encode([&[ED25519], &key.expose()[..]].concat())
        );
        let signer = StandardSigner::new(&private).doing("load the checkpoint key")?;
        Ok(Self { signer, verifier_key: signed_note::new_ed25519_verifier_key(log, &public) })
    }

    pub fn sign(&self, text: &[u8]) -> Result<String> {
        let mut note = Note::new(text, &[]).doing("sign a note")?;
        note.add_sigs(&[&self.signer]).doing("sign a note")?;
        String::from_utf8(note.to_bytes()).doing("sign a note")
    }
}

impl Keys {
    pub fn parse(lines: &[String]) -> Result<Self> {
        let refusal =
            || Error::Failed("that is not a verifier key, as `keyledger public-key` prints one".into());
        let (mut verifiers, mut listed) =
            (Vec::<Box<dyn Verifier>>::new(), Vec::<(String, u32, String)>::new());
        for line in lines.iter().flat_map(|line| line.split_whitespace()) {
            let key = StandardVerifier::new(line).map_err(|_| refusal())?;
            // The library takes a key that is given twice for two that clash.
            if !listed.iter().any(|(name, id, _)| (name.as_str(), *id) == (key.name(), key.key_id())) {
                listed.push((key.name().to_owned(), key.key_id(), line.to_owned()));
                verifiers.push(Box::new(key));
            }
        }
        if listed.is_empty() {
            Err(refusal())
        } else {
            Ok(Self { verifiers: VerifierList::new(verifiers), listed })
        }
    }

    /// The note's text, if one of these keys signed it.
    pub fn open(&self, what: &str, note: &str) -> Result<Signed<Vec<u8>>, Damage> {
        let note = Note::from_bytes(note.as_bytes())
            .map_err(|_| Damage::general(format!("{what} is not a signed note")))?;
        match note.verify(&self.verifiers) {
            Ok((good, _)) => {
                let has_signed = |(name, id, _): &(String, u32, String)| {
                    good.iter().any(|by| (by.name(), by.id()) == (name, *id))
                };
                let place = self.listed.iter().position(has_signed).unwrap_or_default();
                Ok(Signed {
                    content: note.text().to_vec(),
                    key: self.listed[place].2.clone(),
                    is_first_key: place == 0,
                })
            }
            Err(NoteError::UnverifiedNote) => Err(Damage::general(format!(
                "{what} is not signed by this key: it is another log's, or the key is"
            ))),
            Err(_) => Err(Damage::general(format!("{what} was changed: its signature is wrong"))),
        }
    }
}
