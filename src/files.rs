//! Files that appear whole or not at all, and that only their owner can read.

use std::{fs::File, io, path::Path};

use tempfile::NamedTempFile;

/// A file to fill, beside where it will go.
pub fn draft(path: &Path) -> io::Result<NamedTempFile> {
    // The draft's own name would only confuse the message.
    NamedTempFile::new_in(folder(path)).map_err(|error| error.kind().into())
}

pub fn publish(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    sync_folder(path)
}

/// Makes a new or changed name outlast a crash.
pub fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(folder(path))?.sync_all()
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
