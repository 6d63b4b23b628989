//! Bytes as text, and text files as people save them.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use encoding_rs_io::DecodeReaderBytesBuilder;

const MAX_SMALL_FILE: u64 = 64 * 1024;

pub fn base64url(bytes: impl AsRef<[u8]>) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// Several times quicker than `hex::encode`, which shows in a walk over the whole log.
pub fn hex_hash(hash: &[u8; 32]) -> String {
    let mut digits = vec![0; 64];
    hex::encode_to_slice(hash, &mut digits)
        .ok()
        .and_then(|()| String::from_utf8(digits).ok())
        .unwrap_or_default()
}

/// Strict: for what we encoded ourselves.
pub fn from_base64url(text: &str) -> Option<Vec<u8>> {
    URL_SAFE_NO_PAD.decode(text).ok()
}

/// For what a client encoded: either alphabet, padded or not, wrapped or not.
pub fn from_any_base64(text: &str) -> Option<Vec<u8>> {
    let symbols = text.chars().filter(|c| *c != '=' && !c.is_ascii_whitespace()).map(|c| match c {
        '+' => '-',
        '/' => '_',
        other => other,
    });
    from_base64url(&symbols.collect::<String>())
}

/// UTF-8 from a source that may have a byte-order mark, or be UTF-16 with or without one.
pub fn decode_text(mut source: impl Read) -> io::Result<impl Read> {
    let mut start = Vec::new();
    source.by_ref().take(2).read_to_end(&mut start)?;
    // Every file that we read begins with ASCII, so a zero byte gives unmarked UTF-16 away.
    let mark: &[u8] = match start[..] {
        [1..=0x7F, 0] => &[0xFF, 0xFE],
        [0, 1..=0x7F] => &[0xFE, 0xFF],
        _ => &[],
    };
    let whole = io::Cursor::new([mark, &start].concat()).chain(source);
    Ok(DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(whole))
}

/// The trimmed lines of a secret, key or checkpoint file, less the blank ones.
pub fn read_small_file(path: &Path) -> io::Result<Vec<String>> {
    let mut text = Vec::new();
    decode_text(File::open(path)?)?.take(MAX_SMALL_FILE + 1).read_to_end(&mut text)?;
    if text.len() as u64 > MAX_SMALL_FILE {
        return Err(io::Error::other("it is larger than 64 KiB"));
    }
    Ok(String::from_utf8_lossy(&text)
        .split(['\r', '\n'])
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(str::to_owned)
        .collect())
}
