//! The lines of a text file, whatever Windows or mail did to its encoding and line ends.

use std::io::{self, BufRead, BufReader, Read};

use crate::encoding::decode_text;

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
    pub fn next(&mut self) -> io::Result<Option<(u64, &str)>> {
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
