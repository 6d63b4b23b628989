//! Printing that never panics, as `println!` does when its reader has gone.

use std::{
    fmt::Display,
    io::{self, ErrorKind, Write},
};

use crate::error::{Doing, Result};

/// A result, on stdout.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome.doing("write to stdout"),
    }
}

/// One line on stderr. It may quote a file, so what a terminal would obey is escaped.
pub fn note(text: impl Display) {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    let _ = writeln!(io::stderr(), "{}", text.to_string().chars().map(escape).collect::<String>());
}
