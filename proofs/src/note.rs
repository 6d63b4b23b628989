//! C2SP signed notes, which carry checkpoints and an export's closing statement.

use base64::{Engine, engine::general_purpose::STANDARD};
use signed_note::{Note, NoteError, StandardSigner, StandardVerifier, Verifier, VerifierList};

use crate::error::{Damage, Doing, Error, Result};

const ED25519: u8 = 1;

pub struct NoteSigner {
    signer: StandardSigner,
    pub public_key: String,
}

/// The public keys whose signatures are believed.
pub struct PublicKeys {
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

impl NoteSigner {
    pub fn new(log: &str, key: &[u8; 32]) -> Result<Self> {
        let public = ed25519_dalek::SigningKey::from_bytes(key).verifying_key();
        let id = signed_note::key_id(log, &[&[ED25519], &public.as_bytes()[..]].concat());
        // The library takes a private key only in its text form.
        let private =
            format!("PRIVATE+KEY+{log}+{id:08x}+{}", STANDARD.encode([&[ED25519], &key[..]].concat()));
        let signer = StandardSigner::new(&private).doing("load the checkpoint key")?;
        Ok(Self { signer, public_key: signed_note::new_ed25519_verifier_key(log, &public) })
    }

    /// A note that each of these has signed.
    pub fn sign(signers: &[Self], text: &[u8]) -> Result<String> {
        let mut note = Note::new(text, &[]).doing("sign a note")?;
        let signers: Vec<_> = signers.iter().map(|each| &each.signer as &dyn signed_note::Signer).collect();
        note.add_sigs(&signers).doing("sign a note")?;
        String::from_utf8(note.to_bytes()).doing("sign a note")
    }
}

impl PublicKeys {
    pub fn parse(lines: &[String]) -> Result<Self> {
        let refusal =
            || Error::Failed("that is not a public key, as `keyledger public-key` prints one".into());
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
                "{what} is not signed by this key; check that neither the key nor the file is another log's"
            ))),
            Err(_) => Err(Damage::general(format!("{what} was changed: its signature is wrong"))),
        }
    }
}
