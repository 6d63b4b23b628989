//! How the `context` part of the details is stored. With its evidence it is the largest thing that a sign-in
//! leaves, so it is compressed. Its hash is of the text, which must come back byte for byte.

use std::cell::RefCell;

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
use keyledger_proofs::parts::Parts;
use uuid::Uuid;

use super::{
    db::{Db, Op, Write, row},
    tables,
};
use crate::error::{Doing, Result};

/// The schema version that brought `packed_context`.
const PACKED_SINCE: i64 = 5;
/// The first byte of a packed context. A text's is `{`.
const PACKED: u8 = 1;
/// What most contexts have. Stored rows depend on every byte: to change it, add another beside it.
const DICTIONARY: &[u8] = concat!(
    "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
    "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) Edg/140.0.0.0",
    "Mozilla/5.0 (iPhone; CPU iPhone OS 18_6 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) ",
    "Version/26.0 Mobile/15E148 Safari/604.1",
    "Mozilla/5.0 (Linux; Android 10; K) Mobile Safari/537.36",
    r#""},"user_agent":"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) "#,
    r#"Chrome/140.0.0.0 Safari/537.36"}}"#,
    r#"{"salt":"","value":{"address":"","ceremony":"","evidence":{"authenticator_data":"AAAAAA"#,
    // Client data is JSON in base64url. Its end is here at each of the three offsets.
    r#"","client_data":"eyJ0eXBlIjoid2ViYXV0aG4uZ2V0IiwiY2hhbGxlbmdlIjoiIm9yaWdpbiI6Imh0dHBzOi8vbG9naW4u"#,
    "IiwiY3Jvc3NPcmlnaW4iOmZhbHNlfQLCJjcm9zc09yaWdpbiI6ZmFsc2V9ImNyb3NzT3JpZ2luIjpmYWxzZX0",
    r#"","event_signature":"","nonce":"","session_key":"","signature":"ME"#,
)
.as_bytes();
/// No export could hold a longer one.
const LONGEST: usize = 64 * 1024;

thread_local! {
    // Making one costs more than using it.
    static PACKER: RefCell<Compress> = RefCell::new(Compress::new(Compression::new(3), false));
    static UNPACKER: RefCell<(Decompress, Vec<u8>)> = RefCell::new((Decompress::new(false), vec![0; LONGEST]));
}

/// The way for one ledger. A command also opens one that is not yet upgraded.
#[derive(Clone, Copy)]
pub struct Contexts {
    /// Selects from `details` what [`unpack`] takes.
    pub column: &'static str,
    pub op: Op,
}

impl Contexts {
    pub fn new(db: &Db, schema_version: i64) -> Self {
        let packs = schema_version >= PACKED_SINCE;
        let column = match (db.postgres().is_some(), packs) {
            (true, true) => "coalesce(convert_to(context, 'UTF8'), packed_context)",
            (true, false) => "convert_to(context, 'UTF8')",
            (false, true) => "coalesce(CAST(context AS blob), packed_context)",
            (false, false) => "CAST(context AS blob)",
        };
        Self { column, op: if packs { tables::ADD_DETAILS } else { tables::ADD_DETAILS_OF_FORMAT_1 } }
    }

    pub fn add(self, (stream, sequence): (Uuid, u64), parts: Parts, write: &mut Write) -> Result<()> {
        let Parts { identity, verifier, context } = parts;
        let row = if self.op == tables::ADD_DETAILS {
            row![
                stream,
                sequence,
                identity,
                verifier,
                None::<&str>,
                context.as_deref().map(pack).transpose()?
            ]
        } else {
            row![stream, sequence, identity, verifier, context]
        };
        write.add(self.op, row);
        Ok(())
    }
}

fn pack(text: &str) -> Result<Vec<u8>> {
    let mut packed = Vec::with_capacity(text.len() * 2 + 64);
    packed.push(PACKED);
    let status = PACKER.with_borrow_mut(|packer| {
        packer.reset();
        packer.set_dictionary(DICTIONARY)?;
        packer.compress_vec(text.as_bytes(), &mut packed, FlushCompress::Finish)
    });
    let is_whole = status.doing("pack the details")? == Status::StreamEnd && text.len() <= LONGEST;
    is_whole.then_some(packed).ok_or("they are too long").doing("pack the details")
}

/// What can't be unpacked gives an empty text, which fails its hash as any other change would.
pub fn unpack(stored: impl AsRef<[u8]>) -> String {
    let [PACKED, packed @ ..] = stored.as_ref() else {
        return String::from_utf8_lossy(stored.as_ref()).into();
    };
    let text = UNPACKER.with_borrow_mut(|(unpacker, buffer)| {
        unpacker.reset(false);
        unpacker.set_dictionary(DICTIONARY).ok()?;
        let status = unpacker.decompress(packed, buffer, FlushDecompress::Finish).ok()?;
        let is_whole = status == Status::StreamEnd && unpacker.total_in() == packed.len() as u64;
        String::from_utf8(buffer.get(..unpacker.total_out() as usize).filter(|_| is_whole)?.to_vec()).ok()
    });
    text.unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::StdRng};
    use sha2::{Digest, Sha256};

    use super::*;

    #[test]
    fn any_text_comes_back_and_a_damaged_one_does_not() {
        let mut random = StdRng::seed_from_u64(1);
        for length in (0..200).chain([10_000]) {
            let text: String = (&mut random).random_iter::<char>().take(length).chain(['}']).collect();
            let packed = pack(&text).unwrap();
            assert_eq!(unpack(&packed), text);
            assert_eq!([unpack(&packed[..packed.len() - 1]), unpack([&packed[..], b"x"].concat())], ["", ""]);
        }
        assert_eq!(unpack(r#"{"salt":"é"}"#), r#"{"salt":"é"}"#);
        assert!(pack(&"x".repeat(LONGEST + 1)).is_err());
    }

    #[test]
    fn the_dictionary_is_the_one_that_stored_rows_need() {
        assert_eq!(
            hex::encode(Sha256::digest(DICTIONARY)),
            "8d3001c724a5709712958764c60bba6763b97ee87a6801d099e82470144d9ba4"
        );
    }
}
