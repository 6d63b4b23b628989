//! Writes the manual pages and shell completions into a folder, for `scripts/package`.

use std::{env, fs, io, path::PathBuf};

use clap_complete::Shell;
use keyledger::internals::command;

fn main() -> io::Result<()> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or_else(|| io::Error::other("give a folder"))?);
    fs::create_dir_all(&folder)?;
    clap_mangen::generate_to(command(), &folder)?;
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        clap_complete::generate_to(shell, &mut command(), "keyledger", &folder)?;
    }
    Ok(())
}
