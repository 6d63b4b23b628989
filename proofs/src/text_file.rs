//! Text files, whatever Windows or mail did to their encoding and line ends.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read},
    path::Path,
};

use encoding_rs_io::DecodeReaderBytesBuilder;

const MAX_LINE: usize = 64 * 1024;

pub struct Lines<'a> {
    source: Box<dyn BufRead + 'a>,
    line: Vec<u8>,
    line_feeds: u64,
}

impl<'a> Lines<'a> {
    pub fn new(source: impl Read + 'a) -> io::Result<Self> {
        Ok(Self {
            source: Box::new(BufReader::with_capacity(MAX_LINE, decode_text(source)?)),
            line: vec![],
            line_feeds: 0,
        })
    }

    /// The next line that is not blank, and its number.
    pub fn next_line(&mut self) -> io::Result<Option<(u64, &str)>> {
        loop {
            let number = self.line_feeds + 1;
            let more = self.read_line(number)?;
            if !self.line.trim_ascii().is_empty() {
                let line = str::from_utf8(&self.line)
                    .map_err(|_| io::Error::other(format!("line {number} is not UTF-8 or UTF-16 text")))?;
                return Ok(Some((number, line)));
            }
            if !more {
                return Ok(None);
            }
        }
    }

    /// False at the end of the file.
    fn read_line(&mut self, number: u64) -> io::Result<bool> {
        self.line.clear();
        loop {
            let ready = self.source.fill_buf()?;
            let length = memchr::memchr2(b'\n', b'\r', ready).unwrap_or(ready.len());
            let end = ready.get(length).copied();
            self.line.extend_from_slice(&ready[..length]);
            self.source.consume(length + usize::from(end.is_some()));
            self.line_feeds += u64::from(end == Some(b'\n'));
            if self.line.len() > MAX_LINE {
                return Err(io::Error::other(format!(
                    "line {number} is longer than 64 KiB, which no line of an export is"
                )));
            }
            if end.is_some() || length == 0 {
                return Ok(end.is_some());
            }
        }
    }
}

/// UTF-8 from a source that may have a byte-order mark, or be UTF-16 with or without one.
fn decode_text(mut source: impl Read) -> io::Result<impl Read> {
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

/// A whole file of at most so many KiB.
pub fn read_text(path: &Path, max_kib: u64) -> io::Result<String> {
    let mut text = Vec::new();
    decode_text(File::open(path)?)?.take(max_kib * 1024 + 1).read_to_end(&mut text)?;
    if text.len() as u64 > max_kib * 1024 {
        return Err(io::Error::other(format!("it is larger than {max_kib} KiB")));
    }
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// The trimmed lines of a secret, key or checkpoint file, less the blank ones.
pub fn read_small_file(path: &Path) -> io::Result<Vec<String>> {
    Ok(read_text(path, 64)?
        .split(['\r', '\n'])
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(str::to_owned)
        .collect())
}
