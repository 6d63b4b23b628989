//! Files that appear whole or not at all, and that only their owner can read.

use std::{
    fs::{DirBuilder, File, OpenOptions},
    io,
    os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, fchown},
    path::Path,
};

use tempfile::NamedTempFile;

/// A file to fill, beside where it will go.
pub fn draft(path: &Path) -> io::Result<NamedTempFile> {
    // The draft's own name would only confuse the message.
    NamedTempFile::new_in(folder(path)).map_err(|error| error.kind().into())
}

pub fn publish(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    own_like(draft.as_file(), path);
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    sync_folder(path)
}

/// Gives a file the owner of `model`, and its mode too unless that is a folder. Under `sudo` it would
/// otherwise be root's, and the service could not read it. Nobody else can give a file away, or needs to.
pub fn own_like(file: &File, model: &Path) {
    let Ok(model) = model.metadata() else { return };
    let is_in_same_group = fchown(file, None, Some(model.gid())).is_ok();
    let _ = fchown(file, Some(model.uid()), None);
    if model.is_file() && is_in_same_group {
        let _ = file.set_permissions(model.permissions());
    }
}

pub fn create_folder_for(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder(path))
}

/// An empty file that belongs to its folder's owner.
pub fn create(path: &Path) -> io::Result<()> {
    create_folder_for(path)?;
    OpenOptions::new()
        .append(true)
        .create(true)
        .mode(0o600)
        .open(path)
        .map(|file| own_like(&file, folder(path)))
}

/// Makes a new or changed name outlast a crash.
pub fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(folder(path))?.sync_all()
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
