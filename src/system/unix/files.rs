//! What files have that differs by system: identity, modes and owners.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;
use std::time::SystemTime;

use rustix::fs::{Access, access};

use super::streams::Stream;

/// A name for whatever is on avac's standard input.
pub const STANDARD_INPUT: &str = "/dev/stdin";

/// Equal for two names of one file. `None` if there is no such file.
pub fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

pub fn is_open_as(path: &Path, stream: &Stream) -> bool {
    let open = stream.0.try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
    open.is_ok_and(|open| identity(path) == Some((open.dev(), open.ino())))
}

/// Whether a name is one for an open descriptor, as `/dev/fd/3` is.
pub fn is_descriptor(name: &Path) -> bool {
    let folder = name.parent().and_then(|folder| folder.canonicalize().ok());
    folder.is_some_and(|folder| folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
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

pub fn touch_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.set_modified(SystemTime::now())
}

/// A new file that will take the place of `old`, and has its mode and owner.
pub fn create_like(path: &Path, old: Option<&Metadata>, is_executable: bool) -> io::Result<File> {
    let file = OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(if is_executable { 0o777 } else { 0o666 })
        .open(path)?;
    if let Some(old) = old {
        // Whoever could read a file that becomes a program may run it.
        let must_gain = is_executable && old.mode() & 0o111 == 0;
        let mode = old.mode() & 0o777 | if must_gain { (old.mode() & 0o444) >> 2 } else { 0 };
        // Only root may give a file away, and some file systems have no modes.
        let _ = std::os::unix::fs::fchown(&file, Some(old.uid()), Some(old.gid()));
        let _ = file.set_permissions(Permissions::from_mode(mode));
    }
    Ok(file)
}

pub fn copy_link(from: &Path, to: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(from.read_link()?, to)
}
