//! Files: telling them apart, their modes, and writing one whole or not at all.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{self, Seek, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};

use super::{Scratch, streams};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// Equal for two names of one file. `None` if there is no such file.
pub fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

/// A name for whatever is on avac's standard input.
pub fn standard_input() -> &'static Path {
    Path::new("/dev/stdin")
}

pub fn is_marked_executable(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.mode() & 0o100 != 0)
}

pub fn expect_writable_folder(folder: &Path) -> io::Result<()> {
    Ok(access(folder, Access::WRITE_OK | Access::EXEC_OK)?)
}

/// Gives a folder's owner all rights to it.
pub fn reclaim_folder(folder: &Path) -> io::Result<()> {
    fs::set_permissions(folder, Permissions::from_mode(folder.metadata()?.mode() | 0o700))
}

/// A file with no name, ready to be a child's standard input.
pub fn holding(bytes: &[u8], folder: &Path) -> io::Result<File> {
    let mut file = tempfile::tempfile_in(folder)?;
    file.write_all(bytes)?;
    file.rewind().map(|()| file)
}

/// Replaces a regular file by a rename, and keeps its mode. Anything else is written through.
pub fn write_whole(path: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let is_this_file = |stream: &streams::Stream| {
        rustix::fs::fstat(stream.0).is_ok_and(|open| identity(path) == Some((open.st_dev, open.st_ino)))
    };
    if let Some(mut own) = [streams::stdout(), streams::stderr()].into_iter().find(is_this_file) {
        return own.write_all(bytes);
    }
    let existing = path.metadata().ok();
    match final_name(path)? {
        Some(name) if existing.as_ref().is_none_or(Metadata::is_file) => {
            replace(&name, existing, bytes, is_executable)
        }
        _ => OpenOptions::new()
            .append(existing.is_some_and(|file| file.is_file()))
            .write(true)
            .open(path)?
            .write_all(bytes),
    }
}

/// Where a chain of links ends, or `None` if it leads through an open descriptor, as `/dev/fd/3` does.
fn final_name(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut name = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let folder = name.parent().unwrap_or(&name).canonicalize()?;
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match name.read_link() {
            Ok(target) => name = folder.join(target),
            Err(_) => return Ok(Some(name)),
        }
    }
    Err(rustix::io::Errno::LOOP.into())
}

fn replace(path: &Path, existing: Option<Metadata>, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    // This words the usual errors without the name of a scratch folder.
    expect_writable_folder(folder)?;
    let scratch = Scratch::new_in(folder)?;
    let name = scratch.path().join("draft");
    let mut draft = OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(if is_executable { 0o777 } else { 0o666 })
        .open(&name)?;
    draft.write_all(bytes)?;
    if let Some(old) = existing {
        // Whoever could read a file that becomes a program may run it.
        let must_gain = is_executable && old.mode() & 0o111 == 0;
        let mode = old.mode() & 0o777 | if must_gain { (old.mode() & 0o444) >> 2 } else { 0 };
        // Only root may give a file away, and some file systems have no modes.
        let _ = std::os::unix::fs::fchown(&draft, Some(old.uid()), Some(old.gid()));
        let _ = draft.set_permissions(Permissions::from_mode(mode));
    }
    fs::rename(name, path)
}
